"""The panel of a shape: its size, printer, marks and foam, and what stands in the way of a run."""

from typing import Any

import bpy

from vfoam.job.settings import described
from vfoam.job.values import SECTIONS

from .. import dials, jobs, live, survey
from . import regions
from .layout import GAP, ICON, NUMBER, big, field, labelled, paragraph, room, section, width
from .text import cure_in_words, dimensions, figure, in_panel_terms

AUTO = 44  # pixels: the width of that button
# A setting that is in neither list shows under More Settings.
UP_FRONT = ("fill", "cells", "skin", "pattern", "axis", "regularity", "process", *described(SECTIONS["material"]))
SOLID_MODEL = ("coarse_cells", "gradient", "difference_step", "patch_degree", "memory")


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
        _setting(column, setup, "material", key)
    if body := section(layout, "Fixtures and Loads"):
        regions.draw(body, context)
    if body := section(layout, "Foam"):
        _foam(body.column(), setup, verdict.get("chosen", {}))
    layout.separator(factor=0.5)
    _buttons(layout, obj, obstacle, verdict)
    if body := section(layout, "More Settings", closed=True):
        _more(body, setup)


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
    layout.row().prop(setup, "pattern", expand=True)
    if setup.pattern == "walls":
        labelled(layout, "Stand Along", 3 * ICON).prop(setup, "axis", expand=True)
    layout.row().prop(setup, "surface", expand=True)
    if setup.foam.skin:
        field(layout, setup.foam, "skin")
    layout.separator(factor=0.5)
    grams = setup.fill / 100 * jobs.volume(setup.id_data) * setup.material.density / 1000
    _automatic(layout, setup, "fill", "auto_fill", f"Fill ({figure(grams)} g)", bool(chosen))
    _automatic(layout, setup, "cell_size", "auto_cells", "Cell Size (mm)", bool(chosen))
    name = "Regular to Stiffest"
    layout.prop(setup, "stiffest", slider=True, text=name if width(name) + NUMBER - GAP < room() else "Stiffest")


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
    loaded = any(region.kind in ("FIXTURE", "LOAD") for region in obj.vfoam.regions) and obj.vfoam.solver.iterations
    big(column).operator("vfoam.run", text="Make Foam" if loaded else "Make Even Foam", icon="PLAY")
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


def _setting(layout: Any, setup: Any, group: str, key: str) -> None:
    """A setting for which 0 means "none" is a switch, and shows its number only when that is on."""
    if key in dials.SWITCHES:
        field(layout, setup, f"use_{key}")
    if key not in dials.SWITCHES or getattr(setup, f"use_{key}"):
        field(layout, getattr(setup, group), key)


def _more(layout: Any, setup: Any) -> None:
    for group in sorted(SECTIONS, key=lambda name: name == "solver"):
        keys = [key for key in described(SECTIONS[group]) if key not in UP_FRONT + SOLID_MODEL]
        column = layout.column()
        for key in keys:
            _setting(column, setup, group, key)
    if setup.solver.model != "beam" and (body := section(layout, "Solid Simulation", closed=True)):
        for key in SOLID_MODEL:
            _setting(body, setup, "solver", key)
    column = layout.column()
    column.operator("vfoam.export_job", text="Write Job File…", icon="FILE_TEXT")
    column.operator("vfoam.remove_setup", icon="TRASH")


CLASSES = (VFOAM_MT_units,)
