"""Which way up a part prints best: little to hold up, and no great pull across its layers."""

import numpy as np

from vfoam.foam.foam import Foam
from vfoam.job.job import direction_of
from vfoam.job.settings import DIRECTIONS
from vfoam.problem.problem import Problem

# What a direction costs, against the logarithm of its safety factor. So a part may be a fifth weaker for the sake of
OUTSIDE = 2.0  # supports under a tenth less of the shape's surface,
INSIDE = 1.0  # or a fifth less of its struts and plates that leans too far;
NO_BASE = 0.15  # and a seventh for a flat to stand on,
BASE = 0.02  # which is this share of the surface.
AMPLE = 2.0  # times the safety factor asked for: more strength than this is worth no trouble
CLEARLY = 0.1  # better than the job's own direction, or that stays


def best_up(problem: Problem, foam: Foam, safety: np.ndarray | None = None) -> str:
    """One of the six directions. `safety` (3,) is the part's safety factor with its layers across x, y and z."""
    job = problem.job
    if job.print.process == "powder":
        return job.print.up
    standing = [name for name in DIRECTIONS if foam.axis is None or name[-1] == "xyz"[foam.axis]]
    if job.print.self_supporting and job.print.process == "filament":
        standing = [name for name in standing if name[-1] not in job.foam.mirror]
    costs = {name: _trouble(problem, foam, direction_of(name)) - CLEARLY * (name == job.print.up) for name in standing}
    if safety is not None and job.print.process == "filament":
        worth = np.log(np.minimum(safety, AMPLE * job.goal.safety_factor))
        costs = {name: cost - worth["xyz".index(name[-1])] for name, cost in costs.items()}
    return min(costs, key=costs.__getitem__)


def _trouble(problem: Problem, foam: Foam, up: np.ndarray) -> float:
    shape, settings = problem.shape, problem.job.print
    steepest = np.sin(np.radians(settings.overhang))
    heights = shape.triangles @ up
    on_bed = heights.max(axis=1) < heights.min() + 1e-3 * shape.size
    outside = shape.areas[(shape.normals @ up < -steepest) & ~on_bed].sum() / shape.area
    cost = OUTSIDE * outside + NO_BASE * max(1 - shape.areas[on_bed].sum() / (BASE * shape.area), 0)
    if settings.process != "filament":
        return cost

    plates = [shape] if problem.job.foam.skin else [pad.patch for pad in problem.pads]
    ceilings = sum(each.areas[each.normals @ up > steepest].sum() for each in plates)
    rises = np.abs(np.diff((foam.points @ up)[foam.edges], axis=1)[:, 0])
    leaning = (rises < np.sqrt(1 - steepest**2) * foam.lengths) & (foam.axis is None)
    ribs = ceilings / settings.bridge  # their length
    return cost + INSIDE * (foam.lengths[leaning].sum() + ribs) / max(foam.lengths.sum() + ribs, 1e-300)
