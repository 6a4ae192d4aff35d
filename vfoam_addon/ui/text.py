"""Figures and sentences, as the panel words them."""

import re
from collections.abc import Callable, Iterable
from typing import Any

from vfoam.job.settings import described
from vfoam.job.values import SECTIONS

LABELS = {key: about.label for group in SECTIONS.values() for key, about in described(group).items()}
PHRASES = {
    "fewer cells": "larger cells",
    "more cells": "smaller cells",
    "cell_size": "painted cell size",
    "The design to start from": "This part",
    "Run without it.": "Change that back, or make a new part.",
}
# Whole messages that speak of the method, by some of their words.
REWORDED = {
    "the solid model's mesh": "The foam is finer than the optimizer sees, so larger cells may give a stiffer part. "
    "The figures are still true: they come from a check of the finished part.",
}


def figure(value: float) -> str:
    """Two or three digits, never with an exponent."""
    if value >= 9.95 or value <= 0:
        return f"{value:,.0f}"
    decimals = next((count for count in range(1, 6) if value >= 10 ** (1 - count)), 6)
    return f"{value:.{decimals}f}"


def dimensions(sides: Iterable[float]) -> str:
    return " × ".join(figure(side) for side in sides) + " mm"


def duration(seconds: float) -> str:
    return f"{max(5 * round(seconds / 5), 5)} s" if seconds < 90 else f"{round(seconds / 60)} min"


def in_panel_terms(message: str, regions: Any = ()) -> str:
    """The core speaks of a job file's keys and of regions by number; the panel has labels and names for them."""
    message = next((plain for words, plain in REWORDED.items() if words in message), message)
    message = re.sub(r"\bfill (?:to|=) (0\.\d+)", lambda match: f"Fill to {100 * float(match[1]):.3g}%", message)
    message = message.replace("surface_cells", "Cell Size").replace('pattern = "struts"', "Organic or Truss")
    message = re.sub(r'(?:pattern|style) = "(\w+)"', lambda match: match[1].title(), message)
    message = re.sub(r'\bup = "(-?\w)"', lambda match: f"Up on Printer to {match[1].upper()}", message)
    message = re.sub(r"(?<!thinnest )\bstrut(?= =| is | thinner)", "Strut Thickness", message)
    message = re.sub(r"\b[a-z]+_[a-z]+\b", lambda match: LABELS.get(match[0], match[0]), message)
    message = re.sub(r"(?<=aise )scale\b", "Size", message)
    message = re.sub(r'aim (?:= )?"(\w+)"', lambda match: f"aim {match[1].title()}", message)
    message = re.sub(r" Use \d+% with \d+ cells\.", "", message)  # the cure's button says it
    message = re.sub(r"(?<=another )cells\b", "Cell Size", message)
    for core, panel in PHRASES.items():
        message = message.replace(core, panel)
    names = {
        f"{kind.lower()} {number}": f'"{region.group}"'
        for kind in ("FIXTURE", "LOAD", "SOLID", "SINK", "OPEN")
        for number, region in enumerate((each for each in regions if each.kind == kind), 1)
    }
    return re.sub(r"\b\w+ \d+\b", lambda match: names.get(match[0].lower(), match[0]), message)


def cure_in_words(cure: dict[str, float], cells_name: str, cell_size: Callable[[int], float]) -> str:
    def change(key: str, value: float) -> str:
        if key == "cells":
            return f"{cells_name} to {figure(cell_size(int(value)))} mm"
        return f"{LABELS[key]} to " + (f"{100 * value:.3g}%" if key == "fill" else f"{value:g}")

    return f"Set {' and '.join(change(*each) for each in cure.items())}?"
