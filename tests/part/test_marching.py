import numpy as np
import pytest

from vfoam.part.decimate import decimate
from vfoam.part.marching import OUTSIDE, SIDE, march
from vfoam.shape.shape import Shape
from vfoam.shape.topology import is_closed


def marched(values):
    """Of a cube of nodes, with a border of empty blocks round it."""
    count = len(values) // SIDE
    blocks = values.reshape([count, SIDE] * 3).transpose(0, 2, 4, 1, 3, 5).reshape(-1, SIDE, SIDE, SIDE)
    rows = np.pad(np.arange(count**3, dtype=np.int32).reshape([count] * 3), 1, constant_values=OUTSIDE)
    vertices, faces = march(rows, blocks.astype(np.float32), 1.0)
    return vertices - SIDE, faces


def test_even_noise_gives_a_closed_manifold_before_and_after_decimation():
    vertices, faces = marched(np.random.default_rng(0).normal(size=(16, 16, 16)))
    assert is_closed(faces) and Shape(vertices, faces).volume > 0
    assert is_closed(decimate(vertices, faces, 0.3)[1])


def test_a_ring_keeps_its_volume_and_its_hole_with_far_fewer_triangles():
    x, y, z = np.indices((48, 48, 48)) - 23.4
    vertices, faces = marched(6 - np.hypot(np.hypot(x, y) - 15, z))
    few, fewer = decimate(vertices, faces, 0.08)
    assert len(fewer) < len(faces) / 4 and len(few) - len(fewer) / 2 == 0  # a torus's Euler number
    assert Shape(few, fewer).volume == pytest.approx(2 * np.pi**2 * 15 * 6**2, rel=0.015)
    x, y, z = (few - 23.4).T
    assert np.abs(np.hypot(np.hypot(x, y) - 15, z) - 6).max() < 0.2
