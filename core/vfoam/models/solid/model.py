"""The solid model: a foam's field becomes a density on the background mesh, which is solved as an elastic body."""

from dataclasses import dataclass, replace

import numpy as np

from vfoam.foam.field import Field
from vfoam.foam.foam import Foam, Slope
from vfoam.models.model import Behaviour, Response
from vfoam.models.solid.coarsening import CoarseSolver
from vfoam.models.solid.density import BLUR, blurred_radii, d_heaviside, heaviside
from vfoam.models.solid.direct import DirectSolver
from vfoam.models.solid.domain import Domain, Space
from vfoam.models.solid.elasticity import VOID, Body, Solver, lame_constants
from vfoam.models.solid.plane import Plane, is_plane_stress
from vfoam.models.solid.sizing import EDGES_PER_RADIUS, Resolution, background_mesh, fine_edge, typical_radius
from vfoam.models.solid.supports import held_nodes, nodal_forces
from vfoam.problem.problem import Problem

DEGREES = {"auto": 2, "tetrahedra": 4, "polyhedra": 1}  # quick; else the least with the paper's accuracy
FAINT = 0.05  # an element with less of the shape's density than this is no sample of the material


@dataclass(frozen=True, eq=False)
class State:
    """The solved body: element `densities` (m,), `displacement` (n, d, cases), `compliance` (cases,) and `volume`.

    The gradients (n,) are with respect to the foam's density at the nodes.
    """

    densities: np.ndarray
    displacement: np.ndarray
    compliance: np.ndarray
    volume: float
    d_compliance: np.ndarray
    d_volume: np.ndarray


class SolidModel:
    """A `Model` whose mesh is sized for `foam`, the even start.

    `edge` is the mean fine edge, `least_radius` the least that it resolves, and `points` are the nodes in space.
    """

    def __init__(self, problem: Problem, foam: Foam, resolution: Resolution | None = None) -> None:
        resolution, job, axis = resolution or Resolution(), problem.job, foam.axis
        self.problem, self.radius = problem, typical_radius(foam) if foam.lengths.any() else job.foam.min_strut / 2
        self.axis = axis
        self.domain: Domain = (
            Plane(problem, axis) if axis is not None and is_plane_stress(problem, axis) else Space(problem, axis)
        )
        self.edge = fine_edge(self.domain, self.radius, job.solver, resolution)
        self.blur, self.least_radius = BLUR * self.edge, EDGES_PER_RADIUS * self.edge
        cells = "tetrahedra" if resolution.averaged else job.solver.coarse_cells
        self.mesh = mesh = background_mesh(self.domain, self.edge, cells == "polyhedra", resolution.coarse)
        self.points = self.domain.lift(mesh.nodes)
        self._field = Field(self.points, self.radius, self.blur, axis)

        held = held_nodes(problem, self.domain, mesh, self.edge)
        forces, loaded = nodal_forces(problem, self.domain, mesh, self.edge)
        self.body = Body(mesh, lame_constants(job.material.young, job.material.poisson, mesh.dimension), held, forces)
        self._shares = shares = self.domain.shares(mesh.nodes, self.blur)
        # A pad that is smaller than an element may fall between the nodes, and its load must not meet emptiness.
        self._plates = np.maximum(shares.plates, (held | loaded) * shares.whole * min(job.foam.pad / self.edge, 1) / 4)
        self._node_sizes = mesh.spread(mesh.sizes)

        direct = cells == "none" or (cells == "auto" and mesh.dimension == 2)
        degree = job.solver.patch_degree or DEGREES.get(cells, 0)
        self.solver: Solver = (
            DirectSolver(self.body) if direct else CoarseSolver(self.body, degree, resolution.averaged)
        )

    def respond(self, foam: Foam) -> Response:
        radii, d_radii = blurred_radii(foam.radii, self.blur, foam.axis is not None)
        field, pullback = self._field(replace(foam, radii=radii))
        state = self._solve(heaviside(field, self.blur))

        def pulled(by_node: np.ndarray) -> Slope:
            slope = pullback(by_node * d_heaviside(field, self.blur))
            return Slope(slope.points, slope.radii * d_radii)

        return Response(float(state.compliance.sum()), state.volume, pulled(state.d_compliance), pulled(state.d_volume))

    def state(self, foam: Foam) -> State:
        """The solution on the mesh, before anything is carried back to the foam."""
        radii, _ = blurred_radii(foam.radii, self.blur, foam.axis is not None)
        return self._solve(heaviside(self._field(replace(foam, radii=radii))[0], self.blur))

    def behaviour(self, foam: Foam) -> Behaviour:
        mesh, lift, state = self.mesh, self.domain.lift, self.state(foam)
        whole = mesh.average(self._shares.whole)
        kept = state.densities > FAINT * np.maximum(whole, np.median(whole))
        volumes = (state.densities * mesh.sizes)[kept]
        cases = state.displacement.transpose(2, 0, 1)
        return Behaviour(
            lift(mesh.average(mesh.nodes)[kept]),
            volumes * state.volume / volumes.sum(),
            state.compliance,
            np.array([lift(mesh.average(case)[kept], placed=False) for case in cases]),
            np.array([self.body.von_mises(case)[kept] for case in cases]),
            self.warnings(foam),
        )

    def warnings(self, foam: Foam) -> tuple[str, ...]:
        """A plain word if most of the foam is thinner than the mesh resolves."""
        volumes = foam.lengths * foam.radii**foam.growth
        if volumes[foam.radii < 0.99 * self.least_radius].sum() <= volumes.sum() / 2:
            return ()
        return (
            f"Most {'struts' if foam.axis is None else 'walls'} are thinner than the {2 * self.least_radius:.2g} mm "
            "that the solid model's mesh resolves, so it takes them for stiffer than they are, perhaps by far. "
            f"Use fewer cells, more memory{' or the beam model' if foam.axis is None else ''}.",
        )

    def _solve(self, foam_density: np.ndarray) -> State:
        mesh, body, shares = self.mesh, self.body, self._shares
        added = np.minimum(shares.rate * foam_density, shares.room)
        d_added = shares.rate * (shares.rate * foam_density <= shares.room) * (shares.room > 0)
        densities = mesh.average(self._plates + added)
        weights = densities + VOID * shares.whole.max() * ((densities > 0) | self.solver.needs_void)
        displacement = self.solver(weights)
        energies = np.array([body.energy(case) for case in displacement.transpose(2, 0, 1)])
        # As work less strain energy, the compliance feels an error in the displacement only to second order.
        compliance = np.einsum("ndc,ndc->c", body.forces, displacement) - energies @ weights
        return State(
            densities,
            displacement,
            compliance,
            self.problem.plate_volume + float(self._node_sizes @ added),
            -d_added * mesh.spread(energies.sum(axis=0) * (densities > 0)),
            d_added * self._node_sizes,
        )
