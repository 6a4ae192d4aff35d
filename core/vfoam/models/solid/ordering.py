"""An order of the unknowns that keeps a Cholesky factor sparse, by a nested dissection of the coarse cells."""

import numpy as np

from vfoam.linalg.dissection import dissect
from vfoam.linalg.fronts import plan
from vfoam.models.solid.mesh import NestedMesh


def node_order(mesh: NestedMesh, members: list[np.ndarray], count: int) -> np.ndarray:
    """An order of `count` nodes, of which each cell of the mesh couples its `members`."""
    used = [cell for cell, each in enumerate(members) if len(each)]
    if not used:
        return np.arange(count)
    middles = np.array([mesh.cells[cell].offset + mesh.cells[cell].kind.corners.mean(axis=0) for cell in used])
    nodes = np.array([np.resize(members[cell], max(map(len, members))) for cell in used], np.int64)
    order = plan(nodes, dissect(middles, nodes, leaf=1, tries=mesh.dimension)).order
    return np.append(order, np.arange(len(order), count))
