"""Coarse cells that tile space: few kinds, each repeated by translation, so that each kind is meshed once.

Both tilings group the same simplices, the best-shaped that fill space: equilateral triangles, and the tetrahedra of
the body-centred cubic lattice. The polyhedra are hexagons and rhombic dodecahedra.
"""

from itertools import permutations, product
from math import factorial

import numpy as np

Tiling = list[tuple[np.ndarray, np.ndarray]]
"""For each kind of cell, its corners (k, d) and the offsets (m, d) at which it stands."""

# Scaled so that the mean edge is 1; a tetrahedron has four edges of length sqrt(3) and two of length 2.
STEPS = {
    2: np.array([[1.0, 0.0], [-0.5, np.sqrt(0.75)]]),
    3: (1 - 2 * np.eye(3)) * 6 / (4 * np.sqrt(3) + 4),
}


def simplex_size(dimension: int) -> float:
    """The area or volume of a simplex whose mean edge is 1."""
    return float(abs(np.linalg.det(STEPS[dimension]))) / factorial(dimension)


def tile(bounds: np.ndarray, edge: float, polyhedra: bool) -> Tiling:
    """Cells with this mean edge that cover the box `bounds` (2, d), and somewhat more."""
    dimension = bounds.shape[1]
    steps = STEPS[dimension] * edge
    if polyhedra:
        sums = np.array(list(product((0, 1), repeat=dimension))[1:]) @ steps
        kinds, moves = [np.concatenate([sums, -sums])], steps + steps.sum(axis=0)
    else:
        paths = (np.vstack([np.zeros(dimension), order]) for order in permutations(steps))
        kinds, moves = [np.cumsum(path, axis=0) for path in paths], steps

    half = (bounds[1] - bounds[0]) / 2 + 1.2 * edge
    counts = np.ceil(half @ np.abs(np.linalg.inv(moves))).astype(int)
    ranges = [np.arange(-count, count + 1) for count in counts]
    rest = np.stack(np.meshgrid(*ranges[1:], indexing="ij"), axis=-1).reshape(-1, dimension - 1) @ moves[1:]
    layers = (first * moves[0] + rest for first in ranges[0])
    offsets = np.concatenate([layer[np.all(np.abs(layer) <= half, axis=1)] for layer in layers])
    return [(corners, offsets + bounds.mean(axis=0)) for corners in kinds]
