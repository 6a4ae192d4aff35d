"""The artist's hand: the size of the cells, and the section Look."""

from typing import Any

from .. import jobs, live
from .layout import ICON, automatic, field, labelled, paragraph
from .text import figure

INNER = "Inner Cells"
SHOWN = (
    "style",
    "cells",
    "surface_cells",
    "blend",
    "contrast",
    "stretch",
    "stretch_along",
    "mirror",
    "strut",
    "variation",
)


def cell_size(layout: Any, setup: Any, settled: bool) -> None:
    """Of the cells that show."""
    dials = ("net_size", "auto_net") if jobs.has_net(setup) else ("cell_size", "auto_cells")
    known = live.chosen(setup.id_data).get("surface_cells" if jobs.has_net(setup) else "cells")
    automatic(layout, setup, *dials, "Cell Size (mm)", bool(known), settled)


def finest_net(layout: Any, setup: Any, finest: float) -> None:
    if setup.net_size < finest:
        cause = f"The printer's thinnest strut, {setup.foam.min_strut:.3g} mm,"
        paragraph(layout.box(), f"{cause} allows no cells under {figure(finest)} mm.", "ERROR")


def draw(layout: Any, setup: Any, settled: bool) -> None:
    foam, walls = setup.foam, setup.foam.pattern == "walls"
    if walls:
        field(layout, setup, "round_walls")
    if foam.style == "organic":
        field(layout, setup, "molten")
    if foam.style == "organic" and not walls and not jobs.is_even(setup):
        field(layout, setup, "contrast")
    if jobs.has_net(setup) and not foam.net_only:
        known = "cells" in live.chosen(setup.id_data)
        automatic(layout, setup, "cell_size", "auto_cells", f"{INNER} (mm)", known, settled)
    field(layout, foam, "stretch")
    if foam.stretch != 1:
        field(layout, foam, "stretch_along")
    field(layout, foam, "variation")
    labelled(layout, "Mirror", 3 * ICON).prop(setup, "mirror", text="", toggle=True)
    if setup.aim == "stiffest" or setup.aim_offered:
        field(layout, setup, "use_strut")
    layout.separator(factor=0.5)
    if setup.id_data.mode == "WEIGHT_PAINT":
        layout.operator("object.mode_set", text="Done Painting", icon="CHECKMARK").mode = "OBJECT"
        return
    column = layout.column(align=True)
    column.operator("vfoam.paint", text="Paint Cell Size", icon="BRUSH_DATA").kind = "CELLS"
    if not foam.skin:
        column.operator("vfoam.paint", text="Paint Closed Skin", icon="BRUSH_DATA").kind = "SOLID"
    elif not walls:
        column.operator("vfoam.paint", text="Paint Open Net", icon="BRUSH_DATA").kind = "OPEN"
