"""The panel of a shape: its size, printer, marks and foam, and what stands in the way of a run."""

from typing import Any

import bpy

from vfoam.job.settings import described
from vfoam.job.values import SECTIONS

from .. import dials, jobs, live, survey
from . import more, regions
from .layout import ICON, NUMBER, big, field, labelled, paragraph, section
from .text import cure_in_words, dimensions, figure, in_panel_terms

AUTO = 44  # pixels: the width of that button


class VFOAM_MT_units(bpy.types.Menu):
    bl_label = "Drawn In"
    bl_description = "Say which unit the shape was drawn in"

    def draw(self, context: Any) -> None:
        for reading in jobs.readings(context.object, survey.recent(context.object)):
            name = "The Scene's Units" if reading.stated else reading.unit.title() or "An Ornament"
            self.layout.operator("vfoam.use_unit", text=f"{name}: {dimensions(reading.size)}").scale = reading.scale


def draw(layout: Any, context: Any) -> None:
    obj, setup = context.object, context.object.vfoam
    surveyed = survey.recent(obj)
    obstacle = jobs.obstacle(obj, surveyed)
    verdict = {} if obstacle else live.watch(obj) or {}
    column = layout.column()
    _size(column, obj, surveyed)
    field(column, setup, "printer")
    field(column, setup, "material_preset")
    for key in described(SECTIONS["material"]) if setup.material_preset == "Custom" else ():
        field(column, setup.material, key)
    if body := section(layout, "Fixtures and Loads"):
        regions.draw(body, context)
    if body := section(layout, "Foam"):
        _foam(body.column(), setup, verdict.get("chosen", {}))
    layout.separator(factor=0.5)
    _buttons(layout, obj, obstacle, verdict)
    if body := section(layout, "More Settings", closed=True):
        more.draw(body, setup)


def _size(layout: Any, obj: Any, surveyed: survey.Survey) -> None:
    row = labelled(layout, "Size (mm)", NUMBER + ICON)
    row.prop(obj.vfoam, "size", text="")
    row.menu("VFOAM_MT_units", text="", icon="DOWNARROW_HLT")
    text = dimensions(surveyed.size * jobs.millimetres(obj))
    if obj.vfoam.size_guess:
        paragraph(layout, f"{text}: a guess, {obj.vfoam.size_guess}.")
    else:
        row = layout.row()
        row.alignment, row.scale_y = "RIGHT", 0.8
        row.label(text=text)


def _foam(layout: Any, setup: Any, chosen: dict[str, Any]) -> None:
    _aim(layout, setup, bool(chosen))
    layout.separator(factor=0.5)
    layout.row().prop(setup, "pattern", expand=True)
    if setup.pattern == "walls":
        labelled(layout, "Stand Along", 3 * ICON).prop(setup, "axis", expand=True)
    elif setup.printer == "filament":
        field(layout, setup.print, "up")
    layout.row().prop(setup, "surface", expand=True)
    if setup.foam.skin:
        field(layout, setup.foam, "skin")
    _automatic(layout, setup, "cell_size", "auto_cells", "Cell Size (mm)", bool(chosen))


def _aim(layout: Any, setup: Any, settled: bool) -> None:
    """The aim, and the one figure that it asks for."""
    field(layout, setup, "aim")
    if setup.aim == "stiffest" and setup.foam.strut:
        field(layout, setup.foam, "strut")
    elif setup.aim == "stiffest":
        grams = setup.fill / 100 * jobs.volume(setup.id_data) * setup.material.density / 1000
        _automatic(layout, setup, "fill", "auto_fill", f"Fill ({figure(grams)} g)", settled)
    elif setup.aim == "cushion":
        field(layout, setup.goal, "sink", beside=ICON).operator("vfoam.paint", text="", icon="BRUSH_DATA").kind = "SINK"
    elif setup.aim == "lightest":
        field(layout, setup.goal, "safety_factor")
    else:
        paragraph(layout, "It stands, and takes a firm grip anywhere.", dim=True)


def _automatic(layout: Any, setup: Any, key: str, switch: str, name: str, settled: bool) -> None:
    """A field with its Auto button. Auto's last value is greyed until the trial has found the next."""
    automatic = getattr(setup, switch)
    if automatic and not live.chosen(setup.id_data):
        row = layout.row(align=True)
        row.label(text=name.partition(" (")[0])
    else:
        row = field(layout, setup, key, name, beside=AUTO)
        row.active = settled or not automatic
    end = row.row(align=True)
    end.ui_units_x = AUTO / 20
    end.prop(setup, switch, text="Auto", toggle=True)


def _buttons(layout: Any, obj: Any, obstacle: str, verdict: dict[str, Any]) -> None:
    if obstacle:
        paragraph(layout.box(), obstacle, "INFO")
    elif "message" in verdict:
        refusal(layout.box(), verdict, obj)
    elif note := verdict.get("chosen", {}).get("note"):
        paragraph(layout.box(), in_panel_terms(note), "ERROR")
    column = layout.column()
    column.enabled = not obstacle and verdict.get("status") != "refused"
    previewing = live.state.previewing == obj.session_uid
    column.operator("vfoam.preview", depress=previewing, icon="HIDE_OFF")
    big(column).operator("vfoam.run", text="Make Even Foam" if jobs.is_even(obj.vfoam) else "Make Foam", icon="PLAY")
    if previewing and live.state.trial:
        paragraph(layout, live.state.trial.task.progress["stage"] + "…", "TIME")


def refusal(layout: Any, outcome: dict[str, Any], shape: Any) -> None:
    """Why a trial or a run ended badly, with one button for the whole cure."""
    paragraph(layout, in_panel_terms(outcome["message"], shape.vfoam.regions if shape else ()), "ERROR")
    if shape and (cure := live.cure(shape)):
        paragraph(layout, cure_in_words(cure, lambda cells: dials.cell_size(shape.vfoam, cells)))
        layout.operator("vfoam.cure", icon="CHECKMARK")
    if "log" in outcome:
        paragraph(layout, f"Its log is {outcome['log']}", dim=True)
        layout.operator("wm.path_open", text="Open the Log", icon="TEXT").filepath = outcome["log"]


CLASSES = (VFOAM_MT_units,)
