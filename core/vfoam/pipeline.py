"""From a job to a part and its report. The panel, the commands and the Python API all come through here."""

import time
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from vfoam.assessment import report
from vfoam.assessment.assess import assess, on_vertices
from vfoam.foam.foam import Design, Foam
from vfoam.foam.resume import check_start
from vfoam.job.job import Job
from vfoam.part.build import Part, build_part
from vfoam.printing.check import PrintCheck, check_print
from vfoam.problem.prepare import prepare
from vfoam.progress import Progress, Watcher
from vfoam.study import optimize, study_of
from vfoam.warmup import compile_kernels


@dataclass(frozen=True, eq=False)
class Result:
    """`stress` (MPa) and `deflection` (mm) are per vertex of the part, in the worst case; None without loads."""

    part: Part
    report: dict
    design: Design
    print_check: PrintCheck
    stress: np.ndarray | None = None
    deflection: np.ndarray | None = None


@threadpool_limits.wrap(1)  # its threads gain nothing on small matrices, and their number would change the bytes
def run(job: Job, progress: Watcher | None = None, start: Design | None = None) -> Result:
    """Optimizes the job's foam, from the even one or from an earlier design, and builds and assesses its part."""
    began, watch = time.perf_counter(), progress or (lambda _: None)
    compile_kernels(watch)
    watch(Progress("Reading the shape", 0.0))
    problem = prepare(job)
    if start:
        check_start(problem, start)
    study = study_of(problem)

    design, history = optimize(study, start or study.even, watch)
    foam = study.finished(design)

    watch(Progress("Building the part", 0.6, len(history[1:]), foam=foam, design=design))
    part = build_part(study.pattern, foam, job.foam.fill)
    print_check = check_print(problem, part)

    watch(Progress("Checking the part", 0.8, len(history[1:])))
    assessment = assess(study, design, part) if problem.loads else None
    figures = report.figures(study, design, part, print_check, assessment, history, time.perf_counter() - began)
    stress, deflection = on_vertices(assessment.behaviour, part.vertices) if assessment else (None, None)
    watch(Progress("Done", 1.0, len(history[1:]), figures["gain"]))
    return Result(part, figures, design, print_check, stress, deflection)


def preview(job: Job) -> Foam:
    """A quick sketch of the even foam. It refuses what `run` would refuse at its start."""
    study = study_of(prepare(job))
    return study.pattern.build(study.sketch)[0]
