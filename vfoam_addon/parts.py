"""From a worker's result to a new object, and what that object then offers."""

import base64
import io
import json
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix

from vfoam.job.errors import JobError

from . import jobs, survey

SHARP = 0.9  # radians: between the creases of a round strut and the edges of a cut face


@dataclass(frozen=True)
class Origin:
    """What a part must remember of its shape as that was when the run began."""

    unit: float
    digest: str
    rotation: Any

    @staticmethod
    def of(shape: Any, surveyed: survey.Survey) -> "Origin":
        unit = jobs.millimetres(shape)
        return Origin(unit, f"{surveyed.shape_digest} {unit}", shape.matrix_world.to_3x3())

    def matrix(self, shape: Any) -> Any:
        """From the job's millimetres to the world, wherever the shape has been moved since."""
        linear = shape.matrix_world.to_3x3()
        moved = Matrix.Identity(3) if linear == self.rotation else linear @ self.rotation.inverted_safe()
        return Matrix.LocRotScale(shape.matrix_world.translation, None, None) @ (moved * (1 / self.unit)).to_4x4()


def is_part(obj: Any) -> bool:
    return obj is not None and obj.type == "MESH" and obj.vfoam_result.version > 0


def shape_of(part: Any) -> Any:
    """The part's shape, if that is still in this view layer and set up."""
    shape = part.vfoam_result.shape
    return shape if jobs.is_shape(shape) and shape.name in bpy.context.view_layer.objects else None


def report(part: Any) -> dict[str, Any]:
    return _parsed(part.vfoam_result.report)


def arrays(part: Any) -> dict[str, np.ndarray]:
    return _unpacked(part.vfoam_result.arrays)


_parsed = lru_cache(1)(json.loads)


@lru_cache(1)
def _unpacked(text: str) -> dict[str, np.ndarray]:
    return dict(np.load(io.BytesIO(base64.b64decode(text))))


def add_part(shape: Any, origin: Origin, folder: Path, figures: dict[str, Any]) -> Any:
    """Put a result over the shape, and show it instead, as one undo step. Its mesh is in millimetres."""
    with np.load(folder / "part.npz") as found:
        mesh = _mesh(f"{shape.name} Foam", found["vertices"], found["faces"])
        for name in ("stress", "deflection"):
            if name in found:
                mesh.attributes.new(name, "FLOAT", "POINT").data.foreach_set("value", found[name].astype(np.float32))
    part = _object(mesh, beside=shape)
    part.matrix_world = origin.matrix(shape)
    result = part.vfoam_result
    result.version, result.shape, result.shape_digest, result.unit = jobs.VERSION, shape, origin.digest, origin.unit
    result.report = json.dumps(figures)
    result.arrays = base64.b64encode((folder / "kept.npz").read_bytes()).decode()
    show(part, shape)
    bpy.ops.ed.undo_push(message="Make Foam")
    return part


def show(chosen: Any, shape: Any) -> None:
    """Show and select the shape or one of its parts, and hide the others, which stand in the same place."""
    layer = bpy.context.view_layer
    layer.update()
    if chosen.name not in layer.objects:
        return
    place = shape.matrix_world.translation
    for obj in layer.objects:
        obj.select_set(False)
        if obj == shape or (is_part(obj) and obj.vfoam_result.shape == shape and obj.matrix_world.translation == place):
            obj.hide_set(True)
    chosen.hide_set(False)
    chosen.select_set(True)
    layer.objects.active = chosen


def design_of(part: Any, origin: Origin) -> bytes:
    """The part's design file, to go on from."""
    if part.vfoam_result.shape_digest != origin.digest:
        raise JobError("The shape or its size has changed since this part was made. Go back to it and start anew.")
    return arrays(part)["design"].tobytes()


def add_skeleton(part: Any) -> Any:
    """An edge for each strut, with `radius` on edges and, for nodes that need it there, `point_radius` on joints."""
    points, edges, radii = (arrays(part)[name] for name in ("points", "edges", "radii"))
    mesh = bpy.data.meshes.new(f"{part.name} Skeleton")
    mesh.from_pydata(points.tolist(), edges.tolist(), [])
    thickest = np.zeros(len(points), np.float32)
    np.maximum.at(thickest, edges, radii[:, None])
    mesh.attributes.new("radius", "FLOAT", "EDGE").data.foreach_set("value", radii.astype(np.float32))
    mesh.attributes.new("point_radius", "FLOAT", "POINT").data.foreach_set("value", thickest)
    skeleton = _object(mesh, beside=part)
    skeleton.matrix_world = part.matrix_world
    skeleton.show_in_front = True
    return skeleton


def _object(mesh: Any, beside: Any) -> Any:
    obj = bpy.data.objects.new(mesh.name, mesh)
    homes = [each for each in beside.users_collection if not each.library and not each.override_library]
    (homes or [bpy.context.scene.collection])[0].objects.link(obj)
    return obj


def _mesh(name: str, vertices: np.ndarray, faces: np.ndarray) -> Any:
    mesh = bpy.data.meshes.new(name)
    mesh.vertices.add(len(vertices))
    mesh.loops.add(faces.size)
    mesh.polygons.add(len(faces))
    mesh.attributes["position"].data.foreach_set("vector", vertices.astype(np.float32).ravel())
    mesh.attributes[".corner_vert"].data.foreach_set("value", faces.astype(np.int32).ravel())
    mesh.polygons.foreach_set("loop_start", np.arange(0, faces.size, 3, dtype=np.int32))
    mesh.update(calc_edges=True)
    mesh.set_sharp_from_angle(angle=SHARP)
    return mesh
