"""The solve on the whole fine mesh: the reference for the coarsened one."""

import numpy as np

from vfoam.linalg.cholesky import Solve, factorize
from vfoam.linalg.fronts import unknowns
from vfoam.models.solid.elasticity import SHIFT, Body, block_matrix, lower_slots
from vfoam.models.solid.ordering import node_order


class DirectSolver:
    """Empty elements are left out, which makes a resolved foam far cheaper than the solid shape."""

    needs_void = False

    def __init__(self, body: Body) -> None:
        self._body = body
        mesh = body.mesh
        free = np.where(body.held[mesh.elements], -1, mesh.elements)
        self._pairs, self._slots = lower_slots(free[:, :, None], free[:, None], len(mesh.nodes))
        self._order = node_order(mesh, mesh.members, len(mesh.nodes)) if mesh.dimension == 3 else None

    def __call__(self, weights: np.ndarray) -> Solve:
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
            order = unknowns(nodes[nodes >= 0], dimension)
        solve_active = factorize(block_matrix(blocks, number[pairs], len(active)), order)

        def solve(forces: np.ndarray) -> np.ndarray:
            displacement = np.zeros(forces.shape)
            displacement[active] = solve_active(forces[active].reshape(-1, forces.shape[2])).reshape(
                forces[active].shape
            )
            return displacement

        return solve
