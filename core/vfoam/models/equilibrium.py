"""A structure at rest under each of its load cases, and the adjoint method on it."""

from collections.abc import Sequence
from typing import Generic, TypeVar

import numpy as np

from vfoam.foam.foam import Gradient
from vfoam.linalg.eigen import greatest_modes
from vfoam.models.boundary import nodal_forces
from vfoam.models.model import Analysis, Partials, Structure
from vfoam.models.resting import Bed, Release
from vfoam.problem.loading import Case

NO_BUCKLING = 0.01  # a factor over a hundred need not be exact

AnyStructure = TypeVar("AnyStructure", bound=Structure, covariant=True)


class Equilibrium(Generic[AnyStructure]):
    """The `forces` and the `displacement` (cases, nodes, width) of each of the `cases`."""

    def __init__(self, structure: AnyStructure, cases: Sequence[Case]) -> None:
        self.structure, self.cases = structure, tuple(cases)
        self.forces = self.as_forces(
            np.array([nodal_forces(case, structure.probe, structure.volumes) for case in cases])
        )
        self._bed = Bed(structure) if any(each.rests is not None for each in structure.contacts) else None
        self._releases: list[Release] = []
        if self._bed:
            flat, self._releases = self._bed.settle(self.forces.reshape(len(cases), -1), ~self.of_role("grip"))
            self.displacement = flat.reshape(self.forces.shape)
        else:
            self.displacement = structure.solve(self.forces)

    @property
    def compliance(self) -> np.ndarray:
        return np.einsum("cnw,cnw->c", self.forces, self.displacement) / 2

    @property
    def translation(self) -> np.ndarray:
        """(cases, nodes, 3)."""
        axes = self.structure.axes
        return self.displacement[..., : len(axes)] @ np.eye(3)[axes]

    def of_role(self, *roles: str) -> np.ndarray:
        return np.array([case.role in roles for case in self.cases])

    def as_forces(self, vectors: np.ndarray) -> np.ndarray:
        """Vectors (cases, nodes, 3) in space as (cases, nodes, width): the transpose of `translation`."""
        forces = np.zeros((*vectors.shape[:2], self.structure.width))
        forces[..., : len(self.structure.axes)] = vectors[..., self.structure.axes]
        return forces

    def solve(self, forces: np.ndarray, cases: Sequence[int] | np.ndarray) -> np.ndarray:
        """How small further forces move the structure, each row from the rest of one of these cases."""
        if not self._bed:
            return self.structure.solve(forces)
        releases = [self._releases[case] for case in cases]
        return self._bed.solve(forces.reshape(len(forces), -1), releases).reshape(forces.shape)

    def buckling(self, cases: np.ndarray, count: int, tolerance: float) -> tuple[np.ndarray, np.ndarray]:
        """For each of these cases, the greatest inverse buckling factors (cases, count) and their modes."""
        moved = self.displacement[cases]
        softening = self.structure.softening(moved)
        return greatest_modes(
            lambda forces: self.solve(forces, cases), softening, moved.shape, count, tolerance, NO_BUCKLING
        )


def adjoint_gradient(state: Equilibrium[Analysis], adjoint: np.ndarray, stiffness_share: float = 1.0) -> Gradient:
    """The gradient of adjoint · (forces - share · K · displacement), with the adjoint and displacement held still."""
    gradient = state.structure.pull_stiffness(adjoint, state.displacement) * -stiffness_share
    weights = np.array([case.weight for case in state.cases])[:, state.structure.axes]
    if weights.any():
        gradient += state.structure.pull_volumes(np.einsum("cnd,cd->n", adjoint[..., : weights.shape[1]], weights))
    return gradient


def total_gradient(state: Equilibrium[Analysis], partials: Partials) -> Gradient:
    """The gradient of a function with these partials, with the structure kept in equilibrium."""
    return partials.foam + adjoint_gradient(state, state.solve(partials.displacement, range(len(state.cases))))
