"""The steps of one run, told to its watcher as they go."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from vfoam.foam.foam import Design, Foam
from vfoam.foam.resume import made_with
from vfoam.optimize.aims.aim import Aim
from vfoam.optimize.search import Iterate
from vfoam.part.build import Part
from vfoam.progress import Progress, Watcher
from vfoam.study import Study

OPTIMIZED = 0.6  # the share of a run that is done when the first part is built
CORRECTING = 10  # the most iterations of one correction


class Run:
    """`history` has a row for the even foam and for each iteration. Once `stopped`, nothing more is optimized."""

    def __init__(self, study: Study, watch: Watcher) -> None:
        self.study, self._watch, self._fraction = study, watch, 0.0
        self.history: list[dict] = []
        self.stopped = not study.problem.job.solver.iterations or not len(study.even_foam.edges)

    def tell(
        self, stage: str, foam: Foam | None = None, design: Design | None = None, part: Part | None = None
    ) -> None:
        """Of a stage after the first optimization. Each takes a share of what is left, as their number is not known."""
        self._fraction = max(OPTIMIZED, 1 - 0.7 * (1 - self._fraction))
        self._say(stage, foam=foam, design=design and self.stamped(design), part=part)

    def stamped(self, design: Design) -> Design:
        return replace(design, made_with=made_with(self.study.problem))

    def optimize(self, design: Design) -> Design:
        study, self._fraction = self.study, 0.02
        if self.stopped or self._say("Setting up the analysis", foam=study.even_foam):
            return design
        search = study.search(study.aim)
        even = search.state(study.even_foam)
        self._even_overcount = search.overcount(even.structure)
        self._record(float(even.compliance @ even.of_role("given")), study.even_volume)
        del even  # its factor may take a gigabyte
        return self._follow(
            search(design), design, "Optimizing", (OPTIMIZED - 0.03) / study.problem.job.solver.iterations
        )

    def correct(self, aim: Aim, design: Design) -> Design:
        return self._follow(islice(self.study.search(aim).resize(design), CORRECTING), design, "Correcting the part", 0)

    def _follow(self, iterates: Iterator[Iterate], design: Design, stage: str, pace: float) -> Design:
        for iterate in iterates:
            design, self._fraction = iterate.design, self._fraction + pace
            self._record(iterate.compliance * iterate.overcount / self._even_overcount, iterate.volume)
            if self._say(stage, gain=self.history[-1]["gain"], foam=iterate.foam, design=self.stamped(design)):
                break
        return design

    def _record(self, compliance: float, volume: float) -> None:
        even = self.history[0]["compliance_Nmm"] if self.history else compliance
        fill = volume / self.study.problem.shape.volume
        self.history.append(
            {"iteration": len(self.history), "compliance_Nmm": compliance, "fill": fill, "gain": even / compliance}
        )

    def _say(self, stage: str, **news: Any) -> bool:
        self.stopped |= bool(self._watch(Progress(stage, self._fraction, len(self.history[1:]), **news)))
        return self.stopped
