"""The even foam that a part's gain is measured against."""

from dataclasses import replace
from operator import itemgetter

import numpy as np

from vfoam.assessment.assess import Attempt, assess, behaviour_of
from vfoam.foam.foam import Design, Foam
from vfoam.models.beam.overlap import without_overlap
from vfoam.models.equilibrium import Equilibrium
from vfoam.part.build import build_part
from vfoam.part.fill import fit
from vfoam.problem.loading import Case
from vfoam.shape.shape import Shape
from vfoam.study import Study

EVEN_FOAMS, EVEN_CELLS = 3, 600  # the most foams, and cells in all, to compare with; many cells even out their luck
SURE_GAIN = 1.6  # by beams; less may be none


def against_even(study: Study, attempt: Attempt) -> tuple[Attempt, float]:
    """The attempt, or the even foam's if that is stiffer; and the compliance of an even foam of its weight.

    Both are measured alike: by the quick model or, where there may be no gain at all, by the check of each part.
    """
    assert attempt.assessment is not None
    own, job = attempt.assessment.compliance, study.problem.job
    if attempt.design is study.even:
        return attempt, own
    given = tuple(case for case in study.problem.cases if case.role == "given")
    foam, *others = _even_foams(study, attempt.part.volume)
    if study.model_name != "solid" or foam.axis is None:
        reading, foam = min(((_reading(study, each, given), each) for each in (foam, *others)), key=itemgetter(0))
        gain = reading / _reading(study, attempt.part.foam, given)
        if job.fill is None or gain > SURE_GAIN:
            return attempt, min(gain * own, max(reading, SURE_GAIN * own))  # beams read an even foam's joints soft
    part = build_part(study.pattern, foam, job.fill)
    behaviour, _ = behaviour_of(study, part, Shape(part.vertices, part.faces), given, buckles=False)
    if behaviour.compliance.sum() < own and job.fill and job.solver.iterations and not job.goal.spread:
        even = Attempt(replace(study.even, foam=foam), part, assessment := assess(study, part))
        return even, assessment.compliance
    return attempt, float(behaviour.compliance.sum())


def _reading(study: Study, foam: Foam, cases: tuple[Case, ...]) -> float:
    struts = foam.axis is None
    analysis = study.beams.analyse(without_overlap(foam, study.problem.shape)) if struts else study.model.analyse(foam)
    return float(Equilibrium(analysis, cases).compliance.sum())


def _even_foams(study: Study, volume: float) -> list[Foam]:
    """Several, since with few cells unlucky struts would flatter the gain."""
    settings, pattern = study.problem.job.foam, study.pattern
    first = study.even_foam if study.problem.job.fill else fit(study.even_foam, pattern.volume, volume, settings)[0]
    others = range(settings.variation + 1, settings.variation + min(EVEN_FOAMS, EVEN_CELLS // settings.cells))
    radii = np.full(len(study.even.seeds), first.radii.mean() if len(first.radii) else settings.min_strut / 2)
    return [first, *(study.finished(Design(pattern.even_seeds(settings.cells, each), radii)) for each in others)]
