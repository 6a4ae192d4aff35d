"""Figures and sentences, as the panel words them."""

import re
from typing import Any

import blf
import bpy

from vfoam.job.settings import described
from vfoam.job.values import SECTIONS

MARGIN = 90  # pixels of the sidebar that its tabs, a box and an icon take
LABELS = {key: about.label for group in SECTIONS.values() for key, about in described(group).items()}


def figure(value: float) -> str:
    """Two or three digits, never with an exponent."""
    if value >= 10 or value <= 0:
        return f"{value:,.0f}"
    decimals = next((count for count in range(1, 6) if value >= 10 ** (1 - count)), 6)
    return f"{value:.{decimals}f}"


def duration(seconds: float) -> str:
    return f"{max(5 * round(seconds / 5), 5)} s" if seconds < 90 else f"{round(seconds / 60)} min"


def in_panel_terms(message: str, regions: Any = ()) -> str:
    """The core speaks of a job file's keys and of regions by number; the panel has labels and names for them."""
    message = re.sub(r"\bfill (?:to|=) (0\.\d+)", lambda match: f"Fill to {100 * float(match[1]):.3g}%", message)
    message = re.sub(r'pattern = "(\w+)"', lambda match: match[1].title(), message)
    message = re.sub(r"\b[a-z]+_[a-z]+\b", lambda match: LABELS.get(match[0], match[0]), message)
    message = re.sub(r"(?<=aise )scale\b", "Size", message)
    names = {
        f"{kind.lower()} {number}": f'"{region.group}"'
        for kind in ("FIXTURE", "LOAD", "SOLID")
        for number, region in enumerate((each for each in regions if each.kind == kind), 1)
    }
    return re.sub(r"\b\w+ \d+\b", lambda match: names.get(match[0].lower(), match[0]), message)


def wrapped(text: str, width: float) -> list[str]:
    """Lines that fit a width in pixels. A word that is longer, such as a path, is broken."""
    preferences = bpy.context.preferences
    blf.size(0, preferences.ui_styles[0].widget.points * (preferences.system.ui_scale or 1))
    lines = [""]
    for word in text.split():
        if lines[-1] and blf.dimensions(0, f"{lines[-1]} {word}")[0] > width:
            lines.append("")
        for letter in f" {word}" if lines[-1] else word:
            if blf.dimensions(0, lines[-1] + letter)[0] > width:
                lines.append("")
            lines[-1] += letter
    return lines


def paragraph(layout: Any, text: str, icon: str = "NONE", dim: bool = False) -> None:
    scale = bpy.context.preferences.system.ui_scale or 1
    width = bpy.context.region.width if bpy.context.region else 280
    column = layout.column(align=True)
    column.scale_y, column.active = 0.8, not dim
    for number, line in enumerate(wrapped(text, width - scale * (MARGIN if icon != "NONE" else MARGIN - 20))):
        column.label(text=line, icon="BLANK1" if number and icon != "NONE" else icon, translate=False)


def pair(layout: Any, name: str, value: str) -> None:
    labelled(layout, f"{name}:", 0.42).label(text=value, translate=False)


def section(layout: Any, title: str, closed: bool = False, icon: str = "NONE", key: str = "") -> Any:
    """The body of a part of the panel that folds, or None while it is folded."""
    header, body = layout.panel(f"vfoam {key or title}", default_closed=closed)
    header.label(text=title, icon=icon)
    if body:
        body.use_property_decorate = False
    return body


def labelled(layout: Any, name: str, factor: float = 0.4) -> Any:
    """A row for fields, with a name on its left."""
    split = layout.split(factor=factor)
    left = split.row()
    left.alignment = "RIGHT"
    left.label(text=name)
    return split.row(align=True)
