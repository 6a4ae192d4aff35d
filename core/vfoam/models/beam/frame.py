"""One foam on its sheets, assembled and factored. The sheets' nodes come first, then the joints."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from scipy.spatial import cKDTree

from vfoam.foam.foam import Foam, Gradient, joint_radii
from vfoam.foam.voronoi import scatter
from vfoam.linalg.eigen import Operator
from vfoam.models.beam import rods, ties
from vfoam.models.beam.algebra import STEP, operator_of, partials, stepped, stiffness_of
from vfoam.models.beam.rods import Modes, Rods, Springs
from vfoam.models.beam.sheets import Sheets
from vfoam.models.beam.solver import solver
from vfoam.models.behaviour import layer_weakness
from vfoam.models.boundary import Probe
from vfoam.models.model import Partials, PerCase
from vfoam.shape.patch import Patch

VARIABLES = ("span", "radius", "meeting", "buried")

OfRods = Callable[[Rods, Springs], np.ndarray]  # a value (m,) for each rod
OfStrain = Callable[[Rods, Springs, Modes], np.ndarray]  # a value (cases, m)
OfTies = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]  # of their feet's places, joints and radii


class Frame:
    """An `Analysis` by beams. Each of the `feet` has its `tied` joint, that joint's radius, and its spoke."""

    axes, width = [0, 1, 2], 6

    def __init__(self, foam: Foam, sheets: Sheets) -> None:
        self.foam, self.sheets, self.material, self.contacts = foam, sheets, sheets.material, sheets.contacts
        mesh, joints, first = sheets.mesh, len(foam.points), sheets.count
        radii, self._joint_growth = joint_radii(foam.edges, foam.radii, joints)
        distance, face, _ = mesh.closest(foam.points)
        near = np.flatnonzero(distance < ties.farthest_grip(mesh.thickness[face], radii))
        self.tied, self.spokes = np.repeat(near, ties.FEET), ties.spokes_on(mesh.normals[face[near]])
        self.tied_radii = radii[self.tied]
        self.feet = ties.feet_of(mesh, foam.points[self.tied] + self.tied_radii[:, None] * self.spokes, self.spokes)
        self.ends, self.tie_nodes = first + foam.edges, np.column_stack([first + self.tied, self.feet.nodes])

        buried = np.bincount(self.tied, ties.contact(self.feet, self.feet.over, self.tied_radii)[1], joints)
        meeting = np.bincount(foam.edges.ravel(), np.repeat(foam.radii**2, 2), joints)
        span = foam.points[foam.edges[:, 1]] - foam.points[foam.edges[:, 0]]
        self.rods = Rods(span, foam.radii, meeting[foam.edges], buried[foam.edges], mesh.normals[face][foam.edges])
        self.springs = rods.springs_of(self.rods, self.material)
        self.places = np.vstack([mesh.vertices, foam.points])
        self.volumes = np.append(
            sheets.volumes, np.bincount(foam.edges.ravel(), np.repeat(self.springs.volume / 2, 2), joints)
        )
        self._free = np.concatenate([~sheets.held, meeting > 0])

    def probe(self, patch: Patch) -> Probe:
        """On the sheets or, where there is none, on the nearest nodes."""
        if self.sheets.covers(patch):
            return self.sheets.probe(patch)
        points, triangle, areas = patch.coarse_sample
        nodes = self._carriers[0][self._carriers[1].query(points)[1]][:, None]
        return Probe(points, triangle, areas, nodes, np.ones(nodes.shape), self.places[nodes])

    def solve(self, forces: np.ndarray) -> np.ndarray:
        return self._solve(forces.reshape(len(forces), -1).T).T.reshape(forces.shape)

    def softening(self, displacement: np.ndarray) -> Operator:
        first, sway = self.sheets.count, operator_of(rods.sway(self.rods), self.ends, len(self.volumes))
        pressed = -np.repeat(rods.tension(self.springs, self.deformed(displacement)[0]), 9, axis=1)
        of_sheets, back = self.sheets.softening(displacement[:, :first]), sway.T

        def pushed(shapes: np.ndarray) -> np.ndarray:
            forces = (back @ (pressed.T * (sway @ shapes.reshape(len(shapes), -1).T))).T.reshape(shapes.shape)
            forces[:, :first, :3] += [each @ shape[:first, :3] for each, shape in zip(of_sheets, shapes, strict=True)]
            return forces

        return pushed

    def deformed(self, displacement: np.ndarray) -> Modes:
        return rods.modes(self.rods, displacement[:, self.ends])

    def pull_volumes(self, weights: np.ndarray) -> Gradient:
        return self._pull(lambda _, springs: springs.volume * weights[self.ends].mean(axis=1))

    def pull_stiffness(self, adjoint: np.ndarray, displacement: np.ndarray) -> Gradient:
        first, second = self._modes_of(adjoint), self._modes_of(displacement)
        at_ties = adjoint[:, self.tie_nodes], displacement[:, self.tie_nodes]
        return self._pull(
            lambda varied, springs: rods.work(springs, first(varied), second(varied)).sum(axis=0),
            lambda over, points, radii: ties.work(self.feet, over, points, radii, self.material.young, *at_ties),
        )

    def pull_softening(self, displacement: np.ndarray, modes: np.ndarray) -> Partials:
        at_ends = modes[:, self.ends]

        def swayed(varied: Rods) -> np.ndarray:
            return (np.einsum("merj,kmej->kmr", rods.sway(varied), at_ends) ** 2).sum(axis=(0, 2))

        as_it_is = swayed(self.rods)

        def softened(varied: Rods, springs: Springs, deformed: Modes) -> np.ndarray:
            reshaped = np.iscomplexobj(varied.span) or np.iscomplexobj(varied.radius)
            return -rods.tension(springs, deformed[0]) * (swayed(varied) if reshaped else as_it_is)

        found = self._partials(softened, displacement)
        found.displacement[:, : self.sheets.count] += self.sheets.pull_softening(modes)
        return found

    def stress_power(self, displacement: np.ndarray, power: int) -> PerCase:
        moved, weakness = displacement / self.material.strength, layer_weakness(self.sheets.problem.job)
        in_rods, pull = self._per_case(partial(rods.stress_power, weakness=weakness, power=power), moved)
        in_sheets, by_sheets = self.sheets.stress_power(moved[:, : self.sheets.count], power)

        def pullback(weights: np.ndarray) -> Partials:
            found = pull(weights)
            found.displacement[:, : self.sheets.count] += weights[:, None, None] * by_sheets
            return Partials(found.displacement / self.material.strength, found.foam)

        return in_rods + in_sheets, pullback

    def slender_power(self, displacement: np.ndarray, power: int) -> PerCase:
        return self._per_case(
            lambda _, springs, deformed: rods.slenderness(springs, deformed[0]) ** power, displacement
        )

    @cached_property
    def _solve(self) -> Callable[[np.ndarray], np.ndarray]:
        count, stiffness = len(self.volumes), self.sheets.stiffness.copy()
        stiffness.resize(6 * count, 6 * count)
        stiffness += stiffness_of(rods.strains(self.rods, self.springs), self.ends, count)
        tying = ties.strains(self.feet, self.foam.points[self.tied], self.tied_radii, self.material.young)
        stiffness += stiffness_of(tying, self.tie_nodes, count)
        return solver(stiffness, self.places, self._free, len(self.foam.points))

    @cached_property
    def _carriers(self) -> tuple[np.ndarray, cKDTree]:
        nodes = np.flatnonzero(self.volumes > 0)
        return nodes, cKDTree(self.places[nodes])

    def _per_case(self, value: OfStrain, displacement: np.ndarray) -> PerCase:
        def pullback(weights: np.ndarray) -> Partials:
            return self._partials(lambda *at: weights[:, None] * value(*at), displacement)

        return value(self.rods, self.springs, self.deformed(displacement)).sum(axis=1), pullback

    def _partials(self, value: OfStrain, displacement: np.ndarray) -> Partials:
        """Of the sum of the value over cases and rods."""
        deformed = self._modes_of(displacement)
        by_modes = partials(lambda *modes: value(self.rods, self.springs, modes), *deformed(self.rods))
        at_ends = rods.spread(self.rods, *by_modes).reshape(len(displacement), -1, 6)
        by_displacement = np.array([scatter(self.ends.ravel(), each, len(self.volumes)) for each in at_ends])
        return Partials(
            by_displacement, self._pull(lambda varied, springs: value(varied, springs, deformed(varied)).sum(axis=0))
        )

    def _modes_of(self, displacement: np.ndarray) -> Callable[[Rods], Modes]:
        """The modes of varied rods under a fixed displacement; only their span matters."""
        at_ends, as_it_is = displacement[:, self.ends], self.deformed(displacement)
        return lambda varied: rods.modes(varied, at_ends) if np.iscomplexobj(varied.span) else as_it_is

    def _pull(self, of_rods: OfRods, of_ties: OfTies = lambda *_: np.zeros(1)) -> Gradient:
        """The gradient of the sum of both values, by complex steps in what each element depends on."""
        foam, count = self.foam, len(self.foam.points)
        by_span, by_radius, *by_ends = (
            np.column_stack([of_rods(*varied).imag / STEP for varied in columns]) for columns in self._varied
        )
        by_meeting, by_buried = (np.bincount(foam.edges.ravel(), by.ravel(), count) for by in by_ends)

        def through_ties(points: np.ndarray, radii: np.ndarray) -> np.ndarray:
            over = points + radii[:, None] * self.spokes
            return by_buried[self.tied] * ties.contact(self.feet, over, radii)[1] + of_ties(over, points, radii)

        by_point, by_tied_radius = partials(through_ties, foam.points[self.tied], self.tied_radii)
        points = scatter(np.concatenate([*foam.edges.T, self.tied]), np.vstack([-by_span, by_span, by_point]), count)
        by_joint = np.bincount(self.tied, by_tied_radius, count)[foam.edges] * self._joint_growth
        return Gradient(
            points, by_radius[:, 0] + (by_joint + by_meeting[foam.edges] * 2 * foam.radii[:, None]).sum(axis=1)
        )

    @cached_property
    def _varied(self) -> list[list[tuple[Rods, Springs]]]:
        """The rods and their springs after a complex step in each column of each of their four variables."""
        steps = [
            [replace(self.rods, **{name: each}) for each in stepped(getattr(self.rods, name))] for name in VARIABLES
        ]
        return [[(each, rods.springs_of(each, self.material)) for each in columns] for columns in steps]
