"""Extra walls to what the cells miss: a hole or a pad inside one cell, or the middle of a cell that is too wide."""

import numpy as np
from scipy.spatial import KDTree

from vfoam.problem.problem import Problem
from vfoam.shape.outline import Outline, crossings, nearest_edge
from vfoam.shape.topology import groups

CANDIDATES = 24
"""How many of the nearest joints a link may go to: the corners of a cell and of its neighbours."""

SPOKES, CHORD = np.cos(np.radians(80)), np.cos(np.radians(125))
"""The least angle between links, as its cosine: it leaves room for three or four, or for two."""

PAD_SAMPLES = 100
"""At most so many points stand for one piece of pad."""


def links(points: np.ndarray, island: np.ndarray, outline: Outline, spread: float) -> np.ndarray:
    """Short edges inside the outline, in well-spread directions, from the points where `island` holds to others."""
    own, others = np.flatnonzero(island), np.flatnonzero(~island)
    distance, nearest = KDTree(points[own]).query(points[others])
    edges = np.column_stack([own[nearest], others])[np.argsort(distance, kind="stable")[:CANDIDATES]]
    middles = points[edges].mean(axis=1, keepdims=True)
    inside = outline.contains(middles[:, 0])
    inside[crossings(middles + 0.99 * (points[edges] - middles), outline.segments)[0]] = False
    edges = edges[inside]
    directions = points[edges[:, 1]] - points[own].mean(axis=0)
    directions /= np.maximum(np.linalg.norm(directions, axis=1, keepdims=True), 1e-300)
    chosen: list[int] = []
    for each, direction in enumerate(directions):
        if (directions[chosen] @ direction < spread).all():
            chosen.append(each)
    return edges[chosen]


def connect(points: np.ndarray, edges: np.ndarray, outline: Outline) -> np.ndarray:
    """The links that make one piece of all the points within each body of the outline."""
    added = edges[:0]
    while True:
        label = groups(len(points), np.vstack([edges, added]))
        islands = np.argsort(np.bincount(label), kind="stable")[:-1]
        more = np.vstack([edges[:0], *(links(points, label == each, outline, SPOKES) for each in islands)])
        if not len(more):
            return added
        added = np.unique(np.sort(np.vstack([added, more]), axis=1), axis=0)


def pad_samples(problem: Problem, spacing: float) -> list[np.ndarray]:
    """Points (k, 3) on each separate piece of the pads, the most central one first."""
    found = []
    for pad in problem.pads:
        corners, index = np.unique(pad.patch.triangles.reshape(-1, 3), axis=0, return_inverse=True)
        faces = index.reshape(-1, 3)
        points, triangle, _ = pad.patch.sample(spacing)
        label = groups(len(corners), np.vstack([faces[:, :2], faces[:, 1:]]))[faces[triangle, 0]]
        for piece in (points[label == each] for each in np.unique(label)):
            order = np.argsort(np.linalg.norm(piece - piece.mean(axis=0), axis=1), kind="stable")
            found.append(piece[order[:: 1 + len(piece) // PAD_SAMPLES]])
    return found


def anchors(pads: list[np.ndarray], points: np.ndarray, edges: np.ndarray, reach: float) -> np.ndarray:
    """The middles (k, 2) of the pieces of pad that no edge comes within `reach` of."""
    if not pads:
        return points[:0]
    samples, starts = np.vstack(pads), np.cumsum([0] + [len(pad) for pad in pads[:-1]])
    return samples[starts[np.minimum.reduceat(nearest_edge(samples, points, edges)[0], starts) > reach]]
