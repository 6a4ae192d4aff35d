"""Real files, clean and broken, through the panel's operators."""

from pathlib import Path

import numpy as np
import pytest

bpy = pytest.importorskip("bpy")

MESHES = Path(__file__).resolve().parents[3] / "shared" / "meshes"
pytestmark = pytest.mark.skipif(not MESHES.exists(), reason="needs the reference meshes")


def imported(name):
    load = bpy.ops.wm.obj_import if name.endswith(".obj") else bpy.ops.wm.stl_import
    load(filepath=str(MESHES / name))
    (bpy.context.view_layer.objects.active,) = bpy.data.objects
    return bpy.context.object


def test_auto_makes_a_part_of_a_small_machine_part_on_filament():
    setup = imported("prusa_y_belt_idler.stl").vfoam
    bpy.ops.vfoam.set_up()
    setup.printer, setup.aim = "filament", "stiffest"
    assert bpy.ops.vfoam.run() == {"FINISHED"}
    assert max(bpy.context.object.dimensions) == pytest.approx(max(setup.id_data.dimensions), rel=0.01)


def test_an_open_mesh_gives_a_closed_part():
    setup = imported("hand_open_wrist.obj").vfoam
    bpy.ops.vfoam.set_up()
    setup.size, setup.style, setup.fill, setup.foam.cells = 120, "truss", 45, 40
    assert bpy.ops.vfoam.run() == {"FINISHED"}
    part = bpy.context.object
    assert part != setup.id_data and len(part.data.polygons) > 1000
    assert (np.bincount([loop.edge_index for loop in part.data.loops]) == 2).all()
