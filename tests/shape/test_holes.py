import subprocess
import sys

import numpy as np
import pytest
from manifold3d import CrossSection, Manifold

import shapes
from vfoam import run
from vfoam.job.job import Mesh
from vfoam.problem.prepare import prepare
from vfoam.shape.holes import bolt_holes
from vfoam.shape.reading import read_mesh
from vfoam.shape.repair import repair
from vfoam.shape.shape import Shape

BLOCK = Manifold.cube((30, 30, 12)).translate((-15, -15, 0))


def drill(diameter, low=0, high=12, sides=32, top=None):
    return Manifold.cylinder(high - low, diameter / 2, (top or diameter) / 2, sides).translate((0, 0, low))


# Each is cut out of the block, and is all one hole of this diameter.
CUTS = {
    "through": (drill(5), 5),
    "blind": (drill(5, low=4), 5),
    "drill point": (drill(5, low=4) + drill(0.01, 2.5, 4, top=5), 5),
    "countersunk": (drill(4) + drill(4, low=10, top=8), 4),
    "counterbore": (drill(4) + drill(8, low=8), 4),
    "nut trap": (drill(3.2) + drill(6.4, high=3, sides=6), 3.2),
    "coarse": (drill(5, sides=8), 5 * np.cos(np.pi / 8)),
    "drafted": (drill(4.8, top=5.2), 5),
    "staggered": (Manifold.batch_hull([drill(5, -1, 0), drill(5, 12, 13).rotate((0, 0, 5.6))]), 5),
    "teardrop": (drill(5) + Manifold.cube((2.5, 2.5, 12)), 5),
    "slot": (Manifold.batch_hull([drill(4), drill(4).translate((7, 0, 0))]), 4),
}


def found(solid):
    shape = Shape.of(solid)
    return shape, bolt_holes(shape.vertices, shape.faces)


@pytest.mark.parametrize("name", CUTS)
@pytest.mark.parametrize("turn", [(0, 0, 0), (25, 40, 10)])
def test_a_hole_is_found_whole_and_nothing_else(name, turn):
    cut, diameter = CUTS[name]
    shape, (hole,) = found((BLOCK - cut).rotate(turn))
    inner = Shape.of(BLOCK.rotate(turn)).depth(shape.triangles.mean(axis=1)) > 1e-6
    assert shape.areas[hole.faces].sum() == pytest.approx(shape.areas[inner].sum())
    assert hole.diameter == pytest.approx(diameter, rel=0.03)


def test_a_hole_that_a_slit_halves_is_still_lined():
    _, holes = found(BLOCK - drill(6) - Manifold.cube((20, 1, 12)).translate((-10, -0.5, 0)))
    assert [hole.diameter for hole in holes] == pytest.approx([6, 6], rel=0.03)


@pytest.mark.parametrize(
    "solid",
    [
        BLOCK + drill(5, high=20),
        BLOCK - drill(0.8),
        BLOCK - drill(22, low=9),
        BLOCK - drill(8).translate((15, 0, 0)),
        BLOCK - Manifold.cube((6, 6, 12)),
        CrossSection.circle(6, 96).translate((10, 0)).revolve(48),
    ],
    ids=["peg", "pinhole", "recess", "groove", "square window", "ring"],
)
def test_other_features_are_no_holes(solid):
    assert not found(solid)[1]


@shapes.needs_shared
@pytest.mark.parametrize(
    ("name", "scale", "count"),
    [
        ("prusa_y_belt_idler.stl", 1, 5),
        ("angle_block_solid_header.stl", 25.4, 2),
        ("spot_quads.obj", 47, 0),
        ("cat.obj", 25.4, 0),
        ("table_hook.stl", 1, 0),
    ],
)
def test_machine_parts_have_their_holes_and_figures_none(name, scale, count):
    mesh = read_mesh(shapes.SHARED / "meshes" / name)
    assert len(repair(Mesh(scale * mesh.vertices, mesh.faces), 0.05).shape.holes) == count


def test_a_lining_is_a_solid_tube_in_the_part_and_is_off_unless_asked_for():
    mesh = shapes.mesh_of(BLOCK - drill(5))
    assert len(prepare(shapes.job(mesh)).pads) == 2
    part = run(shapes.job(mesh, lining=1.5, fill=0.35, iterations=0, loads=())).part
    tube = drill(7.6) - drill(5.1)
    assert (Shape(part.vertices, part.faces).solid ^ tube).volume() == pytest.approx(tube.volume(), rel=1e-3)


def test_blender_can_import_the_finder_and_the_unit_guess():
    code = "import sys, vfoam.shape.holes, vfoam.shape.units; print({'scipy', 'igl', 'manifold3d'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
