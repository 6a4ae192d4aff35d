"""From a foam to the part: one closed piece with the job's fill, cut by the shape's own surface."""

from dataclasses import dataclass

import numpy as np
from manifold3d import Manifold

from vfoam.foam.foam import Foam
from vfoam.foam.pattern import Pattern
from vfoam.part.drains import Drain, find_drains, on_pad, placed_drains, with_image_drains
from vfoam.part.fill import fit, refusal
from vfoam.part.halves import glued, kept_side, with_image_solids
from vfoam.part.pieces import link_solids, loose_pieces, main_pieces
from vfoam.part.solids import Shells, find_shells, shells_of, union
from vfoam.problem.problem import Problem

WORST_FILL = 0.018  # the most that a part may miss its fill by in the end, when the radii are at their bounds
MOST_BUILDS = 4  # more than one are needed only where many voids are filled or drilled
MOST_DRILLINGS = 3
SLIVER = 0.002  # of the thinnest strut: smaller details that the booleans leave are merged
LARGEST_SLIVER = 0.02  # mm, so that the shape's own surface stays as true as any printer
NOTABLE_LOSS = 2e-4  # of the shape's volume
NOTABLE_STEP = 0.03  # of the thinnest strut: as rough as its facets


@dataclass(frozen=True, eq=False)
class Part:
    """The mesh to print, and its foam with the radii as finally scaled."""

    vertices: np.ndarray
    faces: np.ndarray
    volume: float
    foam: Foam
    warnings: tuple[str, ...] = ()
    drains: tuple[Drain, ...] = ()


def build_part(pattern: Pattern, foam: Foam, fill: float | None) -> Part:
    """The foam's part, with its radii scaled to the `fill`; or as they are, without one."""
    if fill is None:
        return _assemble(pattern, pattern.sized(foam, foam.radii, pattern.problem.job.goal.aim == "cushion"))
    settings, shape = pattern.problem.job.foam, pattern.problem.shape
    goal, surplus = fill * shape.volume, 0.0
    parts: list[Part] = []
    for _ in range(MOST_BUILDS):
        fitted, expected = fit(foam, pattern.close_volume, goal - surplus, settings)
        fitted = pattern.sized(foam, fitted.radii, keeps_volume=True)
        if parts and np.array_equal(fitted.radii, parts[-1].foam.radii):
            break
        parts.append(_assemble(pattern, fitted))
        if abs(parts[-1].volume / goal - 1) < pattern.fill_tolerance:
            break
        surplus = parts[-1].volume - expected
    part = min(parts, key=lambda part: abs(part.volume - goal))
    if abs(part.volume / goal - 1) > WORST_FILL and not settings.strut:
        lighter = [each.volume for each in parts if each.volume < goal]  # where more would close the holes at once
        raise refusal(max(lighter, default=part.volume) / shape.volume, settings)
    return part


def _assemble(pattern: Pattern, foam: Foam) -> Part:
    """Join, cut and drill; then link what is loose and open what is sealed, until nothing is."""
    problem = pattern.problem
    job, shape = problem.job, problem.shape
    crumb = min(job.foam.min_strut, job.foam.pad) ** 3
    pocket = max(job.print.drain, 2 * job.foam.min_strut) ** 3  # too small to drill into, so it is filled
    stays_sealed = bool(job.foam.skin and not job.print.drain)
    uncut, drains = pattern.solid(foam), with_image_drains(placed_drains(problem), problem.mirror)
    shells = _cut(problem, uncut, drains)
    for _ in range(MOST_DRILLINGS):
        loose = loose_pieces(shells, shape, crumb)
        struts = link_solids(shells, shape, loose, job.foam.min_strut / 2)
        holes = [] if stays_sealed else find_drains(problem, shells, np.flatnonzero(shells.volumes < -pocket))
        if not struts and not holes:
            break
        uncut, drains = (
            union([uncut, *with_image_solids(struts, problem.mirror)]),
            drains + with_image_drains(holes, problem.mirror),
        )
        shells = _cut(problem, uncut, drains)
    kept = main_pieces(shells, shape)
    if stays_sealed:
        kept = np.append(kept, np.flatnonzero(shells.volumes < -pocket))
    volume = float(shells.volumes[kept].sum())
    lost = float(shells.volumes[loose_pieces(shells, shape, crumb)].sum())
    return Part(*shells.only(kept), volume, foam, _warnings(problem, drains, lost), tuple(drains))


def _cut(problem: Problem, uncut: Manifold, drains: list[Drain]) -> Shells:
    room = kept_side(problem.shape.solid, problem.mirror) - union([drain.solid for drain in drains])
    sliver = min(SLIVER * problem.job.foam.min_strut, LARGEST_SLIVER)
    shells = shells_of((uncut ^ room).simplify(sliver))
    return find_shells(*glued(shells.vertices, shells.faces, problem.mirror, 2 * sliver)) if problem.mirror else shells


def _warnings(problem: Problem, drains: list[Drain], lost: float) -> tuple[str, ...]:
    warnings = []
    if pierced := sum(on_pad(problem, drain.mouth[None], drain.diameter).item() for drain in drains):
        warnings.append(f"Holes that let the part empty go through a pad: {pierced} of {len(drains)}.")
    if lost > NOTABLE_LOSS * problem.shape.volume:
        warnings.append(f"{lost:.3g} mm³ of loose material could not be linked to the part, and was left out.")
    step = np.spacing(np.float32(np.abs(problem.shape.bounds).max()))
    if step > NOTABLE_STEP * problem.job.foam.min_strut:
        warnings.append(
            f"The shape is so far from the origin that an STL rounds it to {step:.2g} mm. "
            "Export a 3MF, or move the shape nearer."
        )
    return tuple(warnings)
