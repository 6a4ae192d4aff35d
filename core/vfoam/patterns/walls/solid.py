"""Walls and their rim as a solid."""

import numpy as np
from manifold3d import CrossSection, JoinType, Manifold

from vfoam.foam.foam import Foam
from vfoam.problem.problem import Problem
from vfoam.shape.outline import across, shadow

CAP_SIDES = 8
"""The sides of the half circle at each end of a wall; they keep within 2% of it."""

ROUNDEST, MOST_FILLET = 0.9, 12.0
"""A molten hole's corners have this share of its inner radius, up to so many half thicknesses of the usual wall."""


def wall_solid(problem: Problem, foam: Foam) -> Manifold:
    """The walls, reaching past the shape at both ends and at the rim, so that the cut leaves the shape's own faces."""
    assert foam.axis is not None
    thinnest, (low, high) = problem.job.foam.min_strut, problem.shape.bounds[:, foam.axis]
    section = wall_section(problem, foam)
    solid = section.extrude(high - low + 2 * thinnest).translate((0, 0, low - thinnest))
    return solid.transform(np.eye(4)[[*across(foam.axis), foam.axis, 3]].T[:3])


def wall_section(problem: Problem, foam: Foam) -> CrossSection:
    """The walls seen along their axis. A thinnest rim on the exact outline backs the foam's own, which is coarser."""
    assert foam.axis is not None
    thinnest = problem.job.foam.min_strut
    section = CrossSection(list(capsules(foam.points[:, across(foam.axis)][foam.edges], foam.radii)))
    if not problem.job.foam.skin:
        outline = shadow(problem.shape, foam.axis).simplify(thinnest / 100)
        section += outline.offset(thinnest) - outline.offset(-thinnest)
    section = _without_slits(section, thinnest / 2)
    if problem.job.foam.style == "organic":
        section = _rounded(
            section,
            ROUNDEST * problem.job.foam.blend,
            MOST_FILLET * float(np.median(foam.radii) if len(foam.radii) else 0),
        )
    return section.simplify(thinnest / 100)


def capsules(segments: np.ndarray, radii: np.ndarray) -> np.ndarray:
    """An anticlockwise polygon (m, k, 2) round each of the segments (m, 2, 2)."""
    vectors = segments[:, 1] - segments[:, 0]
    half = np.linspace(np.pi / 2, 3 * np.pi / 2, CAP_SIDES + 1)
    angles = np.arctan2(vectors[:, 1], vectors[:, 0])[:, None] + np.r_[half, half + np.pi]
    spokes = radii[:, None, None] * np.stack([np.cos(angles), np.sin(angles)], axis=2)
    return np.repeat(segments, CAP_SIDES + 1, axis=1) + spokes


def _without_slits(section: CrossSection, width: float) -> CrossSection:
    """The section with every hole filled that is nowhere `width` wide, as no nozzle would leave it open."""
    loops = section.to_polygons()
    holes = (CrossSection([loop[::-1].copy()]) for loop in loops)
    return CrossSection(
        [loop for loop, hole in zip(loops, holes, strict=True) if hole.is_empty() or hole.offset(-width / 2).area()]
    )


def _rounded(section: CrossSection, share: float, most: float) -> CrossSection:
    """The section with the corners of each hole rounded, by a `share` of its inner radius or of `most`."""
    loops = []
    for loop in section.to_polygons():
        hole = CrossSection([loop[::-1].copy()])
        rim = np.linalg.norm(loop - np.roll(loop, 1, axis=0), axis=1).sum()
        radius = share * min(2 * hole.area() / rim, most)  # exact for a polygon round a circle
        rounded = hole.offset(-radius).offset(radius, JoinType.Round, 2.0, 4 * CAP_SIDES)
        loops += [each[::-1].copy() for each in rounded.to_polygons()] or [loop]
    return CrossSection(loops)
