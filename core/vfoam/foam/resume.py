"""Going on from an earlier design."""

import numpy as np

from vfoam.foam.foam import Design
from vfoam.job.errors import JobError
from vfoam.problem.problem import Problem


def check_start(problem: Problem, design: Design) -> None:
    """Refuse to go on from a design that was made for another shape, scale or pattern."""
    foam, shape = problem.job.foam, problem.shape
    axis = "xyz".index(foam.axis) if foam.pattern == "walls" else None
    across = [each for each in range(3) if each != axis]
    low, high = shape.bounds[:, across]
    seeds = design.seeds[:, across]
    fits = ((seeds >= low) & (seeds <= high)).all(axis=1).mean() > 0.2
    fits &= np.ptp(seeds, axis=0).max() > 0.2 * (high - low).max()
    if design.foam is not None:
        fits &= design.foam.axis == axis
        fits &= axis is not None or np.mean(shape.depth(design.foam.points) > -foam.min_strut) > 0.95
    if not fits:
        raise JobError("The design to start from was made for another shape, scale or pattern. Run without it.")
