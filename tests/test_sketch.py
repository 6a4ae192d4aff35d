"""The panel's preview against the part that it stands for."""

import numpy as np
import pytest

import shapes
import vfoam
from vfoam.commands.sketch import sketch_of
from vfoam.shape.shape import Shape


def test_the_organic_face_is_where_the_part_is():
    job = shapes.job(style="organic", cells=8, surface_cells=24, fill=0.35, min_strut=1.2, iterations=0)
    face, part = sketch_of(job).face, vfoam.run(job).part
    depth = Shape(part.vertices, part.faces).depth(face.mean(axis=1)[::20])
    assert np.mean(depth > -0.3 * 1.2) > 0.9
    assert np.ptp(face.reshape(-1, 3), axis=0) == pytest.approx([20] * 3)
