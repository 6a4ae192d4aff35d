"""Extra walls to what the cells miss: a hole or a pad inside one cell, or the middle of a cell that is too wide."""

from functools import partial

import numpy as np

from vfoam.foam.links import Linking, largest, links, straight_links
from vfoam.problem.problem import Problem
from vfoam.shape.mirror import Mirror, is_kept
from vfoam.shape.outline import Outline, crossings, nearest_edge
from vfoam.shape.topology import groups

CANDIDATES = 24
"""How many of the nearest joints a link may go to: the corners of a cell and of its neighbours."""

SPOKES, CHORD = (4, 80.0), (2, 125.0)
"""The most links from a loose piece and from the middle of a wide cell, and the least angle between them."""

PAD_SAMPLES = 100
"""At most so many points stand for one piece of pad."""


def wall_links(points: np.ndarray, edges: np.ndarray, outline: Outline, kept: np.ndarray) -> np.ndarray:
    """The edges that make one piece within each body of the outline, between the points that are `kept` (k,)."""
    piece = groups(len(points), edges)[kept]
    spokes = Linking(partial(_length_if_clear, outline), *SPOKES, CANDIDATES)
    return kept[links(points[kept], piece, largest(piece), spokes)[1]]


def chord(points: np.ndarray, outline: Outline, kept: np.ndarray) -> np.ndarray:
    """The edges of a wall across a cell, through the last of the points to two that are `kept` (k,)."""
    last = np.array([len(points) - 1])
    across = Linking(partial(_length_if_clear, outline), *CHORD, CANDIDATES)
    return straight_links(points, np.arange(len(points)), last, kept, across)


def _length_if_clear(outline: Outline, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    middles, halves = (starts + ends) / 2, 0.99 * (ends - starts) / 2
    clear = outline.contains(middles)
    clear[crossings(np.stack([middles - halves, middles + halves], axis=1), outline.segments)[0]] = False
    return np.where(clear, np.linalg.norm(ends - starts, axis=1), np.inf)


def pad_samples(problem: Problem, spacing: float, mirror: Mirror) -> list[np.ndarray]:
    """Points (k, 3) on each separate piece of the pads that the mirror keeps, the most central one first."""
    found = []
    for pad in problem.pads:
        corners, index = np.unique(pad.patch.triangles.reshape(-1, 3), axis=0, return_inverse=True)
        faces = index.reshape(-1, 3)
        points, triangle, _ = pad.patch.sample(spacing)
        label = groups(len(corners), np.vstack([faces[:, :2], faces[:, 1:]]))[faces[triangle, 0]]
        for piece in (points[label == each] for each in np.unique(label)):
            order = np.argsort(np.linalg.norm(piece - piece.mean(axis=0), axis=1), kind="stable")
            order = order[is_kept(piece[order], mirror)]
            if len(order):
                found.append(piece[order[:: 1 + len(order) // PAD_SAMPLES]])
    return found


def anchors(pads: list[np.ndarray], points: np.ndarray, edges: np.ndarray, reach: float) -> np.ndarray:
    """The middles (k, 2) of the pieces of pad that no edge comes within `reach` of."""
    if not pads:
        return points[:0]
    samples, starts = np.vstack(pads), np.cumsum([0] + [len(pad) for pad in pads[:-1]])
    return samples[starts[np.minimum.reduceat(nearest_edge(samples, points, edges)[0], starts) > reach]]
