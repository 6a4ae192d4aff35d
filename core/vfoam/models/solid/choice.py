"""Which model `auto` takes."""

from vfoam.foam.foam import Foam
from vfoam.models.solid.plane import domain_of
from vfoam.models.solid.sizing import EDGES_PER_RADIUS, Resolution, fine_edge, typical_radius
from vfoam.problem.problem import Problem


def prefers_solid(problem: Problem, even: Foam) -> bool:
    """Whether the mesh that the job allows resolves the even foam's struts. Short of that, beams often win.

    The other aims solve many more cases a step, which only beams and shells do quickly. Walls must also be in plane
    stress: there the mesh sees better than shells how thick walls merge, and one edge per radius is enough.
    """
    if not even.lengths.any() or problem.job.goal.aim != "stiffest":
        return False
    domain, radius = domain_of(problem, even.axis), typical_radius(even)
    if len(domain.axes) > len(even.across):
        return False
    edges = EDGES_PER_RADIUS if even.axis is None else 1
    return fine_edge(domain, radius, problem.job.solver, Resolution()) <= radius / edges
