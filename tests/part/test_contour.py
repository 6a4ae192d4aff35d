import numpy as np
import pytest

from parts import shells, welded
from vfoam.part.contour import contour

BOUNDS = np.array([[-10.0] * 3, [10.0] * 3])


def everywhere(field):
    return lambda points: (field(points), np.ones(len(points)))


@pytest.mark.parametrize("tolerance", [0.4, 0.1])
def test_a_ball_is_closed_and_round_within_the_tolerance(tolerance):
    mesh = welded(*contour(everywhere(lambda x: 7 - np.linalg.norm(x, axis=1)), BOUNDS, 0.1, 10, tolerance))
    assert shells(mesh) == (1, 0)
    assert np.abs(np.linalg.norm(mesh.triangles_center, axis=1) - 7).max() < tolerance
    assert mesh.volume == pytest.approx(4 / 3 * np.pi * 7**3, abs=mesh.area * tolerance / 20)


def test_a_speck_between_coarse_nodes_is_found():
    speck = everywhere(lambda x: 0.2 - np.linalg.norm(x - (3.3, -1.7, 5.1), axis=1))
    assert welded(*contour(speck, BOUNDS, 0.02, 10, 0.01)).volume == pytest.approx(4 / 3 * np.pi * 0.2**3, rel=0.05)


def test_a_plane_is_exact_and_needs_few_triangles():
    below = everywhere(lambda x: 2 - x[:, 2])
    vertices, faces = contour(below, BOUNDS, 0.3, 10, 0.001)
    within = (np.abs(vertices) < 10).all(axis=1)
    assert vertices[within, 2] == pytest.approx(2)
    assert np.count_nonzero(within[faces].all(axis=1)) < 2000
