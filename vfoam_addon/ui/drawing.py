"""Drawing figures and words in the viewport."""

from collections.abc import Callable
from typing import Any

import blf
import bpy
import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader
from mathutils import Matrix

from .figures import Figure

REGION_COLORS = {
    "FIXTURE": (0.15, 0.5, 1.0),
    "LOAD": (1.0, 0.25, 0.15),
    "SOLID": (0.3, 0.8, 0.35),
    "DRAIN": (0.1, 0.9, 0.9),
    "SINK": (0.75, 0.45, 1.0),
    "CELLS": (1.0, 0.8, 0.2),
    "OPEN": (1.0, 0.55, 0.75),
}
ARROW, DOT = 0.22, 0.012  # of the shape's longest side

_batches: dict[str, tuple[Any, Any]] = {}


def draw(name: str, key: Any, make: Callable[[], Figure], matrix: Any) -> None:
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


def solid(in_front: bool = False) -> None:
    gpu.state.blend_set("NONE")
    gpu.state.depth_test_set("LESS_EQUAL")
    gpu.state.depth_mask_set(True)
    if in_front:
        gpu.state.active_framebuffer_get().clear(depth=1.0)


def translucent(test: str = "LESS_EQUAL") -> None:
    """With the depth test "GREATER", only what is hidden is drawn."""
    gpu.state.blend_set("ALPHA")
    gpu.state.depth_test_set(test)
    gpu.state.depth_mask_set(False)


def end() -> None:
    gpu.state.blend_set("NONE")
    gpu.state.depth_test_set("NONE")
    gpu.state.depth_mask_set(False)


def text(at: Any, words: str) -> None:
    blf.size(0, 12 * bpy.context.preferences.system.ui_scale)
    blf.color(0, 0.95, 0.95, 0.95, 1)
    blf.position(0, at[0], at[1], 0)
    blf.draw(0, words)


def place(obj: Any) -> Any:
    return Matrix.Translation(obj.matrix_world.translation)


def forget() -> None:
    _batches.clear()
