"""From a job to a part and its report. The panel, the commands and the Python API all come through here."""

import time
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from threadpoolctl import threadpool_limits

from vfoam.assessment.assess import Assessment, Attempt, assess
from vfoam.assessment.baseline import against_even
from vfoam.assessment.edited import edited_part
from vfoam.assessment.report import Making, report_of
from vfoam.foam.foam import Design, Foam
from vfoam.foam.resume import resumed
from vfoam.job.job import Job
from vfoam.part.build import Part, build_part
from vfoam.part.shading import Shading, shading_of
from vfoam.printing.check import PrintCheck, check_print
from vfoam.problem.prepare import prepare
from vfoam.problem.problem import Problem
from vfoam.progress import Progress, Watcher
from vfoam.running import Run
from vfoam.study import study_of
from vfoam.warmup import compile_kernels

MOST_CORRECTIONS = 3
WORTH_A_CHECK = 0.96  # of a sound part's weight: a correction that saves less is not built


@dataclass(frozen=True, eq=False)
class Result:
    """`stress` (MPa) and `deflection` (mm) are per vertex of the part, in the worst case; None without loads."""

    part: Part
    report: dict
    design: Design
    print_check: PrintCheck
    stress: np.ndarray | None = None
    deflection: np.ndarray | None = None
    problem: Problem | None = field(default=None, repr=False)

    @cached_property
    def shading(self) -> Shading | None:
        """How to shade an organic part smoothly. It takes about a second, so it is worked out when asked for."""
        part, problem = self.part, self.problem
        if problem is None or problem.job.foam.style != "organic":
            return None
        return shading_of(problem.shape, part.vertices, part.faces, problem.job.foam.min_strut / 2)


@threadpool_limits.wrap(1)  # its threads gain nothing on small matrices, and their number would change the bytes
def run(job: Job, progress: Watcher | None = None, start: Design | None = None) -> Result:
    """Optimizes the job's foam, from the even one or from an earlier design, and builds and assesses its part."""
    began, watch = time.perf_counter(), progress or (lambda _: None)
    compile_kernels(watch, job.foam.style)
    watch(Progress("Reading the shape", 0.0))
    problem = prepare(job)
    start = start and resumed(problem, start)
    study = study_of(problem)
    problem, steps, aim = study.problem, Run(study, watch), study.aim

    attempts = [_attempt(steps, steps.optimize(start or study.even))]
    while (
        (last := attempts[-1]).assessment and len(attempts) <= MOST_CORRECTIONS and not steps.stopped and not job.fill
    ):
        if not (corrected := aim.corrected(study.search(aim).state(last.part.foam), last.assessment.behaviour)):
            break
        fill, design = steps.history[-1]["fill"], steps.correct(aim := corrected, last.design)
        if last.meets_aim and steps.history[-1]["fill"] > WORTH_A_CHECK * fill:
            break
        attempts.append(_attempt(steps, design))
    best = min(attempts, key=lambda attempt: attempt.rank)
    best, even_compliance = against_even(study, best) if best.assessment else (best, None)

    doubts = study.model.warnings(best.part.foam) if steps.history else ()
    making = Making(study.cells_in_use(best.design), study.model_name, steps.history, even_compliance, doubts)
    result = _result(problem, best.part, best.assessment, steps.stamped(best.design), making, began)
    watch(Progress("Done", 1.0, result.report["iterations"], result.report["gain"]))
    return result


def _attempt(steps: Run, design: Design) -> Attempt:
    study = steps.study
    foam = study.finished(design)
    steps.tell("Building the part", foam, design)
    part = build_part(study.pattern, foam, study.fill_of(design))
    steps.tell("Checking the part", part=part)
    return Attempt(design, part, assess(study, part) if study.problem.cases else None)


def _result(
    problem: Problem, part: Part, assessment: Assessment | None, design: Design, making: Making, began: float
) -> Result:
    printing = check_print(problem, part, assessment.safety_by_up if assessment else None)
    stress, deflection = assessment.on_vertices(part.vertices) if assessment else (None, None)
    report = report_of(problem, part, printing, assessment, making, time.perf_counter() - began)
    return Result(part, report, design, printing, stress, deflection, problem)


@threadpool_limits.wrap(1)
def recheck(job: Job, vertices: np.ndarray, faces: np.ndarray) -> Result:
    """Checks a mesh, in mm, as the job's part. The result's design has no seeds."""
    began = time.perf_counter()
    problem, part, assessment = edited_part(job, vertices, faces)
    result = _result(problem, part, assessment, Design(np.empty((0, 3)), np.empty(0)), Making(), began)
    stress, deflection = assessment.on_vertices(vertices) if assessment else (None, None)
    return replace(result, stress=stress, deflection=deflection)


def preview(job: Job) -> Foam:
    """A quick sketch of the even foam. It refuses what `run` would refuse at its start."""
    study = study_of(prepare(job))
    return study.pattern.build(study.sketch)[0]
