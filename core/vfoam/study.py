"""A problem with the pattern and the model that its job chooses, and the even foam that it starts from."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from vfoam.foam.foam import Design, Foam
from vfoam.foam.pattern import Pattern
from vfoam.models.beam.model import BeamModel
from vfoam.models.model import Model
from vfoam.models.solid.choice import prefers_solid
from vfoam.models.solid.difference import by_difference
from vfoam.models.solid.model import SolidModel
from vfoam.optimize.search import Search
from vfoam.part.fill import fit, refusal
from vfoam.patterns.choice import pattern_of
from vfoam.problem.problem import Problem
from vfoam.progress import Progress, Watcher

COMPLETION = 1.1  # room to leave for what `complete` adds to the thinnest foam: up to a tenth on ears and horns


@dataclass(frozen=True, eq=False)
class Study:
    """The `sketch` has even seeds, and about the right radius."""

    problem: Problem
    pattern: Pattern
    sketch: Design

    def finished(self, design: Design) -> Foam:
        return self.pattern.complete(design.foam or self.pattern.build(design)[0])

    @cached_property
    def even_foam(self) -> Foam:
        """Even cells with one radius, at the job's fill."""
        settings = self.problem.job.foam
        return fit(
            self.finished(self.sketch), self.pattern.volume, settings.fill * self.problem.shape.volume, settings
        )[0]

    @cached_property
    def even(self) -> Design:
        radii = self.even_foam.radii if len(self.even_foam.radii) else self.sketch.radii
        return Design(self.sketch.seeds, np.full(len(self.sketch.seeds), radii.mean()))

    @cached_property
    def model_name(self) -> str:
        """Walls have no beams."""
        asked = self.problem.job.solver.model
        solid = self.even_foam.axis is not None or asked == "solid"
        solid = solid or (asked == "auto" and prefers_solid(self.problem, self.even_foam))
        return "solid" if solid else "beam"

    @cached_property
    def beams(self) -> BeamModel:
        return BeamModel(self.problem, self.pattern.cell)

    @cached_property
    def model(self) -> Model:
        return self.beams if self.model_name == "beam" else SolidModel(self.problem, self.even_foam)

    def model_warnings(self, foam: Foam) -> tuple[str, ...]:
        """What the solid model has to say about its own mesh, if it guided the run."""
        guided = self.problem.job.solver.iterations and self.model_name == "solid"
        return self.model.warnings(foam) if guided and isinstance(self.model, SolidModel) else ()

    def cells_in_use(self, design: Design) -> int:
        """How many seeds have a cell inside the shape."""
        samples = self.pattern.samples(20 * len(design.seeds), np.random.default_rng(0))
        return len(np.unique(cKDTree(design.seeds).query(samples)[1]))

    @cached_property
    def search(self) -> Search:
        search = Search(self.problem, self.pattern, self.model, self.even_foam)
        if isinstance(self.model, SolidModel) and self.problem.job.solver.gradient == "difference":
            return replace(search, by_seeds=by_difference(self.model, self.pattern))
        return search


def study_of(problem: Problem) -> Study:
    """Raises JobError where even the thinnest foam has more than the job's fill."""
    settings, pattern, fixed = problem.job.foam, pattern_of(problem), problem.plate_volume
    seeds, least = pattern.even_seeds(settings.cells, settings.variation), settings.min_strut / 2
    room = settings.fill * problem.shape.volume - fixed
    foam = pattern.build(Design(seeds, np.full(len(seeds), least)))[0]
    thinnest = max(pattern.volume(foam) - fixed, 1e-3 * room)
    if COMPLETION * thinnest > room:
        raise refusal((fixed + COMPLETION * thinnest) / problem.shape.volume, settings)
    radius = least * (room / thinnest) ** (1 / foam.growth)
    radius = max(min(radius, settings.max_strut / 2 or pattern.cell / 2), least)
    return Study(problem, pattern, Design(seeds, np.full(len(seeds), radius)))


def optimize(study: Study, design: Design, watch: Watcher) -> tuple[Design, list[dict]]:
    """The best design, and a row for the even foam and for each iteration. The watcher may stop it early."""
    job = study.problem.job
    if not job.solver.iterations or not len(study.even_foam.edges):
        return design, []
    if watch(Progress("Setting up the analysis", 0.02, foam=study.even_foam)):
        return design, []
    even = study.model.respond(study.even_foam).compliance
    history = [{"iteration": 0, "compliance_Nmm": even, "fill": job.foam.fill, "gain": 1.0}]
    for count, iterate in enumerate(study.search(design), start=1):
        design, gain = iterate.best, even / iterate.compliance
        history.append({"iteration": count, "compliance_Nmm": iterate.compliance, "fill": iterate.fill, "gain": gain})
        if watch(
            Progress("Optimizing", 0.05 + 0.54 * count / job.solver.iterations, count, gain, iterate.foam, design)
        ):
            break
    return design, history
