"""Real files, clean and broken, through the panel's operators."""

from pathlib import Path

import numpy as np
import pytest

bpy = pytest.importorskip("bpy")

MESHES = Path(__file__).resolve().parents[3] / "shared" / "meshes"


def imported(path):
    """As one object. Blender has no importer for 3MF, so that comes through the core's reader."""
    if path.suffix == ".3mf":
        from vfoam.shape.reading import read_mesh

        given, mesh = read_mesh(path), bpy.data.meshes.new(path.stem)
        mesh.from_pydata(given.vertices.tolist(), [], given.faces.tolist())
        bpy.context.collection.objects.link(bpy.data.objects.new(path.stem, mesh))
    elif path.suffix == ".obj":
        bpy.ops.wm.obj_import(filepath=str(path), use_split_objects=False)
    else:
        bpy.ops.wm.stl_import(filepath=str(path))
    (bpy.context.view_layer.objects.active,) = bpy.data.objects
    return bpy.context.object


@pytest.mark.skipif(not MESHES.exists(), reason="needs the reference meshes")
def test_auto_makes_a_part_of_a_small_machine_part_on_filament():
    setup = imported(MESHES / "prusa_y_belt_idler.stl").vfoam
    bpy.ops.vfoam.set_up()
    setup.printer = "filament"
    assert bpy.ops.vfoam.run() == {"FINISHED"}
    assert max(bpy.context.object.dimensions) == pytest.approx(max(setup.id_data.dimensions), rel=0.01)


@pytest.mark.parametrize("path", sorted(MESHES.glob("*.[so3]*")), ids=lambda path: path.name)
def test_every_shared_mesh_gives_a_closed_part(path):
    shape = imported(path)
    bpy.ops.vfoam.set_up()
    shape.vfoam.size, shape.vfoam.fill, shape.vfoam.foam.cells, shape.vfoam.solver.iterations = 120, 45, 40, 0
    assert bpy.ops.vfoam.run() == {"FINISHED"}
    part = bpy.context.object
    assert part != shape and len(part.data.polygons) > 1000
    assert (np.bincount([loop.edge_index for loop in part.data.loops]) == 2).all()
