"""Points that lie on bisectors and fixed planes, and how they follow the seeds, in any dimension d.

`owners` (n, d + 1) names a point's own seed and then, for each of its d planes, the seed across the bisector, or -1
for a fixed plane. `normals` (n, d, d) and `offsets` (n, d) are read only for the fixed planes.
"""

import numpy as np

from vfoam.foam.stretch import ROUND, Stretch


def scatter(index: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    """Sums of the rows of `values` (n, k) that share an index, as (count, k)."""
    return np.stack([np.bincount(index, column, count) for column in values.T], axis=1)


def _planes(seeds: np.ndarray, owners: np.ndarray, normals: np.ndarray) -> np.ndarray:
    return np.where(owners[:, 1:, None] >= 0, seeds[owners[:, 1:]] - seeds[owners[:, :1]], normals)


def corner_points(seeds: np.ndarray, owners: np.ndarray, normals: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Where each set of d planes meets, as (n, d)."""
    planes, own = _planes(seeds, owners, normals), seeds[owners[:, 0]]
    heights = np.where(owners[:, 1:] >= 0, (planes**2).sum(axis=2) / 2, offsets - (normals * own[:, None]).sum(axis=2))
    return own + np.linalg.solve(planes, heights[..., None])[..., 0]


def pull_to_seeds(
    seeds: np.ndarray,
    owners: np.ndarray,
    normals: np.ndarray,
    points: np.ndarray,
    gradient: np.ndarray,
    stretch: Stretch = ROUND,
) -> np.ndarray:
    """A gradient (n, d) on the corner points as a gradient on the seeds.

    On the bisector of seeds i and j, (xj - xi)·dv = (v - xi)·dxi - (v - xj)·dxj; on a fixed plane, n·dv = 0.
    That holds in the space where the cells are round.
    """
    seeds, points = stretch.to_round(seeds), stretch.to_round(points)
    normals, gradient = stretch.from_round(normals), stretch.from_round(gradient)
    planes = _planes(seeds, owners, normals)
    moves = np.abs(np.linalg.det(planes)) > 1e-9 * np.linalg.norm(planes, axis=2).prod(axis=1)
    owners, points = owners[moves], points[moves]
    weights = np.linalg.solve(planes[moves].swapaxes(1, 2), gradient[moves, :, None])[..., 0] * (owners[:, 1:] >= 0)
    weights = np.hstack([weights.sum(axis=1, keepdims=True), -weights])
    shares = weights[..., None] * (points[:, None] - seeds[owners])
    return stretch.to_round(scatter(np.maximum(owners, 0).ravel(), shares.reshape(-1, seeds.shape[1]), len(seeds)))
