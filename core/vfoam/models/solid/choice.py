"""Which model `auto` takes for struts."""

from vfoam.foam.foam import Foam
from vfoam.models.solid.domain import Space
from vfoam.models.solid.sizing import EDGES_PER_RADIUS, Resolution, fine_edge, typical_radius
from vfoam.problem.problem import Problem


def prefers_solid(problem: Problem, even: Foam) -> bool:
    """Whether the mesh that the job allows resolves the even foam's struts. Short of that, beams often win.

    The other aims solve many more cases a step, which only beams do quickly.
    """
    if not even.lengths.any() or problem.job.goal.aim != "stiffest":
        return False
    radius = typical_radius(even)
    return fine_edge(Space(problem, None), radius, problem.job.solver, Resolution()) <= radius / EDGES_PER_RADIUS
