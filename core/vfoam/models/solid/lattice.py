"""Coarse simplices that tile space: few kinds, each repeated by translation, so that each kind is meshed once.

They are the best-shaped that fill space: equilateral triangles, and the tetrahedra of the body-centred cubic lattice.
"""

from itertools import permutations
from math import factorial

import numpy as np

from vfoam.models.solid.cell import fill_simplex
from vfoam.models.solid.mesh import Depth, NestedMesh, nest

# Scaled so that the mean edge is 1; a tetrahedron has four edges of length sqrt(3) and two of length 2.
STEPS = {
    2: np.array([[1.0, 0.0], [-0.5, np.sqrt(0.75)]]),
    3: (1 - 2 * np.eye(3)) * 6 / (4 * np.sqrt(3) + 4),
}


def simplex_size(dimension: int) -> float:
    """The area or volume of a simplex whose mean edge is 1."""
    return float(abs(np.linalg.det(STEPS[dimension]))) / factorial(dimension)


def lattice_mesh(bounds: np.ndarray, depth: Depth, edge: float, divisions: int, margin: float) -> NestedMesh:
    """The mesh with this mean fine `edge` out to `margin` from the shape, which has these `bounds` (2, d)."""
    dimension, coarse_edge = bounds.shape[1], edge * divisions
    steps = STEPS[dimension] * coarse_edge
    offsets = bounds.mean(axis=0) + lattice_points(steps, (bounds[1] - bounds[0]) / 2 + margin + 1.2 * coarse_edge)
    placed = []
    for order in permutations(steps):
        corners = np.cumsum(np.vstack([np.zeros(dimension), order]), axis=0)
        kind, middle = fill_simplex(corners, divisions), corners.mean(axis=0)
        reach = np.linalg.norm(corners - middle, axis=1).max() + margin
        placed += [(kind, offset) for offset in offsets[depth(offsets + middle) > -reach]]
    return nest(placed, depth, margin)


def lattice_points(steps: np.ndarray, half: np.ndarray) -> np.ndarray:
    """The sums of whole numbers of `steps` (d, d) that lie within `half` (d,) of the origin."""
    counts = np.ceil(half @ np.abs(np.linalg.inv(steps))).astype(int)
    ranges = [np.arange(-count, count + 1) for count in counts]
    rest = np.stack(np.meshgrid(*ranges[1:], indexing="ij"), axis=-1).reshape(-1, len(steps) - 1) @ steps[1:]
    layers = (first * steps[0] + rest for first in ranges[0])
    return np.concatenate([layer[np.all(np.abs(layer) <= half, axis=1)] for layer in layers])
