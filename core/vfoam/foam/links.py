"""Links: straight members that join loose pieces, whether of struts, of walls or of the finished solid."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

NEAREST_FIRST = 2.0  # a round joins the pieces within this many times the least cost, so a tail grows from its root
APART = 1.2  # in radii of their piece: links that start this far apart brace it even if they are parallel

Detour = Callable[[np.ndarray, np.ndarray], tuple[int, np.ndarray, int] | None]
"""From the loose and the joined points' indices: a loose one, the points (k, 3) on the way, and a joined one."""


@dataclass(frozen=True)
class Linking:
    """`cost` rates links from starts to ends, with inf for one that is barred. Each point tries its `candidates`
    nearest. A piece gets at `most` so many, no two of them side by side within the `angle`, in degrees."""

    cost: Callable[[np.ndarray, np.ndarray], np.ndarray]
    most: int = 1
    angle: float = 0.0
    candidates: int = 1


def links(
    points: np.ndarray, piece: np.ndarray, joined: np.ndarray, linking: Linking, detour: Detour | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """New points, numbered after the given ones, and the edges that link each `piece` (n,) to the `joined` points.

    Pieces that nothing reaches lie in other bodies of the shape. The largest of them is let be, and the rest go on.
    """
    new_points, new_edges = points[:0], [np.empty((0, 2), int)]
    while not joined.all():
        loose, held = np.flatnonzero(~joined), np.flatnonzero(joined)
        found = straight_links(points, piece, loose, held, linking)
        reached = found[:, 0]
        if not len(found) and detour and (way := detour(loose, held)):
            start, between, end = way
            stops = np.concatenate([[start], len(points) + len(new_points) + np.arange(len(between)), [end]])
            found, new_points = np.column_stack([stops[:-1], stops[1:]]), np.vstack([new_points, between])
            reached = stops[:1]
        if not len(found):
            reached = loose[[np.bincount(piece)[piece[loose]].argmax()]]
        new_edges.append(found)
        joined = joined | np.isin(piece, piece[reached])
    return new_points, np.vstack(new_edges)


def largest(piece: np.ndarray) -> np.ndarray:
    """Which points are in the piece that has the most."""
    return piece == np.bincount(piece).argmax()


def straight_links(
    points: np.ndarray, piece: np.ndarray, loose: np.ndarray, held: np.ndarray, linking: Linking
) -> np.ndarray:
    """Rows of a `loose` and a `held` point, for the nearest pieces that can see the held ones."""
    count = min(linking.candidates, len(held))
    nearest = cKDTree(points[held], balanced_tree=False).query(points[loose], count)[1]
    pairs = np.column_stack([np.repeat(loose, count), held[nearest.ravel()]])
    costs = linking.cost(*points[pairs.T])
    order = np.argsort(costs, kind="stable")[: np.isfinite(costs).sum()]
    pairs, costs = pairs[order], costs[order]
    due = np.unique(piece[pairs[costs <= NEAREST_FIRST * costs[:1].sum(), 0]])
    chosen = [_bracing(points, pairs[piece[pairs[:, 0]] == each], points[piece == each], linking) for each in due]
    return np.vstack([pairs[:0], *chosen])


def _bracing(points: np.ndarray, pairs: np.ndarray, piece: np.ndarray, linking: Linking) -> np.ndarray:
    """The first few of one piece's links of which no two act as one."""
    starts, ends = points[pairs.T]
    directions = (ends - starts) / np.maximum(np.linalg.norm(ends - starts, axis=1, keepdims=True), 1e-300)
    radius = np.sqrt(piece.var(axis=0).sum())
    left, chosen = np.arange(len(pairs)), list[int]()
    while len(left) and len(chosen) < linking.most:
        best, left = left[0], left[1:]
        chosen.append(best)
        beside = np.linalg.norm(starts[left] - starts[best], axis=1) <= APART * radius
        beside |= pairs[left, 1] == pairs[best, 1]
        left = left[~beside | (directions[left] @ directions[best] < np.cos(np.radians(linking.angle)))]
    return pairs[chosen]
