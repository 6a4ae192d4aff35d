"""The whole optimization: first the seeds and their radii, then a polish of every strut."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np

from vfoam.foam.foam import Design, Foam
from vfoam.foam.pattern import Pattern
from vfoam.models.model import Model, Response
from vfoam.optimize.descent import Goal, Limits, Respond, Step, descend, through
from vfoam.optimize.regularity import WidthEnergy, shape_energy
from vfoam.optimize.split import split_busy_cells
from vfoam.problem.problem import Problem

SHAPE_SCALE = 40.0  # against ln(compliance). A quarter of this is 4% stiffer at w = 0.1, but shows the shape less
WIDTH_WEIGHT = 100.0  # keeps cells within a few percent of their widest
SEED_STRIDE = 0.1  # in cells; longer steps flip too many edges at once
JOINT_STRIDE = 0.03
JOINT_REACH = 0.2  # in cells, per round of the polish: straightens rows of struts, and the cells still show
SEED_ROUNDS = (0.2, 0.35)  # shares of the iterations. Each round starts with the volume gauged anew
POLISH_ROUNDS = (0.2, 0.25)
SPLIT_GAIN = 0.97  # a split must pay for the slower steps that follow
MOST_TO_SPLIT = 1000  # seeds; with more, a doubling could outgrow the memory that the job was checked for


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
    even_foam: Foam
    by_seeds: Callable[[Design], Response] | None = None

    def __call__(self, design: Design) -> Iterator[Iterate]:
        """At most the job's iterations. A design that is polished already is polished further."""
        solver = self.problem.job.solver
        moving = zip((self._move_seeds, self._split_and_move), SEED_ROUNDS, strict=True)
        rounds = list(moving) if design.foam is None or not solver.polish else []
        rounds += [(self._polish, share) for share in POLISH_ROUNDS if solver.polish]
        left, shares = solver.iterations, sum(share for _, share in rounds)
        for run, share in rounds:
            for iterate in islice(run(design), round(left * share / shares)):
                design, left = iterate.best, left - 1
                yield iterate
            shares -= share

    def _move_seeds(self, design: Design) -> Iterator[Iterate]:
        job, cell, bounds = self.problem.job, self.pattern.cell, self.problem.shape.bounds
        low, high = (np.where(self._moves, edge, design.seeds) for edge in (bounds[0] - cell, bounds[1] + cell))
        limits, weight = Limits(low, high, SEED_STRIDE * cell, *self.pattern.radius_bounds), job.foam.regularity
        width_energy = WidthEnergy(self.pattern, len(design.seeds))

        def penalty(seeds: np.ndarray) -> tuple[float, np.ndarray]:
            (shape, d_shape), (width, d_width) = shape_energy(self.pattern, seeds), width_energy(seeds)
            scale = SHAPE_SCALE * weight
            return scale * shape + WIDTH_WEIGHT * width, scale * d_shape + WIDTH_WEIGHT * d_width

        goal = replace(self._goal(self.pattern.build(design)[0]), weight=max(1 - weight, 0.01), penalty=penalty)
        steps = descend(self._respond_to_seeds(), design.seeds, design.radii, limits, goal)
        yield from self._iterates(steps, goal, lambda step: Design(step.points, step.radii))

    def _split_and_move(self, design: Design) -> Iterator[Iterate]:
        """Splits the busy cells first, if that is stiffer for its weight at once."""
        wanted = self.problem.job.solver.polish and self._moves.all() and len(design.seeds) <= MOST_TO_SPLIT
        split = split_busy_cells(design, self.pattern, self.pattern.radius_bounds[0]) if wanted else None
        if split and self._score(split) < SPLIT_GAIN * self._score(design):
            design = split
        yield from self._move_seeds(design)

    def _polish(self, design: Design) -> Iterator[Iterate]:
        cell, foam = self.pattern.cell, self.pattern.complete(design.foam or self.pattern.build(design)[0])
        reach = JOINT_REACH * cell * (1 - self.problem.job.foam.regularity) ** 2 * self._moves
        limits = Limits(foam.points - reach, foam.points + reach, JOINT_STRIDE * cell, *self.pattern.radius_bounds)
        goal = self._goal(foam)
        steps = descend(through(self.pattern.loosen(foam), self.model), foam.points, foam.radii, limits, goal)
        yield from self._iterates(steps, goal, lambda step: Design(design.seeds, design.radii, step.foam))

    def _iterates(self, steps: Iterator[Step], goal: Goal, design_of: Callable[[Step], Design]) -> Iterator[Iterate]:
        """Material that the model counts twice in the volume, it counts twice in the stiffness too."""
        best, overcount = next(steps), (goal.volume - goal.fixed) / (self._even_goal.volume - goal.fixed)
        for step in steps:
            best = min(best, step, key=lambda each: each.merit)
            fill = self.problem.job.foam.fill * step.response.volume / goal.volume
            yield Iterate(step.foam, step.response.compliance * overcount, fill, design_of(best))

    def _respond_to_seeds(self) -> Respond:
        def build(seeds: np.ndarray, radii: np.ndarray) -> tuple[Foam, Callable]:
            return self.pattern.build(Design(seeds, radii))

        if by_seeds := self.by_seeds:
            return lambda seeds, radii: (build(seeds, radii)[0], by_seeds(Design(seeds, radii)))
        return through(build, self.model)

    def _goal(self, foam: Foam) -> Goal:
        """The volume by the model at which a foam like this one truly has the job's fill."""
        fixed, wanted = self.problem.plate_volume, self.problem.job.foam.fill * self.problem.shape.volume
        ratio = (self.model.respond(foam).volume - fixed) / max(self.pattern.volume(foam) - fixed, 1e-3 * wanted)
        return Goal(fixed + float(np.clip(ratio, 0.5, 2)) * (wanted - fixed), fixed)

    def _score(self, design: Design) -> float:
        """Compliance times the foam's own volume, which scaling the radii changes little."""
        response = self.model.respond(self.pattern.build(design)[0])
        return response.compliance * (response.volume - self.problem.plate_volume)

    @cached_property
    def _even_goal(self) -> Goal:
        return self._goal(self.even_foam)

    @property
    def _moves(self) -> np.ndarray:
        """Along which axes seeds and joints move."""
        return self.pattern.moves & self.problem.job.solver.move_seeds
