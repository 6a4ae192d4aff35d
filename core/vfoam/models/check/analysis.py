"""The analysis of a finished part, on bricks as small as it needs and the budget allows."""

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq
from threadpoolctl import threadpool_limits

from vfoam.models.check.elasticity import behaviour
from vfoam.models.check.pieces import Pieces, split
from vfoam.models.check.scan import grid_around, scan
from vfoam.models.dissection import dissect
from vfoam.models.fronts import Front, plan
from vfoam.models.model import Behaviour
from vfoam.part.build import Part
from vfoam.problem import Problem
from vfoam.shape.surface import Surface

# Brick sizes, in thicknesses of the part: four times volume over area, which is the diameter of a strut.
FINE, COARSE, TOO_COARSE = 0.8, 1.5, 2.0
FEWEST_PIECES, MOST_PIECES = 8_000, 25_000
MOST_ENTRIES = 2e7  # of the factor, at 72 bytes each
LEAF = 8  # pieces in the smallest front
RUNS = 1e6  # about half a second's work; sparser rays sample struts unevenly, which reads soft


def analyse(problem: Problem, part: Part) -> Behaviour | None:
    """How the part bears the problem's loads, or None if it has too many slender struts to resolve."""
    area = Surface(part.vertices, part.faces).area
    thickness = 4 * part.volume / area
    least, most = (_size_for(count, part.volume, area) for count in (MOST_PIECES, FEWEST_PIECES))
    size = min(max(FINE * thickness, least), most)
    slender = problem.job.foam.pattern == "struts"
    with threadpool_limits(1):
        while not slender or size <= TOO_COARSE * thickness:
            pieces, tree = _divide(problem, part, area, size)
            if tree.entries <= MOST_ENTRIES:
                found = behaviour(problem, pieces, tree)
                warning = "The part is very fine for its size, so it may be less stiff and strong than reported."
                return replace(found, warnings=(warning,)) if size > COARSE * thickness else found
            size *= 1.05 * (tree.entries / MOST_ENTRIES) ** 0.4
    return None


def _size_for(count: int, volume: float, area: float) -> float:
    """The size of brick that gives about `count` pieces: those that the volume fills, and more along the surface."""
    return 1 / brentq(lambda per: volume * per**3 + 0.65 * area * per**2 - count, 0, (count / volume) ** (1 / 3))


def _divide(problem: Problem, part: Part, area: float, size: float) -> tuple[Pieces, Front]:
    assert problem.fixture is not None
    grid = grid_around(part.vertices, size, np.sqrt((part.volume / size + area / 4) / RUNS))
    pieces = split(scan(part.vertices, part.faces, grid), problem.fixture.triangles.mean(axis=1))
    return pieces, plan(pieces.nodes, dissect(pieces.bricks, pieces.links, LEAF, tries=3))
