"""The sidebar's panel: which state it is in, the set-up, and a run's progress."""

from typing import Any

import bpy

from .. import dials, jobs, live, parts, survey, worker
from . import regions, report
from .presets import VFOAM_PT_presets
from .text import LABELS, duration, figure, in_panel_terms, labelled, paragraph, section

MORE = {
    "foam": ("min_strut", "max_strut", "pad", "variation"),
    "print": ("up", "drain"),
    "solver": ("iterations", "move_seeds", "polish", "model"),
}
SOLID_MODEL = ("coarse_cells", "gradient", "difference_step", "patch_degree", "memory")


class VFOAM_PT_main(bpy.types.Panel):
    bl_label = "Voronoi Foam"
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "vfoam"

    def draw_header_preset(self, context: Any) -> None:
        if jobs.is_shape(context.object) and not live.state.run:
            VFOAM_PT_presets.draw_panel_header(self.layout)

    def draw(self, context: Any) -> None:
        draw(self.layout, context)


def draw(layout: Any, context: Any) -> None:
    obj = context.object
    if problem := worker.wrong_python():
        paragraph(layout, problem, "ERROR")
        return
    if live.state.failure:
        _failure(layout.box(), live.state.failure)
    if live.state.run:
        _progress(layout, live.state.run)
    elif jobs.is_shape(obj):
        _setup(layout, context)
    elif parts.is_part(obj):
        report.draw(layout, obj)
    elif obj and obj.type == "MESH":
        paragraph(layout, f'Turn "{obj.name}" into a light, stiff foam that you can print.')
        _big(layout).operator("vfoam.set_up", icon="MOD_WIREFRAME")
    else:
        paragraph(layout, "Select a mesh to turn into a foam.", "INFO")


def _big(layout: Any) -> Any:
    row = layout.row(align=True)
    row.scale_y = 1.5
    return row


def _setup(layout: Any, context: Any) -> None:
    obj, setup = context.object, context.object.vfoam
    surveyed = survey.recent(obj)
    obstacle = jobs.obstacle(obj, surveyed)
    verdict = {} if obstacle else live.watch(obj) or {}
    column = layout.column()
    labelled(column, "Size (mm)").prop(setup, "size", text="")
    _aside(column, " × ".join(figure(side) for side in surveyed.size * jobs.millimetres(obj)) + " mm")
    labelled(column, "Printer").prop(setup, "printer", text="")
    labelled(column, "Material").prop(setup, "material_preset", text="")
    if setup.material_preset == "Custom":
        _fields(column, setup.material, ("young", "poisson", "density", "strength"))
    if body := section(layout, "Fixtures and Loads"):
        regions.draw(body, context)
    if body := section(layout, "Foam"):
        _foam(body.column(), setup)
    layout.separator(factor=0.5)
    _buttons(layout, obj, obstacle, verdict)
    if body := section(layout, "More Settings", closed=True):
        _more(body, setup)


def _aside(layout: Any, text: str) -> None:
    row = layout.row()
    row.alignment, row.scale_y = "RIGHT", 0.8
    row.label(text=text)


def _foam(layout: Any, setup: Any) -> None:
    layout.row().prop(setup, "pattern", expand=True)
    if setup.pattern == "walls":
        labelled(layout, "Stand Along").prop(setup, "axis", expand=True)
    layout.row().prop(setup, "surface", expand=True)
    if setup.foam.skin:
        labelled(layout, "Skin (mm)").prop(setup.foam, "skin", text="")
    layout.separator(factor=0.5)
    grams = dials.foam(setup).fill * dials.room(setup).volume * setup.material.density / 1000
    for key, automatic, text in (("fill", "auto_fill", f"Fill ({figure(grams)} g)"), ("cell_size", "auto_cells", None)):
        row = layout.split(factor=0.8, align=True)
        row.prop(setup, key, text=text)
        row.prop(setup, automatic, text="Auto", toggle=True)
    layout.prop(setup, "stiffest", slider=True)


def _buttons(layout: Any, obj: Any, obstacle: str, verdict: dict[str, Any]) -> None:
    refused = verdict.get("status") == "refused"
    if obstacle:
        paragraph(layout.box(), obstacle, "INFO")
    elif "message" in verdict:
        box = layout.box()
        paragraph(box, in_panel_terms(verdict["message"], obj.vfoam.regions), "ERROR")
        for key, value in verdict.get("cure", {}).items():
            shown = f"{100 * value:.3g}%" if key == "fill" else f"{value:g}"
            button = box.operator("vfoam.cure", text=f"Set {LABELS[key]} to {shown}")
            button.key, button.value = key, value
        _log(box, verdict)
    column = layout.column()
    column.enabled = not obstacle and not refused
    previewing = live.state.previewing == obj.session_uid
    column.operator("vfoam.preview", depress=previewing, icon="HIDE_OFF")
    loaded = any(region.kind in ("FIXTURE", "LOAD") for region in obj.vfoam.regions) and obj.vfoam.solver.iterations
    _big(column).operator("vfoam.run", text="Make Foam" if loaded else "Make Even Foam", icon="PLAY")
    if previewing and live.state.trial:
        paragraph(layout, live.state.trial.task.progress["stage"] + "…", "TIME")


def _fields(layout: Any, group: Any, keys: tuple[str, ...]) -> None:
    for key in keys:
        about = group.bl_rna.properties[key]
        if about.type == "ENUM":
            labelled(layout, about.name, 0.45).prop(group, key, text="")
        else:
            layout.prop(group, key)


def _more(layout: Any, setup: Any) -> None:
    for name, keys in MORE.items():
        _fields(layout.column(), getattr(setup, name), keys)
        layout.separator(factor=0.3)
    if setup.solver.model != "beam" and (body := section(layout, "Solid Model", closed=True)):
        _fields(body.column(), setup.solver, SOLID_MODEL)
    column = layout.column()
    column.operator("vfoam.export_job", text="Write Job File…", icon="FILE_TEXT")
    column.operator("vfoam.remove_setup", icon="TRASH")


def _progress(layout: Any, run: live.Work) -> None:
    task, step = run.task, run.task.progress
    if task.outcome:
        paragraph(layout, "The part is ready. It appears when you are back in Object Mode.", "CHECKMARK")
        layout.operator("object.mode_set", text="Go to Object Mode").mode = "OBJECT"
        return
    paragraph(layout, step["stage"] + "…")
    left = run.seconds_left
    text = f"{step['fraction']:.0%}" + ("" if left is None or task.stopping else f", about {duration(left)} left")
    _big(layout).progress(factor=step["fraction"], text=text)
    if run.gain:
        layout.label(text=f"{run.gain:.1f}× as stiff as an even foam")
    row = layout.split(factor=0.6, align=True)
    stop = row.row(align=True)
    stop.enabled = not task.stopping
    stop.operator("vfoam.stop", text="Finishing…" if task.stopping else "Stop and Keep", icon="CHECKMARK")
    row.operator("vfoam.cancel", icon="X")


def _failure(layout: Any, failure: dict[str, Any]) -> None:
    paragraph(layout, in_panel_terms(failure["message"]), "ERROR")
    _log(layout, failure)
    row = layout.row()
    if "design" in failure:
        row.operator("vfoam.resume", icon="PLAY")
    row.operator("vfoam.dismiss")


def _log(layout: Any, outcome: dict[str, Any]) -> None:
    if "log" in outcome:
        paragraph(layout, f"Its log is {outcome['log']}", dim=True)
        layout.operator("wm.path_open", text="Open the Log", icon="TEXT").filepath = outcome["log"]


CLASSES = (VFOAM_PT_main,)
