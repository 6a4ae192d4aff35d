"""The beam model."""

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from vfoam.foam.foam import Foam, Slope, joint_radii
from vfoam.foam.voronoi import scatter
from vfoam.models.beam import plates, rods, ties
from vfoam.models.beam.algebra import partials, stiffness_of
from vfoam.models.beam.frame import Frame, frame_of
from vfoam.models.beam.overlap import without_overlap
from vfoam.models.beam.plate_mesh import PlateMesh, plate_mesh
from vfoam.models.beam.stress import behaviour_of
from vfoam.models.model import Behaviour, Response
from vfoam.problem.problem import Problem, Traction

PLATE_SPACING = 0.4  # of a cell: lets a plate sag between its struts about as much as a solid mesh shows


class BeamModel:
    """A `Model` for struts; `cell` is the foam's mean cell width."""

    def __init__(self, problem: Problem, cell: float) -> None:
        self.problem, self.material = problem, problem.job.material
        self.mesh = plate_mesh(problem, PLATE_SPACING * cell)
        strains = plates.strains(self.mesh, self.material)
        self.plate_stiffness = stiffness_of(strains, self.mesh.faces, len(self.mesh.vertices))
        self.plate_forces = _plate_forces(problem, self.mesh)

    def frame(self, foam: Foam) -> Frame:
        return frame_of(foam, self.mesh, self.plate_stiffness, self.material)

    def forces(self, foam: Foam) -> np.ndarray:
        """The job's loads, as (cases, nodes, 6)."""
        return np.pad(self.plate_forces, ((0, 0), (0, len(foam.points)), (0, 0)))

    def pushes(self, foam: Foam, loads: tuple[Traction, ...]) -> np.ndarray:
        """Loads anywhere on the part, one to a case, put on the nearest nodes."""
        nodes = cKDTree(np.vstack([self.mesh.vertices, foam.points]))
        forces = np.zeros((len(loads), nodes.n, 6))
        for case, load in zip(forces, loads, strict=True):
            nearest = nodes.query(load.patch.triangles.mean(axis=1))[1]
            case[:, :3] = scatter(nearest, load.traction * load.patch.areas[:, None], nodes.n)
        return forces

    def respond(self, foam: Foam) -> Response:
        frame, forces = self.frame(foam), self.forces(foam)
        moved = frame.moved(forces)
        volume = self.problem.plate_volume + frame.springs.volume.sum()
        return Response(float((forces * moved).sum() / 2), float(volume), *self._slopes(frame, moved))

    def behaviour(self, foam: Foam, pushes: tuple[Traction, ...] = ()) -> Behaviour:
        """Under the job's load cases, and then under each of the pushes."""
        forces = np.concatenate([self.forces(foam), self.pushes(foam, pushes)])
        return behaviour_of(self.frame(without_overlap(foam, self.problem.shape)), self.mesh, self.material, forces)

    def _slopes(self, frame: Frame, moved: np.ndarray) -> tuple[Slope, Slope]:
        """Of compliance and of volume. Compliance falls by as much as the energy rises at fixed displacements."""
        foam, struts, feet = frame.foam, frame.rods, frame.feet
        at_ends, at_ties, count = moved[:, frame.ends], moved[:, frame.tie_nodes], len(foam.points)
        as_solved = rods.modes(struts, at_ends)

        def of_rods(span: np.ndarray, radius: np.ndarray, crowd: np.ndarray, buried: np.ndarray) -> np.ndarray:
            varied = replace(struts, span=span, radius=radius, crowd=crowd, buried=buried)
            springs = rods.springs_of(varied, self.material)
            modes = rods.modes(varied, at_ends) if np.iscomplexobj(span) else as_solved
            return np.stack([-rods.energy(springs, *modes), springs.volume])

        by_span, by_radius, by_crowd, by_buried = partials(
            of_rods, struts.span, foam.radii, struts.crowd, struts.buried
        )
        by_crowd, by_buried = (
            scatter(foam.edges.ravel(), by.reshape(2, -1).T, count).T for by in (by_crowd, by_buried)
        )

        def of_ties(points: np.ndarray, radii: np.ndarray) -> np.ndarray:
            over = points + radii[:, None] * frame.spokes
            energy = ties.energy(feet, over, points, radii, self.material.young, at_ties)
            return by_buried[:, frame.tied] * ties.contact(feet, over, radii)[1] - np.outer([1, 0], energy)

        by_point, by_tied_radius = partials(of_ties, foam.points[frame.tied], frame.tied_radii)
        growth = joint_radii(foam.edges, foam.radii, count)[1]

        def slope(of: int) -> Slope:
            joints = np.concatenate([*foam.edges.T, frame.tied])
            points = scatter(joints, np.vstack([-by_span[of], by_span[of], by_point[of]]), count)
            by_joint = np.bincount(frame.tied, by_tied_radius[of], count)[foam.edges] * growth
            return Slope(points, by_radius[of] + (by_joint + by_crowd[of][foam.edges] * 2 * foam.radii[:, None]).sum(1))

        return slope(0), slope(1)


def _plate_forces(problem: Problem, mesh: PlateMesh) -> np.ndarray:
    forces = np.zeros((len(problem.cases), len(mesh.vertices), 6))
    for load in problem.loads:
        points, triangle, areas = load.patch.sample(np.sqrt(min(np.median(mesh.areas), load.patch.area / 20)))
        feet = ties.feet_of(mesh, points)
        shares = np.einsum("ni,ncij->ncj", load.traction[triangle] * areas[:, None], ties.carry(feet, points)[:, :, :3])
        forces[load.case] += scatter(feet.nodes.ravel(), shares.reshape(-1, 6), len(mesh.vertices))
    return forces
