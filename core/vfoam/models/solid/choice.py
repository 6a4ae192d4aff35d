"""Which model `auto` takes for struts."""

from vfoam.foam.foam import Foam
from vfoam.models.solid.domain import Space
from vfoam.models.solid.sizing import Resolution, fine_edge, typical_radius
from vfoam.problem import Problem

LEAST_RADIUS = 1.4  # in fine edges; the solid model won every referee trial from here up, and lost one at 0.8


def prefers_solid(problem: Problem, even: Foam) -> bool:
    """Whether the even foam's struts are thick enough for the mesh that the job allows."""
    if not even.lengths.any():
        return False
    radius = typical_radius(even)
    return radius >= LEAST_RADIUS * fine_edge(Space(problem, None), radius, problem.job.solver, Resolution())
