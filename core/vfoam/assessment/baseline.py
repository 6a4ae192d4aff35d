"""The even foam that a part's gain is measured against."""

from dataclasses import replace

import numpy as np

from vfoam.assessment.assess import Attempt, assess, behaviour_of
from vfoam.foam.foam import Design, Foam
from vfoam.models.equilibrium import Equilibrium
from vfoam.part.build import build_part
from vfoam.part.fill import fit
from vfoam.shape.shape import Shape
from vfoam.study import Study

EVEN_FOAMS, EVEN_CELLS = 3, 600  # the most foams, and cells in all, to compare with; many cells even out their luck
TRUSTED_GAINS = (1.6, 30.0)  # by beams. Less may be none; more means a weak spot, which beams read far too soft


def against_even(study: Study, attempt: Attempt) -> tuple[Attempt, float]:
    """The attempt, or the even foam's if that is stiffer; and the compliance of an even foam of its weight."""
    assert attempt.assessment is not None
    own, problem = attempt.assessment.compliance, study.problem
    if attempt.design is study.even:
        return attempt, own
    given = tuple(case for case in problem.cases if case.role == "given")
    foams = _even_foams(study, attempt.part.volume)
    if study.model_name == "solid" and foams[0].axis is not None:
        compliance, foam = np.inf, foams[0]
    else:
        model = study.beams if study.model_name == "solid" else study.model
        readings = [float(Equilibrium(model.analyse(foam), given).compliance.sum()) for foam in foams]
        compliance, foam = min(readings), foams[np.argmin(readings)]
    if np.isfinite(compliance) and (problem.job.fill is None or TRUSTED_GAINS[0] < compliance / own < TRUSTED_GAINS[1]):
        return attempt, compliance
    part = build_part(study.pattern, foam, problem.job.fill)
    compliance = float(
        behaviour_of(study, part, Shape(part.vertices, part.faces), given, buckles=False)[0].compliance.sum()
    )
    if compliance < own and problem.job.fill and problem.job.solver.iterations and not problem.job.goal.spread:
        even = Attempt(replace(study.even, foam=foam), part, assessment := assess(study, part))
        return even, assessment.compliance
    return attempt, compliance


def _even_foams(study: Study, volume: float) -> list[Foam]:
    """Several, since with few cells unlucky struts would flatter the gain."""
    settings, pattern = study.problem.job.foam, study.pattern
    first = study.even_foam if study.problem.job.fill else fit(study.even_foam, pattern.volume, volume, settings)[0]
    others = range(settings.variation + 1, settings.variation + min(EVEN_FOAMS, EVEN_CELLS // settings.cells))
    radii = np.full(len(study.even.seeds), first.radii.mean() if len(first.radii) else settings.min_strut / 2)
    return [first, *(study.finished(Design(pattern.even_seeds(settings.cells, each), radii)) for each in others)]
