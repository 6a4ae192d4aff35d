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

from . import condition, jobs, regions, survey

VALUES = ("stress", "deflection")  # a part's point attributes
SHARP = 0.9  # radians: between the creases of a round strut and the edges of a cut face


@dataclass(frozen=True)
class Origin:
    """What a part must remember of its shape as that was when the run began."""

    unit: float
    digest: str
    rotation: Any
    forces: str
    twisted: bool

    @staticmethod
    def of(shape: Any, surveyed: survey.Survey, unit: float = 0) -> "Origin":
        unit = unit or jobs.millimetres(shape)
        forces = json.dumps(regions.main_forces(shape.vfoam, surveyed, unit))
        twisted = any(each.kind == "LOAD" and each.unit == "NM" for each in shape.vfoam.regions)
        return Origin(unit, f"{surveyed.shape_digest} {unit}", shape.matrix_world.to_3x3(), forces, twisted)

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


def earlier(part: Any) -> dict[str, Any]:
    """The report of the part that this one went on from, or nothing."""
    return _parsed(part.vfoam_result.earlier or "{}")


def gains(part: Any) -> list[float]:
    """The gain at each step from the even foam on, over all the runs that led to this part."""
    return earlier(part).get("gains", [1.0]) + [step.get("gain") or 1.0 for step in report(part)["history"][1:]]


def worst_push(part: Any) -> dict[str, list[float]] | None:
    """Where, and along what, the force was marked that is worst when it comes askew."""
    worst = report(part).get("worst_direction")
    return _parsed(part.vfoam_result.forces or "{}").get(worst["case"]) if worst else None


def is_as_made(part: Any) -> bool:
    """Whether its report is a run's, and not that of a later check."""
    return report(part)["cells"] is not None


def change(part: Any, now: condition.Condition) -> str:
    """What was done to the part since its report; empty if that still holds."""
    return now.change(record(part), report(part)["print_check"]["up"])


def record(part: Any) -> dict[str, Any]:
    """A part of version 1 has no record, but its report tells most of it."""
    if part.vfoam_result.checked:
        return _parsed(part.vfoam_result.checked)
    figures = report(part)
    measures = [figures["triangles"], figures["volume_mm3"]]
    return {"measures": measures, "stretch": np.eye(3), "planned_up": figures["print_check"]["up"]}


_parsed = lru_cache(4)(json.loads)


@lru_cache(1)
def _unpacked(text: str) -> dict[str, np.ndarray]:
    return dict(np.load(io.BytesIO(base64.b64decode(text))))


def add_part(shape: Any, origin: Origin, folder: Path, figures: dict[str, Any], before: Any = None) -> Any:
    """Put a result over the shape, and show it instead, as one undo step. Its mesh is in millimetres."""
    with np.load(folder / "part.npz") as found:
        mesh = _mesh(f"{shape.name} Foam", found["vertices"], found["faces"])
        made = condition.as_made(found["vertices"], found["faces"])
        set_values(mesh, found)
    if material := _main_material(shape):
        mesh.materials.append(material)
    part = new_object(mesh, beside=shape)
    part.matrix_world = origin.matrix(shape)
    result = part.vfoam_result
    result.version, result.shape, result.shape_digest, result.unit = jobs.VERSION, shape, origin.digest, origin.unit
    result.report, result.forces, result.twisted = json.dumps(figures), origin.forces, origin.twisted
    result.checked = made.record(figures["print_check"]["up"])
    if is_part(before):
        result.before, result.earlier = before, json.dumps(report(before) | {"gains": gains(before), "history": []})
    result.arrays = base64.b64encode((folder / "kept.npz").read_bytes()).decode()
    show(part, shape)
    bpy.ops.ed.undo_push(message="Make Foam")
    return part


def set_values(mesh: Any, found: Any) -> None:
    """Stress and deflection on the vertices; none where modifiers made the analysed mesh another."""
    for name in VALUES:
        if name in mesh.attributes:
            mesh.attributes.remove(mesh.attributes[name])
        if name in found and len(found[name]) == len(mesh.vertices):
            mesh.attributes.new(name, "FLOAT", "POINT").data.foreach_set("value", found[name].astype(np.float32))


def _main_material(shape: Any) -> Any:
    """The one that covers most of the shape."""
    slots, polygons = shape.material_slots, shape.data.polygons
    if not slots:
        return None
    indices = survey.array(polygons, "material_index", np.int32).clip(0, len(slots) - 1)
    return slots[int(np.bincount(indices, survey.array(polygons, "area", np.float32), len(slots)).argmax())].material


def show(chosen: Any, shape: Any) -> None:
    """Show and select the shape or one of its parts, and hide the others in that place, from renders too."""
    layer = bpy.context.view_layer
    layer.update()
    if chosen.name not in layer.objects:
        return
    place = shape.matrix_world.translation
    for obj in layer.objects:
        obj.select_set(False)
        if obj == shape or (is_part(obj) and obj.vfoam_result.shape == shape and obj.matrix_world.translation == place):
            hide(obj, True)
    hide(chosen, False)
    chosen.select_set(True)
    layer.objects.active = chosen


def hide(obj: Any, hidden: bool) -> None:
    obj.hide_set(hidden)
    obj.hide_render = hidden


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
    skeleton = new_object(mesh, beside=part)
    skeleton.matrix_world = part.matrix_world
    skeleton.show_in_front = True
    return skeleton


def new_object(mesh: Any, beside: Any) -> Any:
    obj = bpy.data.objects.new(mesh.name, mesh)
    homes = [each for each in beside.users_collection if not each.library and not each.override_library]
    (homes or [bpy.context.scene.collection])[0].objects.link(obj)
    return obj


def _mesh(name: str, vertices: np.ndarray, faces: np.ndarray) -> Any:
    mesh = bpy.data.meshes.new(name)
    mesh.vertices.add(len(vertices))
    mesh.loops.add(faces.size)
    mesh.polygons.add(len(faces))
    positions = vertices.astype(np.float32).ravel()
    mesh.attributes["position"].data.foreach_set("vector", positions)
    mesh.attributes[".corner_vert"].data.foreach_set("value", faces.astype(np.int32).ravel())
    mesh.polygons.foreach_set("loop_start", np.arange(0, faces.size, 3, dtype=np.int32))
    mesh.attributes.new(survey.AS_MADE, "FLOAT_VECTOR", "POINT").data.foreach_set("vector", positions)
    mesh.update(calc_edges=True)
    mesh.set_sharp_from_angle(angle=SHARP)
    return mesh
