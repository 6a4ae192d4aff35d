"""The analysis of a finished part, on bricks as small as it needs and the budget allows."""

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq
from threadpoolctl import threadpool_limits

from vfoam.linalg.dissection import dissect
from vfoam.linalg.fronts import Plan, plan
from vfoam.models.check.elasticity import behaviour
from vfoam.models.check.pieces import Pieces, split
from vfoam.models.check.scan import grid_around, scan
from vfoam.models.model import Behaviour
from vfoam.part.build import Part
from vfoam.problem.problem import Problem
from vfoam.shape.surface import Surface

# Brick sizes, in thicknesses of the part: four times volume over area, which is the diameter of a strut.
FINE = 0.8  # one grid is enough up to here, on the jobs of benchmarks/accuracy.py
COARSE = 1.5  # and two grids up to here
CURVED = 0.2  # the share of curved strain at which FINE bricks neither lock nor sag; finer ones need less easing
WIDER = 1.6  # the second grid against the first: it adds a third to the time

SLENDER = 0.15  # the fill below which beams stand in for a grid that is too coarse
FEWEST_PIECES, MOST_PIECES = 6_000, 13_000  # a few seconds, and about ten
MOST_ENTRIES = 1.5e7  # of the factor, at 72 bytes each; with the fronts that comes to about 2 GB
RUNS = 1e6  # about half a second's work; sparser rays sample struts unevenly, which reads soft
LEAF = 8  # pieces in the smallest front

ROUGH = "The foam is very fine for its size, so the part may be less stiff and less strong than reported."


def analyse(problem: Problem, part: Part) -> Behaviour | None:
    """How the part bears the problem's loads, or None if it has too many slender struts to resolve."""
    area = Surface(part.vertices, part.faces).area
    thickness = 4 * part.volume / area
    least, most = (_size_for(count, part.volume, area) for count in (MOST_PIECES, FEWEST_PIECES))
    size = min(max(FINE * thickness, least), most)
    foam = problem.job.foam
    slender = foam.pattern == "struts" and not foam.skin and foam.fill < SLENDER
    with threadpool_limits(1):
        while size <= COARSE * thickness or not slender:
            pieces, tree = _divide(problem, part, area, size)
            if tree.root.entries <= MOST_ENTRIES:
                break
            size *= 1.03 * (tree.root.entries / MOST_ENTRIES) ** 0.35
        else:
            return None
        found = behaviour(problem, pieces, tree, np.clip(CURVED * (FINE * thickness / size) ** 2, CURVED, 1))
        if size > FINE * thickness:
            found = extrapolate(found, behaviour(problem, *_divide(problem, part, area, WIDER * size), CURVED))
    return replace(found, warnings=(ROUGH,)) if size > COARSE * thickness else found


def _size_for(count: int, volume: float, area: float) -> float:
    """The size of brick that gives about `count` pieces: those that the volume fills, and more along the surface."""
    full = (volume / count) ** (1 / 3)
    return full / brentq(lambda share: share**3 + 0.65 * area / (count * full**2) * share**2 - 1, 0, 1)


def _divide(problem: Problem, part: Part, area: float, size: float) -> tuple[Pieces, Plan]:
    assert problem.fixture is not None
    grid = grid_around(part.vertices, size, np.sqrt((part.volume / size + area / 4) / RUNS))
    pieces = split(scan(part.vertices, part.faces, grid), problem.fixture.triangles.mean(axis=1))
    return pieces, plan(pieces.nodes, dissect(pieces.bricks, pieces.nodes, LEAF, tries=3))


def extrapolate(fine: Behaviour, wide: Behaviour) -> Behaviour:
    """To bricks of no size. Wide ones read too stiff, by a factor whose logarithm goes with their size squared."""

    def factor(on_fine: np.ndarray, on_wide: np.ndarray) -> np.ndarray:
        ratio = np.divide(on_fine, on_wide, out=np.ones_like(on_fine), where=on_wide > 0)
        return np.maximum(ratio, 1) ** (1 / (WIDER**2 - 1))

    softer = factor(fine.compliance, wide.compliance)
    higher = factor(*(np.quantile(each.stress, 0.99, axis=1) for each in (fine, wide)))
    return replace(
        fine,
        compliance=softer * fine.compliance,
        displacement=softer[:, None, None] * fine.displacement,
        stress=higher[:, None] * fine.stress,
    )
