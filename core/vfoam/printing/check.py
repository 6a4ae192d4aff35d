"""What a printer of the job's process will make of the part, standing as the job says."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vfoam.job.presets import PROCESSES
from vfoam.part.build import Part
from vfoam.part.drains import up_vector
from vfoam.part.solids import find_shells
from vfoam.problem.problem import Problem
from vfoam.shape.surface import area_vectors
from vfoam.shape.topology import groups, half_edges

LAYER = 0.2  # mm; a common layer of filament, and about what resin bears without support
STEEPEST = np.sin(np.radians(44.9))  # the usual 45° rule, which a face at just that angle passes
FEW = 0.02  # a share of overhanging struts or surface too small to warn of


@dataclass(frozen=True, eq=False)
class PrintCheck:
    """Figures in mm, and what the viewport highlights.

    `trapped` (k, 3) has a point in each sealed void, `low_points` (k, 3) the places that start in mid-air, and
    `overhangs` (k, 2, 3) the ends of each strut or wall that leans more than 45° from upright.
    """

    process: str
    up: str
    pieces: int
    thinnest: float
    trapped_volume: float
    trapped: np.ndarray
    low_points: np.ndarray
    overhangs: np.ndarray
    overhang_share: float
    overhang_surface_share: float
    warnings: tuple[str, ...] = ()

    def summary(self) -> dict[str, Any]:
        return {
            "process": self.process,
            "up": self.up,
            "pieces": self.pieces,
            "thinnest_mm": self.thinnest,
            "sealed_voids": len(self.trapped),
            "trapped_mm3": self.trapped_volume,
            "low_points": len(self.low_points),
            "overhang_share": self.overhang_share,
            "overhang_surface_share": self.overhang_surface_share,
        }


def check_print(problem: Problem, part: Part) -> PrintCheck:
    up = up_vector(problem)
    heights = part.vertices @ up
    bed = heights.min()
    shells = find_shells(part.vertices, part.faces)
    voids = np.flatnonzero(shells.volumes < 0).tolist()
    areas = area_vectors(part.vertices[part.faces])
    sizes = np.linalg.norm(areas, axis=1)
    hanging = (areas @ up < -np.sqrt(1 - STEEPEST**2) * sizes) & (heights[part.faces].max(axis=1) > bed + LAYER)
    overhangs, share = _overhangs(problem, part, up, bed)
    check = PrintCheck(
        process=problem.job.print.process,
        up=problem.job.print.up,
        pieces=len(shells.volumes) - len(voids),
        thinnest=2 * float(part.foam.radii.min()) if len(part.foam.radii) else problem.job.foam.min_strut,
        trapped_volume=float(np.abs(shells.volumes[voids]).sum()),
        trapped=np.array([_lowest(shells.only([void])[0], up) for void in voids]).reshape(-1, 3),
        low_points=part.vertices[_low_points(part, heights - bed, areas @ up)],
        overhangs=overhangs,
        overhang_share=share,
        overhang_surface_share=float(sizes[hanging].sum() / sizes.sum()),
    )
    return replace(check, warnings=tuple(_advice(problem, part, check)))


def _lowest(points: np.ndarray, up: np.ndarray) -> np.ndarray:
    return points[np.argmin(points @ up)]


def _low_points(part: Part, heights: np.ndarray, upward_areas: np.ndarray) -> np.ndarray:
    """The lowest vertex of each island: a stretch of surface within one layer that nothing below leads up to."""
    layers = np.floor(heights / LAYER + 0.01).astype(int)
    edges = half_edges(part.faces)
    start, end = edges.T
    stretch = groups(len(heights), edges[layers[start] == layers[end]])
    held = np.bincount(stretch[start], layers[end] < layers[start]) > 0
    faces_down = np.bincount(stretch[part.faces.ravel()], np.repeat(upward_areas, 3)) < 0  # else a hollow's floor
    order = np.argsort(heights, kind="stable")
    lowest = order[np.unique(stretch[order], return_index=True)[1]]
    return lowest[~held & faces_down & (layers[lowest] > 0)]


def _overhangs(problem: Problem, part: Part, up: np.ndarray, bed: float) -> tuple[np.ndarray, float]:
    """The struts or walls that overhang, and their share by length. Those in a plate or on the bed are held."""
    foam = part.foam
    ends = foam.points[foam.edges]
    if not len(ends) or (foam.axis is not None and up[foam.axis]):
        return ends[:0], 0.0
    heights = ends @ up - bed
    leaning = np.ptp(heights, axis=1) < STEEPEST * foam.lengths
    on_bed = heights.max(axis=1) < foam.radii + LAYER
    overhangs = leaning & ~on_bed & (problem.plate_field(ends.mean(axis=1)) < 0)
    return ends[overhangs], float(foam.lengths[overhangs].sum() / max(foam.lengths.sum(), 1e-300))


def _advice(problem: Problem, part: Part, check: PrintCheck) -> list[str]:
    process, walls = check.process, part.foam.axis is not None
    limits = PROCESSES[process]
    kind, least = ("wall", limits.min_wall) if walls else ("strut", limits.min_strut)
    advice = []
    if check.pieces > 1:
        advice.append(f"The part is {check.pieces} separate pieces, one for each body of the shape.")
    if check.thinnest < 0.99 * least:
        advice.append(
            f"The thinnest {kind} is {check.thinnest:.2g} mm, and a {process} printer typically needs {least:g} mm. "
            "Raise min_strut."
        )
    if limits.drain and len(check.trapped):
        advice.append(
            f"{check.trapped_volume / 1000:.3g} cm³ of {process} would stay sealed inside. "
            f"Set drain to {limits.drain:g} mm to make holes for it."
        )
    elif any(drain.diameter < 0.8 * limits.drain for drain in part.drains):
        advice.append(f"The holes may be too small to let {process} out. Set drain to {limits.drain:g} mm.")
    if process == "resin" and len(check.low_points):
        places = "1 place starts" if len(check.low_points) == 1 else f"{len(check.low_points)} places start"
        axis, turn = problem.job.foam.axis, "Another up direction may have fewer."
        if walls and axis not in check.up:
            turn = f"Walls print best with {axis} up."
        advice.append(
            f"{places} in mid-air. On a resin printer each needs a support, and those deep in the foam are hard to "
            f"remove. {turn}"
        )
    if process == "filament":
        advice += _filament_advice(part, check)
    return advice


def _filament_advice(part: Part, check: PrintCheck) -> list[str]:
    if part.foam.axis is None and (check.overhang_share > FEW or len(check.low_points)):
        return [
            f"{check.overhang_share:.0%} of the strut length leans more than 45°. A filament printer will need support "
            'inside the foam, where it can hardly be removed. Use pattern = "walls", which prints without.'
        ]
    if check.overhang_share > FEW:
        return [f"The walls lie on their side and need support. Print with {'xyz'[part.foam.axis or 0]} up."]
    if check.overhang_surface_share > FEW or len(check.low_points):
        return [
            f"The walls need no support, but {check.overhang_surface_share:.0%} of the surface overhangs: the shape "
            "itself, or pads and skin that bridge the cells. Allow supports on the build plate only, as those in the "
            "cells cannot be removed. Bridges over about 5 mm may sag; more cells shorten them."
        ]
    return []
