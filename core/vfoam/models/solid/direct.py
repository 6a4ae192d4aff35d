"""The solve on the whole fine mesh: the reference for the coarsened one."""

import numpy as np

from vfoam.models.cholesky import factorize
from vfoam.models.solid.elasticity import SHIFT, Body, block_matrix, lower_slots

LEAF = 48  # nodes; dissecting further saved no time
CUTS = np.array([[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0], [1, -1, 0], [1, 0, 1], [1, 0, -1], [0, 1, 1], [0, 1, -1]])


class DirectSolver:
    """Empty elements are left out, which makes a resolved foam far cheaper than the solid shape."""

    needs_void = False

    def __init__(self, body: Body) -> None:
        self._body = body
        mesh = body.mesh
        free = np.where(body.held[mesh.elements], -1, mesh.elements)
        self._pairs, self._slots = lower_slots(free[:, :, None], free[:, None], len(mesh.nodes))
        self._order = dissect(mesh.nodes, self._pairs) if mesh.dimension == 3 else None

    def __call__(self, weights: np.ndarray) -> np.ndarray:
        body, dimension = self._body, self._body.mesh.dimension
        blocks = body.blocks(weights, slice(None), self._slots, self._pairs.shape[1])
        filled = blocks.any(axis=(1, 2))
        blocks, pairs = blocks[filled], self._pairs[:, filled]
        own = pairs[0] == pairs[1]
        blocks[own] *= 1 + SHIFT * np.eye(dimension)
        active = pairs[0, own]
        number = np.full(len(body.held), -1)
        number[active] = np.arange(len(active))

        order = None
        if self._order is not None:
            nodes = number[self._order]
            order = (dimension * nodes[nodes >= 0, None] + np.arange(dimension)).ravel()
        solve = factorize(block_matrix(blocks, number[pairs], len(active)), order)
        displacement = np.zeros(body.forces.shape)
        forces = body.forces[active]
        displacement[active] = solve(forces.reshape(-1, forces.shape[2])).reshape(forces.shape)
        return displacement


def dissect(points: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    """A nested dissection order of points (n, 3) that are linked in `pairs` (2, p), by the cheapest of a few planes."""
    if len(points) <= LEAF:
        return np.arange(len(points))
    options = []
    for heights in CUTS @ points.T:
        low = heights <= np.median(heights) + 1e-9 * np.ptp(heights)
        crossing = pairs[:, low[pairs[0]] != low[pairs[1]]]
        cut = np.zeros(len(points), bool)
        cut[crossing] = low[crossing]
        if not low.all():
            options.append((cut.sum() / (low.sum() * (~low).sum()), low & ~cut, ~low, cut))
    if not options:
        return np.arange(len(points))
    _, *sides, cut = min(options, key=lambda option: option[0])
    orders = []
    for side in sides:
        inner = (np.cumsum(side) - 1)[pairs[:, side[pairs[0]] & side[pairs[1]]]]
        orders.append(np.flatnonzero(side)[dissect(points[side], inner)])
    return np.concatenate([*orders, np.flatnonzero(cut)])
