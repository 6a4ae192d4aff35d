"""The whole optimization: first the seeds and their radii, then a polish of every strut."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np

from vfoam.foam.foam import Design, Foam, Pattern
from vfoam.models.model import Model, Response
from vfoam.optimize.descent import Goal, Limits, Respond, Step, descend, through
from vfoam.optimize.regularity import Regularity
from vfoam.problem import Problem

SHAPE_SCALE = 10.0  # makes the shape energy comparable with ln(compliance), so that w = 0.5 is a fair compromise
WIDTH_WEIGHT = 100.0  # keeps cells within a few percent of their widest
SEED_STRIDE = 0.1  # in cells; longer steps flip too many edges at once
JOINT_STRIDE = 0.03
JOINT_REACH = 0.3  # in cells, per round of the polish: straightens rows of struts, and the cells still show
THICKEST = 0.4  # radius, in cells
SEED_ROUNDS = (0.2, 0.4)  # shares of the iterations. Each round starts with the volume gauged anew
POLISH_ROUNDS = (0.2, 0.2)


@dataclass(frozen=True, eq=False)
class Iterate:
    """The present `foam`, its compliance and fill by the model, and the `best` design so far."""

    foam: Foam
    compliance: float
    fill: float
    best: Design


@dataclass(frozen=True, eq=False)
class Search:
    """`gauge` gives the part's true volume, and `by_seeds` replaces the analytic slopes on seeds and radii."""

    problem: Problem
    pattern: Pattern
    model: Model
    gauge: Callable[[Foam], float]
    by_seeds: Callable[[Design], Response] | None = None

    def __call__(self, design: Design) -> Iterator[Iterate]:
        """At most the job's iterations. A design that is polished already is polished further."""
        solver = self.problem.job.solver
        moving = [(self._move_seeds, share) for share in SEED_ROUNDS if design.foam is None or not solver.polish]
        rounds = moving + [(self._polish, share) for share in POLISH_ROUNDS if solver.polish]
        left, shares = solver.iterations, sum(share for _, share in rounds)
        for run, share in rounds:
            for iterate in islice(run(design), round(left * share / shares)):
                design, left = iterate.best, left - 1
                yield iterate
            shares -= share

    def _move_seeds(self, design: Design) -> Iterator[Iterate]:
        job, cell, bounds = self.problem.job, self.pattern.cell, self.problem.shape.bounds
        free = self._free_axes * job.solver.move_seeds
        low, high = (np.where(free, edge, design.seeds) for edge in (bounds[0] - cell, bounds[1] + cell))
        weight = job.foam.regularity
        energy = Regularity(self.pattern, len(design.seeds))
        penalty = partial(energy, shape=SHAPE_SCALE * weight, width=WIDTH_WEIGHT)
        limits = Limits(low, high, SEED_STRIDE * cell, *self._radius_bounds)
        goal = Goal(
            self._volume(self.pattern.build(design)[0]), self.problem.plate_volume, max(1 - weight, 0.01), penalty
        )
        steps = descend(self._respond_to_seeds(), design.seeds, design.radii, limits, goal)
        return self._iterates(steps, goal, lambda step: Design(step.points, step.radii))

    def _polish(self, design: Design) -> Iterator[Iterate]:
        job, cell = self.problem.job, self.pattern.cell
        foam = self.pattern.complete(design.foam or self.pattern.build(design)[0])
        reach = JOINT_REACH * cell * (1 - job.foam.regularity) ** 2 * self._free_axes * job.solver.move_seeds
        limits = Limits(foam.points - reach, foam.points + reach, JOINT_STRIDE * cell, *self._radius_bounds)
        goal = Goal(self._volume(foam), self.problem.plate_volume)
        steps = descend(through(self.pattern.loosen(foam), self.model), foam.points, foam.radii, limits, goal)
        return self._iterates(steps, goal, lambda step: Design(design.seeds, design.radii, step.foam))

    def _iterates(self, steps: Iterator[Step], goal: Goal, design_of: Callable[[Step], Design]) -> Iterator[Iterate]:
        best = next(steps)
        for step in steps:
            best = min(best, step, key=lambda each: each.merit)
            fill = self.problem.job.foam.fill * step.response.volume / goal.volume
            yield Iterate(step.foam, step.response.compliance, fill, design_of(best))

    def _respond_to_seeds(self) -> Respond:
        def build(seeds: np.ndarray, radii: np.ndarray) -> tuple[Foam, Callable]:
            return self.pattern.build(Design(seeds, radii))

        if by_seeds := self.by_seeds:
            return lambda seeds, radii: (build(seeds, radii)[0], by_seeds(Design(seeds, radii)))
        return through(build, self.model)

    def _volume(self, foam: Foam) -> float:
        """The volume by the model at which a foam like this one truly has the job's fill."""
        fixed, wanted = self.problem.plate_volume, self.problem.job.foam.fill * self.problem.shape.volume
        ratio = (self.model.respond(foam).volume - fixed) / max(self.gauge(foam) - fixed, 1e-3 * wanted)
        return fixed + float(np.clip(ratio, 0.5, 2)) * (wanted - fixed)

    @property
    def _free_axes(self) -> np.ndarray:
        return np.arange(3) != self.pattern.axis

    @property
    def _radius_bounds(self) -> tuple[float, float]:
        settings = self.problem.job.foam
        thickest = settings.max_strut / 2 or max(THICKEST, settings.fill) * self.pattern.cell
        return settings.min_strut / 2, max(settings.min_strut / 2, thickest)
