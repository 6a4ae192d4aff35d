"""`vfoam init`: a commented job that runs as it is, for a user to change."""

import math
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from vfoam.job.checks import LONGEST_PRINT
from vfoam.job.errors import JobError
from vfoam.job.file import VERSION, literal, path_from
from vfoam.job.files import write_whole
from vfoam.job.job import Box, Job, Load
from vfoam.job.presets import MATERIALS
from vfoam.job.settings import FoamSettings, SolverSettings, described
from vfoam.problem.problem import prepare
from vfoam.problem.refusals import MARGIN, MOST_FILL, thinnest_share
from vfoam.shape.reading import read_mesh
from vfoam.shape.shape import Shape

USUAL_LENGTH = 80.0  # mm, for a model that has no real size
STRUTS_PER_CELL = 10  # a cell narrower than this many thinnest struts leaves the optimizer little to move
TEMPLATE = """\
# A vfoam job. Lengths are mm, forces N and pressures MPa. Run it with: vfoam run THIS_FILE
version = {version}
shape = {shape}
scale = {scale:g}  # {scale_note}
material = "PLA"  # typical values for {materials}; or {{ young = 2300, poisson = 0.35 }}

# Where the part is held: the surface inside a box. This guess is its underside.
# The shape spans {low} to {high}.
[[fixture]]
box = {held}

# What the part bears. This guess is 5 kg on its top.
[[load]]
box = {pressed}  # or center = [x, y, z] with a radius
force = [0, 0, -50]  # or a pressure
# case = "standing"  # loads of one case act together, and the cases one at a time

# Surface to keep solid, such as a bolt seat:
# [[solid]]
# center = [0, 0, 0]
# radius = 5
# depth = 2

[foam]
{foam}
[solver]
{solver}
[print]
{print}"""


def write_starter(mesh_path: Path, path: Path, scale: float | None = None) -> None:
    if os.path.lexists(path):
        raise JobError(f"{path} exists already. Choose another name with -o, or delete it.")
    mesh = read_mesh(mesh_path)
    chosen = (
        scale
        if scale is not None
        else _guessed_scale(float(np.ptp(mesh.vertices, axis=0).max()) if len(mesh.faces) else 0)
    )
    job = Job(shape=mesh, scale=chosen, foam=FoamSettings(fill=MOST_FILL), solver=SolverSettings(iterations=0))
    shape = prepare(job).shape
    held, pressed = _end(shape, -1), _end(shape, 1)
    job = replace(job, fixtures=(held,), loads=(Load(pressed, (0.0, 0.0, -50.0)),))
    solid = prepare(job).plate_volume / shape.volume
    cells = int(np.clip(shape.volume / (STRUTS_PER_CELL * job.foam.min_strut) ** 3, 20, FoamSettings.cells))
    least = solid + MARGIN**2 * thinnest_share(shape, FoamSettings(cells=cells))
    foam = FoamSettings(cells=cells, fill=min(max(FoamSettings.fill, math.ceil(20 * least) / 20), MOST_FILL))
    size = " x ".join(f"{each:.4g}" for each in np.ptp(shape.bounds, axis=0))
    makes = "a guess that makes" if scale is None and chosen != 1 else "makes"
    text = TEMPLATE.format(
        version=VERSION,
        shape=literal(path_from(path.parent, mesh_path)),
        scale=chosen,
        scale_note=f"{makes} it {size} mm; the boxes must change with it",
        materials=", ".join(MATERIALS),
        low=literal(shape.bounds[0].round(2)),
        high=literal(shape.bounds[1].round(2)),
        held=literal((held.low, held.high)),
        pressed=literal((pressed.low, pressed.high)),
        foam=_commented(foam, given=("fill", "cells")),
        solver=_commented(SolverSettings(), only=("iterations", "move_seeds")),
        print=_commented(job.print),
    )
    write_whole(path, text.encode())


def _guessed_scale(length: float) -> float:
    if 0.02 <= length <= 0.5:
        return 1000.0  # metres
    if LONGEST_PRINT < length < 1000 * LONGEST_PRINT:
        return 0.001
    return float(f"{USUAL_LENGTH / length:.2g}") if 0 < length < 10 else 1.0


def _end(shape: Shape, sign: int) -> Box:
    """A box round the top (1) or the bottom (-1): just its flat face, if it has one."""
    heights = sign * shape.triangles[:, :, 2]
    top, span = heights.max(), np.ptp(heights)
    flat = shape.areas[heights.min(axis=1) > top - 0.002 * span].sum() > 0.01 * shape.area
    low, high = np.floor(shape.bounds[0]) - 1, np.ceil(shape.bounds[1]) + 1
    (low if sign > 0 else high)[2] = round(sign * (top - (min(0.2, span / 10) if flat else 0.06 * span)), 2)
    return Box(tuple(low.tolist()), tuple(high.tolist()))


def _commented(group: Any, given: tuple[str, ...] = (), only: tuple[str, ...] = ()) -> str:
    """A line for each setting, with its help. Those that are not `given` are commented out."""
    lines = []
    for key, setting in described(group).items():
        if key in only or not only:
            line = f"{'' if key in given else '# '}{key} = {literal(getattr(group, key))}"
            extra = setting.unit or ", ".join(setting.choices)
            lines.append(f"{line:22}  # {setting.help}{f' ({extra})' if extra else ''}\n")
    return "".join(lines)
