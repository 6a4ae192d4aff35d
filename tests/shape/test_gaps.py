from pathlib import Path

import numpy as np
import pytest
from manifold3d import Manifold

import shapes
from vfoam.shape.reading import read_mesh
from vfoam.shape.repair import repair


def test_a_body_a_hair_above_its_neighbour_is_joined_to_it():
    repaired = repair(read_mesh(Path(__file__).parent / "files/hair_gap.stl"), 0.05)
    assert (repaired.shape.bodies, np.ptp(repaired.shape.bounds[:, 2])) == (1, pytest.approx(20))
    assert repaired.shape.volume == pytest.approx(15_096, abs=1)
    assert repaired.repairs == ("Joined bodies across 1 hairline gap.",)


@pytest.mark.parametrize(("gap", "bodies"), [(1e-5, 1), (0.02, 1), (0.1, 3)])
@pytest.mark.parametrize("turn", [(0, 0, 0), (20, 50, 70)])
def test_gaps_are_filled_in_any_direction_but_a_clearance_is_kept(gap, bodies, turn):
    base, block = Manifold.cube((30, 30, 10)), Manifold.cube((10, 10, 10))
    solid = base + block.translate((5, 5, 10 + gap)) + block.translate((30 + gap, 5, 0))
    shape = repair(shapes.mesh_of(solid.rotate(turn)), 0.05).shape
    assert len(shape.shells) == bodies
    assert shape.volume == pytest.approx(11_000 + 200 * gap * (bodies == 1), abs=0.01)
