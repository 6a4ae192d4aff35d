"""What the viewport shows besides objects: regions and arrows, the moving foam, the print check and legends."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import blf
import bpy
import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader
from mathutils import Matrix, Vector

from .. import colors, condition, jobs, live, parts, survey
from . import figures
from .figures import Figure
from .text import figure

REGION_COLORS = {
    "FIXTURE": (0.15, 0.5, 1.0),
    "LOAD": (1.0, 0.25, 0.15),
    "SOLID": (0.3, 0.8, 0.35),
    "DRAIN": (0.1, 0.9, 0.9),
}
FINDINGS = {
    "overhangs": ("Overhang", (1.0, 0.6, 0.1)),
    "low_points": ("Starts in mid-air", (1.0, 0.1, 0.2)),
    "trapped": ("Trapped void", (0.75, 0.3, 1.0)),
}
THIN, THICK = np.array([1.0, 0.88, 0.62]), np.array([1.0, 0.47, 0.1])
ARROW, DOT = 0.22, 0.012  # of the shape's longest side
HIDDEN = 0.6  # how strongly arrows and dots show through the shape
NEARER = 2e-3  # of the way to the eye: lifts a marked area off the surface that it lies on

_handlers: list[Any] = []
_batches: dict[str, tuple[Any, Any]] = {}


def _draw(name: str, key: Any, make: Callable[[], Figure], matrix: Any) -> None:
    """Draw a figure, which is made anew only when its key changes."""
    shader = gpu.shader.from_builtin("SMOOTH_COLOR")
    if name not in _batches or _batches[name][0] != key:
        corners, tints = (np.ascontiguousarray(each, np.float32) for each in make())
        batch = batch_for_shader(shader, "TRIS", {"pos": corners, "color": tints}) if len(corners) else None
        _batches[name] = (key, batch)
    if batch := _batches[name][1]:
        with gpu.matrix.push_pop():
            gpu.matrix.multiply_matrix(matrix)
            batch.draw(shader)


def _solid(in_front: bool = False) -> None:
    gpu.state.blend_set("NONE")
    gpu.state.depth_test_set("LESS_EQUAL")
    gpu.state.depth_mask_set(True)
    if in_front:
        gpu.state.active_framebuffer_get().clear(depth=1.0)


def _view() -> None:
    context, state = bpy.context, live.state
    if not context.space_data.overlay.show_overlays:
        return
    obj: Any = context.object if context.object and context.object.visible_get() else None
    work = state.run
    if not work and obj and state.previewing == obj.session_uid and state.verdict:
        work = state.verdict.work if state.verdict.fingerprint[0] == state.previewing else None
    if jobs.is_shape(obj):
        _areas(obj, context.region_data)
    if (
        work
        and work.task.foam
        and len(work.task.foam["radii"])
        and (shape := live.find(work.uid))
        and shape.visible_get()
    ):
        _solid(in_front=True)
        matrix = work.origin.matrix(shape)
        toward = tuple(np.round((context.region_data.view_matrix @ matrix)[2].xyz.normalized(), 1))
        _draw("foam", (work.task.folder, work.task.frames, toward), partial(_foam, work, toward), matrix)
    if jobs.is_shape(obj):
        _arrows(obj)
        if (clicking := state.clicking) and clicking.uid == obj.session_uid:
            _hover(obj, clicking)
    elif parts.is_part(obj) and obj.vfoam_result.highlight and not parts.change(obj, now := condition.of(obj)):
        matrix = _place(obj) @ Matrix.Scale(1 / obj.vfoam_result.unit, 4) @ _motion(now)
        _solid()
        _draw("overhangs", obj.vfoam_result.report, lambda: _overhangs(obj), matrix)
        _solid(in_front=True)
        _draw("findings", obj.vfoam_result.report, lambda: _findings(obj), matrix)
    gpu.state.blend_set("NONE")
    gpu.state.depth_mask_set(False)
    gpu.state.depth_test_set("NONE")


def _place(obj: Any) -> Any:
    return Matrix.Translation(obj.matrix_world.translation)


def _motion(now: condition.Condition) -> Any:
    """From a part as it was made to where it is now."""
    return Matrix.Translation(now.shift) @ Matrix(now.turn @ now.stretch).to_4x4()


def _arrows(obj: Any) -> None:
    """Those that the shape hides, as in a bolt hole, show through it."""
    surveyed = survey.recent(obj)
    key, marks = jobs.fingerprint(obj, surveyed), cache(lambda: _marks(obj, surveyed))
    gpu.state.blend_set("ALPHA")
    gpu.state.depth_mask_set(False)
    gpu.state.depth_test_set("GREATER")
    _draw("hidden marks", key, lambda: (marks()[0], marks()[1] * (1, 1, 1, HIDDEN)), _place(obj))
    _solid()
    _draw("marks", key, marks, _place(obj))


def _hover(obj: Any, clicking: Any) -> None:
    """What a click would take."""
    corners = clicking.picker.vertices[clicking.picker.faces[clicking.hover]].reshape(-1, 3)
    tint = (*(0.5 + np.array(REGION_COLORS[clicking.kind]) / 2), 0.5)
    gpu.state.blend_set("ALPHA")
    gpu.state.depth_test_set("NONE")
    _draw("hover", corners.tobytes(), lambda: (corners, np.tile(tint, (len(corners), 1))), _place(obj))


def _regions(obj: Any, surveyed: survey.Survey) -> list[Any]:
    return [each for each in obj.vfoam.regions if each.group in surveyed.groups and surveyed.groups[each.group].any()]


def _areas(obj: Any, view: Any) -> None:
    """Tinted areas, which show faintly through the shape too: a fixture is often underneath."""
    if obj.mode == "WEIGHT_PAINT":
        return
    surveyed = survey.recent(obj)
    key = jobs.fingerprint(obj, surveyed)
    camera = view.view_matrix.inverted()
    if view.is_perspective:
        lift = Matrix.Translation(camera.translation * NEARER) @ Matrix.Scale(1 - NEARER, 4)
    else:
        lift = Matrix.Translation(camera.col[2].xyz * NEARER * view.view_distance)

    def make(strength: float) -> Figure:
        areas = [figures.area(surveyed, each.group, REGION_COLORS[each.kind]) for each in _regions(obj, surveyed)]
        corners, tints = figures.joined(areas)
        return corners, tints * (1, 1, 1, strength)

    gpu.state.blend_set("ALPHA")
    gpu.state.depth_mask_set(False)
    for test, strength in (("GREATER", 0.4), ("LESS_EQUAL", 1.0)):
        gpu.state.depth_test_set(test)
        _draw(test, key, partial(make, strength), lift @ _place(obj))


def _marks(obj: Any, surveyed: survey.Survey) -> Figure:
    size, marks = surveyed.size.max(), []
    for region in _regions(obj, surveyed):
        color = REGION_COLORS[region.kind]
        if region.kind == "DRAIN":
            radius = max(obj.vfoam.print.drain / jobs.millimetres(obj) / 2, DOT * size)
            marks.append(figures.dots(jobs.spots(surveyed, surveyed.groups[region.group]), radius, color))
            continue
        marks.append(figures.dots(figures.lone_vertices(surveyed, region.group), DOT * size, color))
        if region.kind == "LOAD" and region.amount:
            points, normals, shares = figures.places(
                surveyed, region.group, ARROW * size * (0.5 + surveyed.size.min() / size)
            )
            along = np.sign(region.amount) * (-normals if region.unit == "KPA" else jobs.direction(region))
            vectors = ARROW * size * (0.3 + 0.7 * shares[:, None]) * along
            pulls = (vectors * normals).sum(axis=1, keepdims=True) > 1e-3 * size
            marks.append(figures.arrows(points + 0.1 * DOT * size * normals + pulls * vectors, vectors, color))
    return figures.joined(marks)


def _foam(work: live.Work, toward: tuple[float, ...]) -> Figure:
    """Thick struts are warmer, and far ones darker."""
    arrays = work.task.foam or {}
    if "axis" in arrays:
        unit = work.origin.unit
        arrays = arrays | {"spans": unit * work.surveyed.spans(arrays["points"] / unit, int(arrays["axis"]))}
    share = np.clip(arrays["radii"] / np.median(arrays["radii"]) - 0.7, 0, 1)[:, None]
    corners, tints = figures.foam(arrays, THIN + share * (THICK - THIN))
    depth = corners @ toward
    tints[:, :3] *= np.interp(depth, np.quantile(depth, (0.1, 0.85)), (0.45, 1.05))[:, None]
    return corners, tints


def _overhangs(part: Any) -> Figure:
    """A sleeve a little thicker than each strut that overhangs."""
    arrays = parts.arrays(part)
    radius = dict(zip(map(bytes, arrays["points"][arrays["edges"]]), arrays["radii"], strict=True))
    ends = arrays["overhangs"]
    radii = np.array([1.3 * radius.get(bytes(each), np.median(arrays["radii"])) for each in ends])
    return figures.cones(ends, np.column_stack([radii, radii]), np.tile(FINDINGS["overhangs"][1], (len(ends), 1)), 8)


def _findings(part: Any) -> Figure:
    arrays, radius = parts.arrays(part), DOT * max(parts.report(part)["size_mm"])
    return figures.joined([figures.dots(arrays[key], radius, FINDINGS[key][1]) for key in ("low_points", "trapped")])


def _legend() -> None:
    context, part = bpy.context, bpy.context.object
    if not (parts.is_part(part) and part.visible_get() and context.space_data.overlay.show_overlays):
        return
    scale, result = context.preferences.system.ui_scale, part.vfoam_result
    tools = next((region.width for region in context.area.regions if region.type == "TOOLS"), 0)
    frame = Matrix.Translation((tools + 20 * scale, 30 * scale, 0)) @ Matrix.Scale(scale, 4)
    labels, stale = [], parts.change(part, condition.of(part))
    if result.color in colors.SCALES and stale:
        labels.append((0, 0, "The colors are out of date"))
    elif result.color in colors.SCALES:
        _, key, title, unit = colors.SCALES[result.color]
        top = parts.report(part)[key] or 0
        _draw("ramp", None, lambda: figures.bar(colors.ramp(np.linspace(0, 1, 17)), 16, 140), frame)
        more = " or more" if result.color == "STRESS" else ""
        labels += [
            (0, 152, f"{title} ({unit})"),
            (24, 130, figure(top) + more),
            (24, 66, figure(top / 2)),
            (24, 0, "0"),
        ]
    for row, (key, (name, color)) in enumerate(FINDINGS.items() if result.highlight and not stale else ()):
        x, y = 130 * (result.color in colors.SCALES), 22 * row
        swatch = partial(figures.bar, np.array([(*color, 1)] * 2), 12, 12)
        _draw(f"swatch {key}", None, swatch, frame @ Matrix.Translation((x, y, 0)))
        labels.append((x + 20, y + 1, f"{name}: {len(parts.arrays(part)[key])}"))
    blf.size(0, 12 * scale)
    blf.color(0, 0.95, 0.95, 0.95, 1)
    for x, y, text in labels:
        blf.position(0, *(frame @ Vector((x, y, 0))))
        blf.draw(0, text)


def register() -> None:
    for draw, stage in ((_view, "POST_VIEW"), (_legend, "POST_PIXEL")):
        _handlers.append(bpy.types.SpaceView3D.draw_handler_add(draw, (), "WINDOW", stage))


def unregister() -> None:
    while _handlers:
        bpy.types.SpaceView3D.draw_handler_remove(_handlers.pop(), "WINDOW")
    _batches.clear()
