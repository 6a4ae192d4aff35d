"""How the finished part bears its loads, and a light push from every side."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from vfoam.foam.foam import Design, Foam
from vfoam.models.beam.buckling import HELD_ENDS, buckling_factors
from vfoam.models.check.analysis import analyse
from vfoam.models.model import Behaviour
from vfoam.part.build import Part, build_part
from vfoam.problem.problem import Problem, Traction
from vfoam.shape.patch import Patch
from vfoam.study import Study

PUSH = 5.0  # N: a firm touch
EVEN_FOAMS, EVEN_CELLS = 3, 600  # the most foams, and cells in all, to compare with; many cells even out their luck
DOUBTFUL_GAIN = 30.0  # more means a weak spot in the even foam, where beams have read it three times too soft
FINGER = 7.0  # mm: the radius of a fingertip


@dataclass(frozen=True, eq=False)
class Assessment:
    """The `behaviour` under the job's cases, the `handling` under the pushes, and which `method` found them.

    `buckling` is how many times its loads the part bears before struts or walls buckle.
    """

    behaviour: Behaviour
    handling: Behaviour
    buckling: float
    even_compliance: float
    method: str
    push: float = PUSH


def assess(study: Study, design: Design, part: Part) -> Assessment:
    """By a solid analysis of the part itself or, where its struts are too many and too slender for that, by beams."""
    problem, count = study.problem, len(study.problem.cases)
    pushes = _pushes(problem, part)
    cases = problem.cases + tuple(f"push {push.case}" for push in pushes)
    found = analyse(replace(problem, loads=problem.loads + pushes, cases=cases), part)
    both = found or study.beams.behaviour(part.foam, pushes)  # walls are always found
    behaviour, handling = _cases(both, slice(count)), _cases(both, slice(count, None))
    if part.foam.axis is None:
        buckling = buckling_factors(study.beams.frame(part.foam), study.beams.forces(part.foam)).min()
    else:
        buckling = _wall_buckling(part.foam, behaviour, problem.job.material.young, study.pattern.cell)
    own = float(behaviour.compliance.sum())
    even = own if design is study.even else _even_compliance(study, own)
    return Assessment(behaviour, handling, float(buckling), even, "solid check" if found else "beams")


def _even_compliance(study: Study, own: float) -> float:
    """What the gain is measured against. The solid model reads an even foam too stiff, so it is not asked."""
    problem, walls = study.problem, study.even_foam.axis is not None
    compliance, foam = (np.inf, study.even_foam) if walls else _stiffest_even_struts(study)
    if (walls or compliance > DOUBTFUL_GAIN * own) and (
        found := analyse(problem, build_part(study.pattern, foam, problem.job.foam.fill))
    ):
        return float(found.compliance.sum())
    return compliance


def _stiffest_even_struts(study: Study) -> tuple[float, Foam]:
    """By beams, and of several foams: with few cells, unlucky struts would flatter the gain."""
    settings = study.problem.job.foam
    others = range(settings.variation + 1, settings.variation + min(EVEN_FOAMS, EVEN_CELLS // settings.cells))
    designs = [Design(study.pattern.even_seeds(settings.cells, each), study.even.radii) for each in others]
    foams = [study.even_foam, *map(study.finished, designs)]
    return min(((study.beams.respond(foam).compliance, foam) for foam in foams), key=lambda pair: pair[0])


def on_vertices(behaviour: Behaviour, vertices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The worst case's stress and deflection at the part's vertices."""
    near = cKDTree(behaviour.points).query(vertices, 4, workers=-1)[1]
    stress, deflection = behaviour.stress.max(axis=0), np.linalg.norm(behaviour.displacement, axis=2).max(axis=0)
    return stress[near].mean(axis=1), deflection[near].mean(axis=1)


def _pushes(problem: Problem, part: Part) -> tuple[Traction, ...]:
    """A fingertip on the material nearest to the middle of each side of the part's box."""
    triangles, bounds = part.vertices[part.faces], problem.shape.bounds
    middles, finger, pushes = triangles.mean(axis=1), min(FINGER, problem.shape.size / 8), []
    for case, side in enumerate(np.vstack([np.eye(3), -np.eye(3)]), start=len(problem.cases)):
        aim = bounds.mean(axis=0) + side * np.ptp(bounds, axis=0) / 2
        touched = middles[np.linalg.norm(middles - aim, axis=1).argmin()]
        patch = Patch.of(triangles[np.linalg.norm(middles - touched, axis=1) < finger])
        pushes.append(Traction(patch, np.tile(-side * PUSH / patch.area, (len(patch.areas), 1)), case))
    return tuple(pushes)


def _cases(behaviour: Behaviour, cases: slice) -> Behaviour:
    per_case = {name: getattr(behaviour, name)[cases] for name in ("compliance", "displacement", "stress")}
    return replace(behaviour, **per_case)


def _wall_buckling(foam: Foam, behaviour: Behaviour, young: float, cell: float) -> float:
    """Euler's stress for each wall as a strip, over the mean stress nearest to it, taken as all compression."""
    if not len(foam.edges):
        return np.inf
    across = np.arange(3) != foam.axis
    near = cKDTree(behaviour.points[:, across]).query(foam.points[foam.edges].mean(axis=1)[:, across], 32)[1]
    length = HELD_ENDS * np.maximum(foam.lengths, cell / 2)
    euler = np.pi**2 * young * (2 * foam.radii / length) ** 2 / 12
    return float((euler / (behaviour.stress[:, near].mean(axis=2).max(axis=0) + 1e-12)).min())
