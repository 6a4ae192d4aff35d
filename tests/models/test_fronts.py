import os

import numpy as np
import pytest

from vfoam.models.dissection import dissect
from vfoam.models.fronts import factorize, plan, unknowns


def lattice(counts):
    """The points of a grid, and the links (2, m) between neighbours."""
    points = np.indices(counts).reshape(3, -1).T
    return points, np.array(np.nonzero(np.triu(np.abs(points[:, None] - points).sum(axis=2) == 1)))


def system(width):
    """Random elements on the eight corners of each cube of a grid: their tree, nodes and matrices."""
    cubes, links = lattice((5, 4, 3))
    corners = cubes[:, None] + lattice((2, 2, 2))[0]
    nodes = np.ravel_multi_index(tuple(corners.T), (6, 5, 4)).T
    halves = np.random.default_rng(0).normal(size=(len(nodes), 8 * width, 10 * width))
    return plan(nodes, dissect(cubes, links, leaf=4, tries=3)), nodes, halves @ halves.swapaxes(1, 2)


@pytest.mark.parametrize("width", [1, 3, 6])
def test_fronts_solve_as_a_dense_matrix_does(width):
    tree, nodes, matrices = system(width)
    dense, where = np.zeros((120 * width,) * 2), unknowns(nodes, width)
    np.add.at(dense, (where[:, :, None], where[:, None]), matrices)
    forces = np.random.default_rng(1).normal(size=(len(dense), 2))
    assert factorize(tree, nodes, matrices.__getitem__, width)(forces) == pytest.approx(np.linalg.solve(dense, forces))


def test_the_number_of_cores_changes_no_bit(monkeypatch):
    (tree, nodes, matrices), answers = system(3), set()
    for cores in (1, 2, 8):
        monkeypatch.setattr(os, "cpu_count", lambda cores=cores: cores)
        answers.add(factorize(tree, nodes, matrices.__getitem__, 3)(np.ones(360)).tobytes())
    assert len(answers) == 1


def test_a_stiffness_that_is_not_definite_is_refused():
    tree, nodes, matrices = system(3)
    with pytest.raises(ArithmeticError):
        factorize(tree, nodes, (-matrices).__getitem__, 3)


def test_a_dumbbell_is_halved_at_its_neck():
    points, links = lattice((9, 4, 4))
    across = (points[links[0], 0] == 3) & (points[links[1], 0] == 4)
    paths = dissect(points, links[:, ~across | (links[0] == links[0, across][0])], leaf=100, tries=3)
    assert (paths == np.where(points[:, 0] <= 3, paths[0], 5 - paths[0])).all()
