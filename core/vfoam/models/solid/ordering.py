"""Nested dissection along the faces of coarse cells: an order of the unknowns that keeps a Cholesky factor sparse."""

import numpy as np
import scipy.sparse as sp

from vfoam.models.solid.mesh import NestedMesh

DIRECTIONS = {
    2: np.array([[1, 0], [0, 1], [3**0.5, 1], [3**0.5, -1]]),
    3: np.vstack([np.eye(3), [[1, 1, 0], [1, -1, 0], [1, 0, 1], [1, 0, -1], [0, 1, 1], [0, 1, -1]]]),
}  # the axes, and the normals of the lattice's faces
FEWEST = 0.25  # of the cells, on either side of a cut


def dissection(mesh: NestedMesh, members: list[np.ndarray], count: int) -> np.ndarray:
    """An order of `count` nodes, of which each cell of the mesh couples its `members`."""
    middles = np.array([cell.offset + cell.kind.corners.mean(axis=0) for cell in mesh.cells])
    heights = np.round((middles - middles[0]) @ DIRECTIONS[mesh.dimension].T / np.ptp(mesh.nodes, axis=0).max(), 9)
    cells = np.repeat(np.arange(len(members)), [len(each) for each in members])
    nodes = np.concatenate(members)
    touches = sp.csr_array((np.ones(len(cells)), (nodes, cells)), shape=(count, len(members)))
    touched = np.diff(touches.indptr) > 0
    return np.concatenate([np.flatnonzero(~touched), _dissect(np.flatnonzero(touched), touches[touched], heights)])


def _dissect(nodes: np.ndarray, touches: sp.csr_array, heights: np.ndarray) -> np.ndarray:
    """Split the cells where the fewest nodes touch both sides; those go last."""
    count = len(heights)
    if count < 2 or not len(nodes):
        return nodes
    ranks = heights.argsort(axis=0, kind="stable").argsort(axis=0)
    first, last = (end.reduceat(ranks[touches.indices], touches.indptr[:-1]) for end in (np.minimum, np.maximum))
    sizes = np.arange(1, count, dtype=np.int64)
    cuts = [
        np.bincount(a, minlength=count) - np.bincount(b, minlength=count) for a, b in zip(first.T, last.T, strict=True)
    ]
    costs = np.cumsum(cuts, axis=1)[:, :-1] / (sizes * (count - sizes))
    costs[:, np.minimum(sizes, count - sizes) < FEWEST * count] = np.inf
    direction, top = np.unravel_index(costs.argmin(), costs.shape)
    low, below, above = ranks[:, direction] <= top, last[:, direction] <= top, first[:, direction] > top
    orders = [_dissect(nodes[own], touches[own][:, side], heights[side]) for own, side in ((below, low), (above, ~low))]
    return np.concatenate([*orders, nodes[~below & ~above]])


def by_unknown(order: np.ndarray, dimension: int) -> np.ndarray:
    return (dimension * order[:, None] + np.arange(dimension)).ravel()
