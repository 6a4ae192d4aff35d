import numpy as np
import pytest

import shapes
from vfoam.shape.patch import Patch
from vfoam.shape.shape import Shape
from vfoam.shape.surface import edge_lengths, refine
from vfoam.shape.volume import volume_of


def shape_of(mesh, shift=0.0):
    return Shape(mesh.vertices + shift, mesh.faces)


@pytest.mark.parametrize("shift", [0, 1e6])
def test_depth_is_the_signed_distance_to_a_box(shift):
    points = np.random.default_rng(0).uniform(-10, 30, (2000, 3))
    past = np.abs(points - 10) - 10
    expected = -np.linalg.norm(past.clip(min=0), axis=1) - past.max(axis=1).clip(max=0)
    shape = shape_of(shapes.box(), shift)
    assert shape.depth(points + shift) == pytest.approx(expected, abs=1e-6)
    assert (shape.contains(points + shift) == (expected > 0)).all()


def test_a_ray_gives_the_distance_to_its_first_hit_or_infinity():
    hits = shape_of(shapes.box()).cast([[5, 6, 7], [-3, 6, 7], [-3, 6, 7]], [[0, 0, 2], [1, 0, 0], [-1, 0, 0]])
    assert hits == pytest.approx([13, 3, np.inf])


def test_volume_samples_share_a_concave_shape_by_volume():
    points = shape_of(shapes.corner(30, 12)).sample_volume(4000, np.random.default_rng(0))
    assert not ((points[:, 0] > 12) & (points[:, 2] > 12)).any()
    assert np.mean(points[:, 2] > 12) == pytest.approx(18 / 48, abs=0.02)


def test_a_quadrature_has_the_area_and_centroid_of_its_patch():
    triangles = np.array([[[0, 0, 0], [30, 0, 0], [0, 12, 0]], [[0, 0, 0], [9, 0, 0.2], [60, 0, 0]]], float)
    points, source, areas = Patch.of(triangles).sample(1.0)
    assert np.bincount(source, areas) == pytest.approx([180, 6])
    assert areas @ points == pytest.approx(np.array([180, 6]) @ triangles.mean(axis=1))


def test_a_sliver_is_refined_into_few_short_pieces_that_face_its_way():
    pieces, _ = refine(np.array([[[0, 0, 0], [100, 0, 0], [70, 0.3, 0]]], float), 1.0)
    assert len(pieces) < 300 and edge_lengths(pieces).max() <= 1
    assert (Patch.of(pieces).normals[:, 2] > 0.99).all()


def test_the_volume_of_a_thin_shell_is_found_within_a_percent():
    volume = volume_of(lambda at: 0.4 - np.abs(np.linalg.norm(at, axis=1) - 20), np.array([[-21.0] * 3, [21.0] * 3]))
    assert volume == pytest.approx(4 / 3 * np.pi * (20.4**3 - 19.6**3), rel=0.01)
