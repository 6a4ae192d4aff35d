"""A quick estimate of a part's volume, without its mesh."""

from collections.abc import Callable

import numpy as np

from vfoam.foam.foam import Foam
from vfoam.patterns.struts.tubes import shape_tubes, tube_volume
from vfoam.patterns.walls.outline import Outline, across
from vfoam.patterns.walls.solid import wall_section
from vfoam.problem.problem import Problem
from vfoam.shape.volume import STEPS

WALL_SAMPLES = 40_000  # in the shape; they give the walls' volume to about 0.5%
MOST_TRIES = 400_000  # in the bounds of a shape that fills little of them


def gauge(problem: Problem) -> Callable[[Foam], float]:
    """The volume that a foam's part will have with its radii as they are, pads and skin included, to about 1%."""
    if problem.job.foam.pattern != "walls":
        return lambda foam: problem.plate_volume + strut_volume(problem, foam)
    low, high = problem.shape.bounds
    count = int(min(WALL_SAMPLES * np.prod(high - low) / problem.shape.volume, MOST_TRIES))
    points = low + (high - low) * ((0.5 + np.arange(count)[:, None] * STEPS) % 1)
    points = points[_in_room(problem, points)][:, across("xyz".index(problem.job.foam.axis))]
    share = (problem.shape.volume - problem.plate_volume) / max(len(points), 1)

    def with_walls(foam: Foam) -> float:
        section = wall_section(problem, foam)
        if section.is_empty():
            return problem.plate_volume
        return (
            problem.plate_volume + share * Outline.of(section, problem.job.foam.min_strut / 100).contains(points).sum()
        )

    return with_walls


def strut_volume(problem: Problem, foam: Foam) -> float:
    """What struts add to pads and skin."""
    if not len(foam.edges):
        return 0.0
    return tube_volume(shape_tubes(foam, problem.job.foam.min_strut / 2), lambda points: _in_room(problem, points))


def _in_room(problem: Problem, points: np.ndarray) -> np.ndarray:
    """Which points are in the shape, and in neither a pad nor the skin."""
    inside = problem.shape.contains(points)
    inside[inside] = problem.plate_field(points[inside]) < 0
    return inside
