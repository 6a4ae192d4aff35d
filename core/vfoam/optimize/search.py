"""The whole optimization: first the seeds and their radii, then a polish of every strut."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np

from vfoam.foam.foam import Builder, Design, Foam, Gradient, Pullback
from vfoam.foam.pattern import Pattern
from vfoam.models.equilibrium import Equilibrium
from vfoam.models.model import Analysis, Model
from vfoam.optimize import measures
from vfoam.optimize.aims.aim import Aim
from vfoam.optimize.descent import Limits, Step, descend
from vfoam.optimize.measures import Measure, State
from vfoam.optimize.regularity import WidthEnergy, shape_energy
from vfoam.optimize.split import split_busy_cells

SHAPE_SCALE = 40.0  # against ln(compliance). A quarter of this is 4% stiffer at w = 0.1, but shows the shape less
WIDTH_WEIGHT = 100.0  # keeps cells within a few percent of their widest
SEED_STRIDE = 0.1  # in cells; longer steps flip too many edges at once
JOINT_STRIDE = 0.03
JOINT_REACH = 0.2  # in cells, per round of the polish: straightens rows of struts, and the cells still show
SIZING_SHARE = 0.3  # of the iterations: radii alone settle within this
SPLIT_GAIN = 0.97  # a split must pay for the slower steps that follow
MOST_TO_SPLIT = 1000  # seeds; with more, a doubling could outgrow the memory that the job was checked for

Analyse = Callable[[np.ndarray, np.ndarray], tuple[Analysis, Pullback, Measure]]
"""The analysis, the map from its gradients to the points and radii, and the added volume with a gradient like its."""


@dataclass(frozen=True, eq=False)
class Iterate:
    """A design and its foam, with the compliance under the given cases and the part's volume, both by the model.

    The model counts `overcount` times the true volume of this kind of foam, and about as much too much stiffness.
    """

    design: Design
    foam: Foam
    compliance: float
    volume: float
    overcount: float


Stage = Callable[[Design], Iterator[Iterate]]


@dataclass(frozen=True, eq=False)
class Search:
    """`by_seeds` replaces the analytic gradients on seeds and radii."""

    pattern: Pattern
    model: Model
    aim: Aim
    by_seeds: Callable[[Design], Analysis] | None = None

    def __call__(self, design: Design) -> Iterator[Iterate]:
        """At most the job's iterations. A design that is polished already is polished further."""
        solver = self.pattern.problem.job.solver
        if not self.aim.moves:
            yield from islice(self.resize(design), max(round(SIZING_SHARE * solver.iterations), 1))
            return
        smooth_polish = partial(self._polish, smooth=design.foam is None)
        stages: list[Stage] = [self._move_seeds, self._split_and_move, smooth_polish, self._polish]
        every = list(zip(stages, self.aim.rounds, strict=True))
        rounds = every[:2] if solver.plain or not solver.polish else every if design.foam is None else every[2:]
        left, shares = solver.iterations, sum(share for _, share in rounds)
        for run, share in rounds:
            for iterate in islice(run(design), round(left * share / shares)):
                design, left = iterate.design, left - 1
                yield iterate
            shares -= share

    def resize(self, design: Design) -> Iterator[Iterate]:
        """Only the radii change, so that what the check found of the model's error stays true."""
        return (self._move_seeds if design.foam is None else self._polish)(design, still=True)

    def state(self, foam: Foam) -> State:
        return Equilibrium(self.model.analyse(foam), self.aim.cases)

    def overcount(self, analysis: Analysis) -> float:
        """The foam's own volume by the model, over the true one."""
        fixed, true = self.pattern.problem.plate_volume, self.pattern.volume(analysis.foam)
        own = analysis.volumes.sum() + self._added(analysis.foam).value - fixed
        return float(np.clip(own / max(true - fixed, 1e-3 * true), 0.5, 2))

    def _added(self, foam: Foam) -> Measure:
        volume, gradient = self.pattern.added_volume(foam)
        return Measure(volume, lambda: gradient)

    def _move_seeds(self, design: Design, still: bool = False) -> Iterator[Iterate]:
        pattern, problem, moves = self.pattern, self.pattern.problem, self._moves(still)
        room = problem.shape.bounds + [[-pattern.cell], [pattern.cell]]
        low, high = (np.where(moves, edge, design.seeds) for edge in room)
        stride = SEED_STRIDE * pattern.sizing.width(design.seeds)[:, None]
        limits = Limits(low, high, stride, *self._radius_bounds(design.seeds, design.radii))
        regularity = problem.job.foam.regularity
        energies: dict[Callable, float] = {
            partial(shape_energy, pattern): SHAPE_SCALE * regularity,
            WidthEnergy(pattern, len(design.seeds)): 0 if problem.job.solver.plain else WIDTH_WEIGHT,
        }

        def regular(objective: Measure, seeds: np.ndarray) -> Measure:
            objective = objective * max(1 - regularity, 0.01)
            for energy, weight in energies.items() if moves.any() else ():
                value, gradient = energy(seeds)
                objective += Measure(value, partial(Gradient, gradient, np.zeros(len(seeds)))) * weight
            return objective

        return self._descend(
            self._analyse_seeds,
            design.seeds,
            design.radii,
            limits,
            lambda step: Design(step.points, step.radii),
            self.aim.smooth_measures if moves.any() else self.aim.measures,
            regular,
        )

    def _split_and_move(self, design: Design) -> Iterator[Iterate]:
        """Splits the busy cells first, if that is stiffer for its weight at once."""
        solver = self.pattern.problem.job.solver
        wanted = solver.polish and not solver.plain and self.aim.splits and self._moves().all()
        least = self.pattern.radius_bounds[0]
        split = split_busy_cells(design, self.pattern, least) if wanted and len(design.seeds) <= MOST_TO_SPLIT else None
        if split and self._score(split) < SPLIT_GAIN * self._score(design):
            design = split
        yield from self._move_seeds(design)

    def _polish(self, design: Design, still: bool = False, smooth: bool = False) -> Iterator[Iterate]:
        pattern, regularity = self.pattern, self.pattern.problem.job.foam.regularity
        foam = pattern.complete(design.foam or pattern.build(design)[0])
        cells = pattern.sizing.width(foam.points)[:, None]
        reach = JOINT_REACH * cells * (1 - regularity) ** 2 * self._moves(still)
        bounds = self._radius_bounds(foam.points[foam.edges].mean(axis=1), foam.radii)
        limits = Limits(foam.points - reach, foam.points + reach, JOINT_STRIDE * cells, *bounds)
        analyse = partial(self._analyse_built, pattern.loosen(foam))
        return self._descend(
            analyse,
            foam.points,
            foam.radii,
            limits,
            lambda step: replace(design, foam=step.state.structure.foam),
            self.aim.smooth_measures if smooth else self.aim.measures,
        )

    def _radius_bounds(self, places: np.ndarray, radii: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        thickest = self.pattern.thickest_at(places)
        grown = np.minimum(self.aim.least_growth(places, self.pattern.cell) * radii, thickest)
        return np.maximum(grown, self.pattern.radius_bounds[0]), thickest

    def _descend(
        self,
        analyse: Analyse,
        points: np.ndarray,
        radii: np.ndarray,
        limits: Limits,
        design_of: Callable[[Step], Design],
        posed: Callable[[State, Measure], list[Measure]],
        regular: Callable[[Measure, np.ndarray], Measure] = lambda objective, _: objective,
    ) -> Iterator[Iterate]:
        fixed, overcount = self.pattern.problem.plate_volume, self.overcount(analyse(points, radii)[0])

        def evaluate(points: np.ndarray, radii: np.ndarray) -> tuple[State, list[Measure]]:
            analysis, pullback, added = analyse(points, radii)
            state = Equilibrium(analysis, self.aim.cases)
            own_volume = (measures.volume(state) + added + -fixed) * (1 / overcount)
            objective, *constraints = (each.pulled(pullback) for each in posed(state, own_volume))
            return state, [regular(objective, points), *constraints]

        for step in descend(evaluate, points, radii, limits):
            analysis, compliance = step.state.structure, step.state.compliance @ step.state.of_role("given")
            volume = fixed + (analysis.volumes.sum() + self._added(analysis.foam).value - fixed) / overcount
            yield Iterate(design_of(step), analysis.foam, float(compliance), float(volume), overcount)

    def _analyse_built(
        self, build: Builder, points: np.ndarray, radii: np.ndarray
    ) -> tuple[Analysis, Pullback, Measure]:
        foam, pullback = build(points, radii)
        return self.model.analyse(foam), pullback, self._added(foam)

    def _analyse_seeds(self, seeds: np.ndarray, radii: np.ndarray) -> tuple[Analysis, Pullback, Measure]:
        if self.by_seeds:
            foam, pullback = self.pattern.build(Design(seeds, radii))
            return self.by_seeds(Design(seeds, radii)), lambda gradient: gradient, self._added(foam).pulled(pullback)
        return self._analyse_built(lambda *at: self.pattern.build(Design(*at)), seeds, radii)

    def _score(self, design: Design) -> float:
        """Compliance times the foam's own volume, which scaling the radii changes little."""
        state = self.state(self.pattern.build(design)[0])
        return measures.compliance(state).value * (state.structure.volumes.sum() - self.pattern.problem.plate_volume)

    def _moves(self, still: bool = False) -> np.ndarray:
        """Along which axes seeds and joints move."""
        return self.pattern.moves & (self.pattern.problem.job.solver.move_seeds and not still)
