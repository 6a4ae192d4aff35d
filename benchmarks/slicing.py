"""PrusaSlicer on a 3MF, and pictures of the layers in its G-code."""

import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import ndimage

# A usual 0.2 mm profile for PLA on a bed slinger. What the part's own 3MF sets goes before it.
PROFILE = {
    "layer-height": 0.2, "first-layer-height": 0.2, "nozzle-diameter": 0.4, "extrusion-width": 0.45,
    "filament-diameter": 1.75, "filament-density": 1.24, "perimeters": 2, "top-solid-layers": 5,
    "bottom-solid-layers": 4, "fill-density": "15%", "fill-pattern": "gyroid", "skirts": 0,
    "perimeter-speed": 45, "external-perimeter-speed": 25, "small-perimeter-speed": 25, "infill-speed": 80,
    "solid-infill-speed": 80, "bridge-speed": 25, "travel-speed": 180, "retract-length": 0.8,
    "gcode-flavor": "marlin", "bed-shape": "0x0,250x0,250x210,0x210", "max-print-height": 210, "center": "125,105",
}  # fmt: skip
PIXEL, LINE = 0.1, 0.45  # mm
SECONDS = {"d": 86400, "h": 3600, "m": 60, "s": 1}
PAPER, BELOW, HELD, IN_AIR, SUPPORT = (255, 255, 255), (200, 200, 200), (225, 130, 60), (20, 70, 220), (60, 170, 90)


@dataclass(frozen=True)
class Sliced:
    """`layers` have a row for each line that is laid: its two ends, and 1 if it is support."""

    grams: float
    support_grams: float
    hours: float
    layers: list[np.ndarray]


def sliced(model: Path, *flags: str) -> Sliced:
    gcode = model.with_suffix(".gcode")
    options = [f"--{key}={value}" for key, value in PROFILE.items()]
    subprocess.run(["prusa-slicer", "-g", *options, *flags, model, "-o", gcode], check=True, capture_output=True)
    return read_gcode(gcode)


def read_gcode(path: Path) -> Sliced:
    text = path.read_text(errors="replace")
    layers, at, support, used = [[]], {"X": 0.0, "Y": 0.0, "E": 0.0}, False, np.zeros(2)
    for line in text.splitlines():
        if line.startswith(";LAYER_CHANGE"):
            layers.append([])
        elif line.startswith(";TYPE:"):
            support = "Support" in line
        elif line.startswith(("G1 ", "G92 ")):
            to = at | {word[0]: float(word[1:]) for word in line.partition(";")[0].split()[1:] if word[0] in "XYE"}
            if to["E"] > at["E"] and (to["X"], to["Y"]) != (at["X"], at["Y"]):
                layers[-1].append((at["X"], at["Y"], to["X"], to["Y"], support))
                used[int(support)] += to["E"] - at["E"]
            at = to
    grams = used / used.sum() * float(re.search(r"; filament used \[g\] = (\S+)", text)[1])
    time = re.findall(r"(\d+)([dhms])", re.search(r"printing time \(normal mode\) = (.*)", text)[1])
    hours = sum(int(count) * SECONDS[unit] for count, unit in time) / 3600
    return Sliced(*grams, hours, [np.array(layer) for layer in layers if layer])


def draw_layer(layers: list[np.ndarray], number: int, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Between two corners: the layer below in grey, and this one in orange where it lies on that, else in blue."""
    here, below = layers[number], layers[number - 1]
    part, under = _covered(here[here[:, 4] == 0], low, high), _covered(below, low, high)
    picture = np.full((*part.shape, 3), PAPER, np.uint8)
    picture[under], picture[_covered(here[here[:, 4] == 1], low, high)] = BELOW, SUPPORT
    picture[part] = np.where(ndimage.binary_dilation(under, iterations=3)[part, None], HELD, IN_AIR)
    return picture[::-1]


def _covered(lines: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    steps = (np.linalg.norm(lines[:, 2:4] - lines[:, :2], axis=1) / PIXEL).astype(int) + 2
    line = np.repeat(np.arange(len(lines)), steps)
    share = (np.arange(len(line)) - (steps.cumsum() - steps)[line]) / (steps - 1)[line]
    pixels = ((lines[line, :2] + share[:, None] * (lines[line, 2:4] - lines[line, :2]) - low) / PIXEL).astype(int)
    size = ((high - low) / PIXEL).astype(int)
    marked = np.zeros(size, bool)
    marked[tuple(pixels[((pixels >= 0) & (pixels < size)).all(axis=1)].T)] = True
    return ndimage.binary_dilation(marked.T, iterations=round(LINE / 2 / PIXEL))
