"""Bézier S-patches (Loop and DeRose, 1989): smooth interpolation over a segment, a simplex or a convex polygon."""

from functools import cache
from itertools import combinations_with_replacement

import numpy as np
from scipy.special import factorial


@cache
def multi_indices(count: int, total: int) -> np.ndarray:
    """Every way (n, count) to write `total` as a sum of `count` whole numbers."""
    picks = combinations_with_replacement(range(count), total)
    return np.array([np.bincount(pick, minlength=count) for pick in picks])


def barycentric(corners: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Generalized barycentric coordinates (n, k) in a simplex, or in a convex polygon whose corners are in order.

    A polygon's are Wachspress's, written as products so that they hold on its edges too.
    """
    count = len(corners)
    spans, offsets = corners[1:] - corners[0], points - corners[0]
    _, extents, frame = np.linalg.svd(spans)
    if np.count_nonzero(extents > 1e-9 * extents[0]) == count - 1:
        rest = offsets @ np.linalg.pinv(spans)
        return np.column_stack([1 - rest.sum(axis=1), rest])

    def area(a: np.ndarray, b: np.ndarray, c: np.ndarray) -> np.ndarray:
        return np.linalg.det(np.stack([b - a, c - a], axis=-2) @ frame[:2].T / extents[0])

    before, after = np.roll(corners, 1, axis=0), np.roll(corners, -1, axis=0)
    by_edge = area(points[:, None], corners, after)
    far = (np.arange(count)[:, None] + np.arange(1, count - 1)) % count
    weights = area(before, corners, after) * by_edge[:, far].prod(axis=2)
    return weights / weights.sum(axis=1, keepdims=True)


def s_patch(corners: np.ndarray, points: np.ndarray, degree: int) -> tuple[np.ndarray, np.ndarray]:
    """The control points (c, d) of the patch over `corners`, and the weights (n, c) that they have at `points`."""
    indices = multi_indices(len(corners), degree)
    powers = (barycentric(corners, points)[:, None] ** indices).prod(axis=2)
    return indices @ corners / degree, powers * factorial(degree) / factorial(indices).prod(axis=1)
