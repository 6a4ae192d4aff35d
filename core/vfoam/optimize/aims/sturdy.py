"""The lightest even-celled foam that stands, bears its weight, and takes a firm grip anywhere."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
from scipy.spatial import cKDTree

from vfoam.foam.foam import Foam
from vfoam.models.behaviour import Behaviour
from vfoam.optimize import measures
from vfoam.optimize.aims.lightest import MARGIN, Lightest
from vfoam.optimize.measures import Measure, State
from vfoam.problem.handling import FINGER_DEPTH, SQUEEZE, Hand, finger_radius
from vfoam.problem.loading import GRAVITY, Case
from vfoam.shape.surface import Surface

SQUEEZES, CHECKED_SQUEEZES = 24, 16  # at other places, so that the check cannot be learnt by heart
HEXAGON = 2 / np.sqrt(3)  # a hexagonal net's edge, times its length per area
END_MOMENT = 0.1  # of load times span, in a strut whose ends are nearly clamped
HOPELESS = 0.4  # of the limit: a grip that uses more of it on the thickest foam is held to what that can bear


@dataclass(frozen=True, eq=False)
class Sturdy(Lightest):
    """`relief` divides each case's stress: a limb too thin for any foam must not make the whole part heavy."""

    relief: np.ndarray | float = 1.0
    moves: ClassVar[bool] = False

    @cached_property
    def cases(self) -> tuple[Case, ...]:
        return self.problem.cases + self._grips(self.problem.shape, SQUEEZES, 0)

    def handling(self, part: Surface) -> tuple[Case, ...]:
        return self._grips(part, CHECKED_SQUEEZES, 1)

    def safety_cases(self, behaviour: Behaviour) -> Behaviour:
        return behaviour

    def relieved(self, thickest: State) -> "Sturdy":
        used = measures.stress_by_case(thickest, self.material) * self.safety_factor * self.errors["stress"]
        return replace(self, relief=np.maximum(used / HOPELESS, 1))

    def read(self, state: State) -> dict[str, Measure]:
        stress = measures.stress(state, self.material, self.relief) * self.safety_factor
        return {"stress": stress, "buckling": measures.buckling(state) * self.safety_factor}

    def checked(self, behaviour: Behaviour) -> dict[str, float]:
        return {name: use for name, use in super().checked(behaviour).items() if name != "deflection"}

    def limits(self, state: State) -> list[Measure]:
        """The model puts a grip on the joints, so the struts between them get a limit of their own."""
        needed = self._needed_radii(state.structure.foam) / np.cbrt(MARGIN)
        return super().limits(state) + [measures.thinness(state, needed).log() * 3] * bool(needed.any())

    def _grips(self, surface: Surface, count: int, variation: int) -> tuple[Case, ...]:
        weight = GRAVITY * self.problem.job.material.density * self.material
        return Hand(self.problem.shape, surface).grips(count, weight, variation)

    def _needed_radii(self, foam: Foam) -> np.ndarray:
        """For each strut of the open net, the radius that bears its share of a fingertip in bending; else 0."""
        problem, middles, finger = self.problem, foam.points[foam.edges].mean(axis=1), finger_radius(self.problem.shape)
        exposed = (problem.shape.depth(middles) < foam.radii + FINGER_DEPTH / 2) & (problem.plate_field(middles) < 0)
        needed = np.zeros(len(middles))
        if foam.axis is None and exposed.any():
            tree, lengths = cKDTree(middles[exposed]), foam.lengths[exposed]
            reach = 2 * finger  # wider than the fingertip, to even out where the struts' middles happen to lie
            density = np.array([lengths[near].sum() for near in tree.query_ball_point(tree.data, reach)]) / (
                np.pi * reach**2
            )
            span = HEXAGON / density
            share = np.minimum(span / (density * np.pi * finger**2), 1)
            moment = END_MOMENT * self.safety_factor * SQUEEZE * share * np.minimum(span, 2 * reach)
            needed[exposed] = np.cbrt(4 * moment / (np.pi * problem.job.material.strength))
        return needed
