"""A problem with the pattern and the model that its job chooses, and the even foam that it starts from."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from vfoam.foam.foam import Design, Foam, Pattern
from vfoam.foam.seeds import even_seeds
from vfoam.foam.struts import Struts
from vfoam.foam.walls import Walls
from vfoam.models.beam.model import BeamModel
from vfoam.models.model import Model
from vfoam.optimize.search import Search
from vfoam.part.fill import fit, refusal
from vfoam.part.volume import gauge
from vfoam.problem import Problem
from vfoam.progress import Progress, Watcher


@dataclass(frozen=True, eq=False)
class Study:
    """`gauge` estimates the volume of a foam's part. `even` has one radius, which gives `even_foam` the job's fill."""

    problem: Problem
    pattern: Pattern
    gauge: Callable[[Foam], float]
    even: Design
    even_foam: Foam

    @cached_property
    def model_name(self) -> str:
        """Walls have no beams; for struts, `auto` takes the beam model."""
        return "solid" if self.pattern.axis is not None or self.problem.job.solver.model == "solid" else "beam"

    @cached_property
    def beams(self) -> BeamModel:
        return BeamModel(self.problem, self.pattern.cell)

    @cached_property
    def model(self) -> Model:
        if self.model_name == "beam":
            return self.beams
        from vfoam.models.solid.model import SolidModel  # TetGen is slow to import

        return SolidModel(self.problem, self.even_foam)

    @cached_property
    def even_compliance(self) -> float:
        return self.model.respond(self.even_foam).compliance

    @property
    def even_reference(self) -> float:
        """The even foam's compliance for the report. A solid mesh reads thin struts too stiff, so beams are used."""
        return self.beams.respond(self.even_foam).compliance if self.pattern.axis is None else self.even_compliance

    def model_warnings(self, foam: Foam) -> tuple[str, ...]:
        """What the solid model has to say about its own mesh, if it guided the run."""
        return (
            self.model.behaviour(foam).warnings
            if self.model_name == "solid" and self.problem.job.solver.iterations
            else ()
        )

    def cells_in_use(self, design: Design) -> int:
        """How many seeds have a cell inside the shape."""
        samples = self.pattern.samples(20 * len(design.seeds), np.random.default_rng(0))
        return len(np.unique(cKDTree(design.seeds).query(samples)[1]))

    @cached_property
    def search(self) -> Search:
        search = Search(self.problem, self.pattern, self.model, self.gauge, self.even_foam)
        if self.model_name == "beam" or self.problem.job.solver.gradient == "analytic":
            return search
        from vfoam.models.solid.difference import by_difference

        return replace(search, by_seeds=by_difference(self.model, self.pattern))  # type: ignore[arg-type]


def study_of(problem: Problem) -> Study:
    """Raises JobError where no even foam has the job's fill."""
    settings, volume_of = problem.job.foam, gauge(problem)
    pattern: Pattern = Walls(problem) if settings.pattern == "walls" else Struts(problem)
    seeds, goal = even_seeds(pattern, settings.cells, settings.variation), settings.fill * problem.shape.volume

    def foam_of(radius: float) -> Foam:
        return pattern.complete(pattern.build(Design(seeds, np.full(len(seeds), radius)))[0])

    thinnest = foam_of(settings.min_strut / 2)
    if (least := volume_of(thinnest)) > goal:
        raise refusal(least / problem.shape.volume, settings)
    share = (goal - problem.plate_volume) / max(least - problem.plate_volume, 1e-3 * goal)
    guess = min(settings.min_strut / 2 * share ** (1 / 2 if pattern.axis is None else 1), pattern.cell / 2)
    foam = fit(foam_of(max(guess, settings.min_strut / 2)), volume_of, goal, settings)[0]
    radius = foam.radii.mean() if len(foam.radii) else settings.min_strut / 2
    return Study(problem, pattern, volume_of, Design(seeds, np.full(len(seeds), radius)), foam)


def optimize(study: Study, design: Design, watch: Watcher) -> tuple[Design, list[dict]]:
    """The best design, and a row for the even foam and for each iteration. The watcher may stop it early."""
    job = study.problem.job
    if not job.solver.iterations or not len(study.even_foam.edges):
        return design, []
    watch(Progress("Setting up the analysis", 0.02, foam=study.even_foam))
    history = [{"iteration": 0, "compliance_Nmm": study.even_compliance, "fill": job.foam.fill, "gain": 1.0}]
    for count, iterate in enumerate(study.search(design), start=1):
        design, gain = iterate.best, study.even_compliance / iterate.compliance
        history.append({"iteration": count, "compliance_Nmm": iterate.compliance, "fill": iterate.fill, "gain": gain})
        if watch(Progress("Optimizing", 0.05 + 0.6 * count / job.solver.iterations, count, gain, iterate.foam, design)):
            break
    return design, history
