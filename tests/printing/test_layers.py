import numpy as np
import pytest
from manifold3d import Manifold

import shapes
from vfoam.printing.layers import hanging_places
from vfoam.printing.printer import Printer


def block(size, at=(0, 0, 0)):
    return Manifold.cube(size).translate(at)


def hanging(solid, **settings):
    mesh = shapes.mesh_of(solid)
    return hanging_places(mesh.vertices, mesh.faces, Printer.of(shapes.job(**settings)))


def gate(gap):
    return block((gap + 4, 3, 8)) - block((gap, 9, 7), (2, -1, -1))


@pytest.mark.parametrize("turn", [0, 22, 45])
@pytest.mark.parametrize(
    ("lean", "overhang", "stands"), [(44, 45, True), (53, 45, False), (58, 60, True), (40, 30, False)]
)
def test_a_column_stands_up_to_the_overhang(lean, overhang, stands, turn):
    top = block((3, 3, 0.01), (12 * np.tan(np.radians(lean)), 0, 12))
    column = (block((3, 3, 0.01)) + top).hull().rotate((0, 0, turn))
    assert (hanging(column, overhang=overhang).area == 0) == stands


@pytest.mark.parametrize("turn", [0, 31])
def test_a_level_span_is_a_bridge_only_if_it_is_short(turn):
    assert hanging(gate(9).rotate((0, 0, turn))).area == 0
    assert hanging(gate(13).rotate((0, 0, turn)), bridge=14).area == 0
    long = hanging(gate(13).rotate((0, 0, turn)))
    assert long.area == pytest.approx(3 * 12, rel=0.1) and long.points[:, 2] == pytest.approx(6.1)


def test_a_shelf_is_no_bridge_but_hangs_from_nothing_when_it_lies_on_the_bed():
    shelf = block((2, 5, 8)) + block((6, 5, 1), (0, 0, 7))
    assert hanging(shelf).area == pytest.approx(5 * 3.6, rel=0.1)
    assert hanging(shelf, up="-z").area == hanging(shelf, up="y").area == 0


def test_a_sloping_span_is_no_bridge():
    ramp = (block((2, 3, 1), (0, 0, 5)) + block((2, 3, 1), (10, 0, 8))).hull()
    assert hanging(ramp + block((2, 3, 6)) + block((2, 3, 9), (10, 0, 0))).area > 10
