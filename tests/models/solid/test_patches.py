import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from vfoam.models.solid.patches import barycentric, s_patch


def polygon(sides):
    """An irregular convex polygon, tilted in space, and points inside it, on its edges and at its corners."""
    rng = np.random.default_rng(sides)
    angles = 2 * np.pi * (np.arange(sides) + rng.uniform(-0.2, 0.2, sides)) / sides
    flat = np.column_stack([3 * np.cos(angles), 2 * np.sin(angles), np.zeros(sides)])
    corners = Rotation.from_rotvec([0.3, -1.0, 0.5]).apply(flat) + 5
    on_edges = 0.3 * corners + 0.7 * np.roll(corners, 1, axis=0)
    return corners, np.vstack([rng.dirichlet(np.ones(sides), 30) @ corners, on_edges, corners])


@pytest.mark.parametrize("sides", [2, 3, 4, 5, 7])
@pytest.mark.parametrize("degree", [1, 2, 4])
def test_s_patches_sum_to_one_and_reproduce_linear_fields(sides, degree):
    corners, points = polygon(sides)
    controls, weights = s_patch(corners, points, degree)
    assert weights.min() > -1e-12
    assert weights.sum(axis=1) == pytest.approx(1)
    assert weights @ controls == pytest.approx(points)


def test_coordinates_on_a_square_are_bilinear():
    x, y = 0.2, 0.7
    weights = barycentric(np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]]), np.array([[x, y]]))
    assert weights[0] == pytest.approx([(1 - x) * (1 - y), x * (1 - y), x * y, (1 - x) * y])


def test_on_an_edge_a_patch_is_that_edges_bezier_curve():
    corners, _ = polygon(5)
    _, weights = s_patch(corners, 0.75 * corners[:1] + 0.25 * corners[1:2], 2)
    assert sorted(weights[weights > 1e-12]) == pytest.approx([1 / 16, 6 / 16, 9 / 16])
