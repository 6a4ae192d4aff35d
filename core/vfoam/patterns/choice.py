"""Which pattern a job asks for."""

from vfoam.foam.pattern import Pattern
from vfoam.patterns.mirrored import mirrored
from vfoam.patterns.struts.pattern import Struts
from vfoam.patterns.walls.pattern import Walls
from vfoam.problem.problem import Problem


def pattern_of(problem: Problem) -> Pattern:
    kind = Walls if problem.job.foam.pattern == "walls" else Struts
    return (mirrored(kind) if problem.mirror else kind)(problem)
