"""The solid model: a foam's field becomes a density on the background mesh, which is solved as an elastic body."""

from dataclasses import replace

import numpy as np

from vfoam.foam.field import Field
from vfoam.foam.foam import Foam, Gradient
from vfoam.models.boundary import Probe, contacts_of, on_nodes
from vfoam.models.solid.coarsening import CoarseSolver
from vfoam.models.solid.continuum import Background, Continuum
from vfoam.models.solid.density import BLUR, blurred_radii, d_heaviside, heaviside
from vfoam.models.solid.direct import DirectSolver
from vfoam.models.solid.elasticity import Body, Solver, lame_constants
from vfoam.models.solid.plane import domain_of
from vfoam.models.solid.sizing import EDGES_PER_RADIUS, Resolution, background_mesh, fine_edge, typical_radius
from vfoam.problem.problem import Problem
from vfoam.shape.patch import Patch

DEGREES = {"auto": 2, "tetrahedra": 4, "polyhedra": 1}  # quick; else the least with the paper's accuracy
MOST_ON_POLYGONS = 2  # a patch of this degree already has more control points than its face has nodes


class SolidModel:
    """A `Model` whose mesh is sized for `foam`, the even start.

    `edge` is the mean fine edge, `least_radius` the least that it resolves, and `points` are the nodes in space.
    """

    name = "solid"

    def __init__(self, problem: Problem, foam: Foam, resolution: Resolution | None = None) -> None:
        resolution, job, axis = resolution or Resolution(), problem.job, foam.axis
        self.problem, self.radius = problem, typical_radius(foam) if foam.lengths.any() else job.foam.min_strut / 2
        self.axis, self.domain = axis, domain_of(problem, axis)
        self.edge = fine_edge(self.domain, self.radius, job.solver, resolution)
        self.blur, self.least_radius = BLUR * self.edge, EDGES_PER_RADIUS * self.edge
        cells = "tetrahedra" if resolution.averaged else job.solver.coarse_cells
        patches = (problem.fixture, *(load.patch for load in problem.loads))
        busy = self.domain.flatten(np.vstack([patch.sample(self.edge)[0] for patch in patches]))
        self.mesh = mesh = background_mesh(self.domain, self.edge, cells == "polyhedra", resolution.coarse, busy)
        self.points = self.domain.lift(mesh.nodes)
        self._field = Field(self.points, self.radius, self.blur, axis)

        self._probes: dict[Patch, Probe] = {}
        contacts = contacts_of(problem, lambda patch: self._probe(patch).lumped(), self.edge)
        (held, springs), axes = on_nodes(contacts, len(mesh.nodes)), self.domain.axes
        lame = lame_constants(job.material.young, job.material.poisson, mesh.dimension)
        body = Body(mesh, lame, held, springs[:, axes][:, :, axes])
        # A pad that is smaller than an element may fall between the nodes, and its load must not meet emptiness.
        touched = np.zeros(len(mesh.nodes), bool)
        for probe in (*(each.probe for each in contacts), *(self._probe(load.patch) for load in problem.loads)):
            touched[probe.nodes] = True
        shares = self.domain.shares(mesh.nodes, self.blur)
        plates = np.maximum(shares.plates, touched * shares.whole * min(job.foam.pad / self.edge, 1) / 4)

        direct = cells == "none" or (cells == "auto" and mesh.dimension == 2)
        degree = job.solver.patch_degree or DEGREES.get(cells, 0)
        if cells == "polyhedra" and mesh.dimension == 3:
            degree = min(degree, MOST_ON_POLYGONS)
        solver: Solver = DirectSolver(body) if direct else CoarseSolver(body, degree, resolution.averaged)
        self.background = Background(problem, body, solver, replace(shares, plates=plates), axes, contacts, self._probe)

    def analyse(self, foam: Foam) -> Continuum:
        radii, d_radii = blurred_radii(foam.radii, self.blur, foam.axis is not None)
        field, pullback = self._field(replace(foam, radii=radii))

        def pull_density(by_node: np.ndarray) -> Gradient:
            gradient = pullback(by_node * d_heaviside(field, self.blur))
            return Gradient(gradient.points, gradient.radii * d_radii)

        return Continuum(self.background, foam, heaviside(field, self.blur), pull_density)

    def warnings(self, foam: Foam) -> tuple[str, ...]:
        """A plain word if most of the foam is thinner than the mesh resolves, unless `auto` found it fine enough."""
        if foam.axis is not None and self.problem.job.solver.model == "auto":
            return ()
        volumes = foam.lengths * foam.radii**foam.growth
        if volumes[foam.radii < 0.99 * self.least_radius].sum() <= volumes.sum() / 2:
            return ()
        return (
            f"Most {'struts' if foam.axis is None else 'walls'} are thinner than the {2 * self.least_radius:.2g} mm "
            "that the solid model's mesh resolves, so it takes them for stiffer than they are, perhaps by far. "
            f"Use fewer cells, more memory or {'the beam model' if foam.axis is None else 'the model auto'}.",
        )

    def _probe(self, patch: Patch) -> Probe:
        if patch not in self._probes:
            points, triangle, areas = patch.sample(min(self.edge / 2, np.sqrt(patch.area) / 3))
            nodes, weights = self.mesh.locate(self.domain.flatten(points))
            self._probes[patch] = Probe(points, triangle, areas, nodes, weights, self.points[nodes])
        return self._probes[patch]
