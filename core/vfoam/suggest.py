"""A fill and a number of cells that suit a job, measured on its own thinnest foam so that the job is sure to run."""

import math
from dataclasses import dataclass, replace

import numpy as np

from vfoam.foam.foam import Design
from vfoam.job.errors import JobError, NoRoom
from vfoam.job.job import Job
from vfoam.problem.prepare import prepare
from vfoam.problem.problem import Problem
from vfoam.problem.refusals import MOST_FILL, thinnest_share
from vfoam.study import COMPLETION, study_of

FOAM_SHARE = {"struts": 0.15, "walls": 0.3}  # of what pads and skin leave; near the benchmark jobs' fills
HEADROOM = {"struts": 2.0, "walls": 1.5}  # the foam's volume over its least, so that there is material to move
CELL_COUNTS = (150, 120, 100, 80, 60, 45, 30, 20)  # the first takes about a minute; under the last it is no foam
LAST_COUNTS = (12, 6)  # for a shape that has no room for those
HEAVY_FILL = 0.6  # past this a part saves little weight, and its struts merge so that few can move
TOO_THIN = "The part is too thin to gain from foam"


@dataclass(frozen=True)
class Suggestion:
    """`least_fill` is what pads, skin and the thinnest foam take. `note` is a plain warning, or empty."""

    fill: float
    cells: int
    least_fill: float
    note: str = ""


def suggest(job: Job, choose_fill: bool = True, choose_cells: bool = True) -> Suggestion:
    """The fill and the cells for the job; one that is not to be chosen is kept.

    Raises JobError where nothing would run. Its `cure`, if it has one, is sure to.
    """
    problem = roomiest(job)
    foam, solid = job.foam, min(problem.plate_volume / problem.shape.volume, 1.0)
    wanted = solid + FOAM_SHARE[foam.pattern] * (1 - solid) if choose_fill else foam.fill
    for cells in _counts(problem, solid, wanted) if choose_cells else [foam.cells]:
        least, most = _fill_range(problem, cells)
        if least > (most if choose_fill else foam.fill):
            continue
        roomy = solid + HEADROOM[foam.pattern] * (least - solid) / COMPLETION
        fill = float(np.clip(round(max(wanted, roomy), 2), least, most)) if choose_fill else foam.fill
        return Suggestion(fill, cells, least, _note(job, fill, solid, wanted) if choose_fill else "")
    if choose_fill and choose_cells:
        raise _too_thin(job)
    raise _with_cure(job, choose_fill)


def roomiest(job: Job) -> Problem:
    """The job's problem at the greatest fill, where only a lack of any room refuses it."""
    try:
        return prepare(replace(job, foam=replace(job.foam, fill=MOST_FILL, cells=CELL_COUNTS[-1])))
    except NoRoom:
        raise _too_thin(job) from None


def _counts(problem: Problem, solid: float, fill: float) -> list[int]:
    """The cell counts to try: from the most that leave headroom within `fill`, by a quick estimate."""
    foam = problem.job.foam

    def fits(cells: int) -> bool:
        thinnest = thinnest_share(problem.shape, replace(foam, cells=cells))
        return solid + HEADROOM[foam.pattern] * thinnest * (1 - solid) <= fill

    return [*([cells for cells in CELL_COUNTS if fits(cells)] or CELL_COUNTS[-1:]), *LAST_COUNTS]


def _fill_range(problem: Problem, cells: int) -> tuple[float, float]:
    """The least and the greatest fill, in whole percent, at which this many cells run. The least may be inf."""
    foam = replace(problem.job.foam, cells=cells)
    try:
        study = study_of(replace(problem, job=replace(problem.job, foam=foam)))
    except JobError:
        return math.inf, MOST_FILL
    seeds, volume, solid = study.sketch.seeds, problem.shape.volume, problem.plate_volume
    thinnest = Design(seeds, np.full(len(seeds), foam.min_strut / 2))
    finished = study.finished(thinnest)
    if not len(finished.edges):
        return math.inf, MOST_FILL
    least = solid + COMPLETION * (
        max(study.pattern.volume(study.pattern.build(thinnest)[0]), study.pattern.volume(finished)) - solid
    )
    most = MOST_FILL * volume
    if foam.max_strut:
        most = min(
            most, study.pattern.volume(replace(finished, radii=np.full(len(finished.radii), foam.max_strut / 2)))
        )
    return math.ceil(100 * least / volume) / 100, math.floor(100 * most / volume + 1e-9) / 100


def _note(job: Job, fill: float, solid: float, wanted: float) -> str:
    if fill >= HEAVY_FILL:
        cause = _solid_parts(job) if solid > fill / 2 else f"struts of {job.foam.min_strut:g} mm"
        return (
            f"The part is too thin to gain much from foam: {cause} make it {fill:.0%} solid. "
            "Make it larger or thicker, use fewer cells, or print it solid."
        )
    if fill > 1.5 * wanted:
        return (
            f"The printer's thinnest strut, {job.foam.min_strut:g} mm, raises the fill to {fill:.0%}. "
            "Larger cells, a larger part or a finer printer would make it lighter."
        )
    return ""


def _solid_parts(job: Job) -> str:
    return f"its {'skin, ' if job.foam.skin else ''}pads and thin walls"


def _too_thin(job: Job) -> JobError:
    return NoRoom(
        f"{TOO_THIN}: {_solid_parts(job)}, with struts of {job.foam.min_strut:g} mm, leave no room for air. "
        "Print it solid, or make it larger or thicker."
    )


def _with_cure(job: Job, choose_fill: bool) -> JobError:
    """For a fill or a number of cells of the user's that cannot run."""
    foam, better = job.foam, suggest(job)
    if choose_fill:
        return JobError(
            f"{foam.cells} cells are too many: struts of {foam.min_strut:g} mm, the printer's thinnest, would fill "
            f"the shape. Use {better.cells} cells.",
            {"cells": better.cells, "fill": better.fill},
        )
    return JobError(
        f"A fill of {100 * foam.fill:.3g}% is too little for {_solid_parts(job)} and struts of {foam.min_strut:g} mm. "
        f"Use {better.fill:.0%} with {better.cells} cells.",
        {"cells": better.cells, "fill": better.fill},
    )
