import numpy as np
import pytest
from manifold3d import Manifold

import shapes
from vfoam.models.check.dissection import dissect
from vfoam.models.check.fronts import plan, solve, unknowns
from vfoam.models.check.pieces import split
from vfoam.models.check.scan import grid_around, scan


def pieces_of(solid, size):
    mesh = shapes.mesh_of(solid)
    return split(scan(mesh.vertices, mesh.faces, grid_around(mesh.vertices, size, size / 4)), mesh.vertices)


def test_fronts_solve_as_a_dense_matrix_does():
    pieces, rng = pieces_of(Manifold.sphere(2, 12), 1.0), np.random.default_rng(0)
    halves = rng.normal(size=(len(pieces.nodes), 60, 70))
    matrices = halves @ halves.swapaxes(1, 2)
    dense, where = np.zeros((3 * pieces.node_count,) * 2), unknowns(pieces.nodes)
    np.add.at(dense, (where[:, :, None], where[:, None]), matrices)
    forces = rng.normal(size=(len(dense), 2))
    tree = plan(pieces.nodes, dissect(pieces))
    assert solve(tree, pieces.nodes, matrices.__getitem__, forces) == pytest.approx(np.linalg.solve(dense, forces))
    with pytest.raises(ArithmeticError):
        solve(tree, pieces.nodes, (-matrices).__getitem__, forces)


def test_a_dumbbell_is_halved_at_its_neck():
    end = Manifold.cube((4, 4, 4))
    pieces = pieces_of(end + Manifold.cube((9, 1, 1)) + end.translate((5, 0, 0)), 1.0)
    assert len(plan(pieces.nodes, dissect(pieces)).inner) == 8  # the nodes of one face
