"""The small plot of the gain over the steps of a run, as an icon."""

from typing import Any

import bpy.utils.previews
import numpy as np

SIDE = 160  # pixels
LINE = (0.98, 0.62, 0.18)
LEVEL = (0.6, 0.6, 0.6)

_icons: list[Any] = []


def pixels(gains: tuple[float, ...]) -> np.ndarray:
    """Rows of premultiplied RGBA from the bottom up: the curve, the area under it, and a dashed line at 1."""
    x, y = np.arange(SIDE), np.arange(SIDE)[:, None]
    scale = 0.94 * SIDE / max(*gains, 1.0)
    curve = scale * np.interp(x, np.linspace(0, SIDE - 1, len(gains)), gains)
    line = np.clip(2.5 - np.abs(y - curve) / np.hypot(1, np.gradient(curve)), 0, 1)
    image = np.maximum(line, 0.22 * (y < curve))[..., None] * (*LINE, 1)
    image[(np.abs(y - scale) < 1) & (x % 12 < 6) & (line == 0)] = (*LEVEL, 1)
    return image


def icon(gains: tuple[float, ...]) -> int:
    if not _icons:
        _icons.append(bpy.utils.previews.new())
    key = str(hash(gains))
    if key not in _icons[0]:
        preview = _icons[0].new(key)
        preview.image_size = (SIDE, SIDE)
        preview.image_pixels_float.foreach_set(pixels(gains).astype(np.float32).ravel())
    return _icons[0][key].icon_id


def register() -> None:
    """The icons are made when they are first drawn."""


def unregister() -> None:
    while _icons:
        bpy.utils.previews.remove(_icons.pop())
