"""How fine the background mesh is, and how large its coarse cells."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from vfoam.foam.foam import Foam
from vfoam.job.limits import machine_memory
from vfoam.job.settings import SolverSettings
from vfoam.models.solid.density import BLUR
from vfoam.models.solid.domain import Domain
from vfoam.models.solid.lattice import lattice_mesh, simplex_size
from vfoam.models.solid.mesh import NestedMesh
from vfoam.models.solid.polyhedra import fitted_mesh

EDGES_PER_RADIUS = 2.0  # the paper's rule for a mesh that resolves a strut
ELEMENTS_PER_GB = {2: 60_000, 3: 120_000}  # 3D: a whole run peaked at 1.6 GB of 2; 2D: less, to keep a step quick
FRINGE = BLUR + 0.45  # how far the kept elements reach past the shape, in edges: the blur and half an element
DIVISIONS = {2: 8, 3: 6}  # fine edges per coarse one: enough to outweigh Python's overhead, few enough to stay dense


@dataclass(frozen=True)
class Resolution:
    """For experiments: a mean fine `edge` or a count of `fine` elements, a count of `coarse` cells, plain averaging.

    Counts are met roughly, that of coarse simplices in steps, as their edge is a whole number of fine ones.
    """

    edge: float | None = None
    fine: int | None = None
    coarse: int | None = None
    averaged: bool = False


def typical_radius(foam: Foam) -> float:
    """The radius that a foam of the same volume would have all over."""
    return float(np.average(foam.radii**foam.growth, weights=foam.lengths) ** (1 / foam.growth))


def fine_edge(domain: Domain, radius: float, solver: SolverSettings, resolution: Resolution) -> float:
    """The mean edge that resolves `radius`, or else the least that the memory allows."""
    if resolution.edge:
        return resolution.edge
    dimension = domain.bounds.shape[1]
    count = resolution.fine or min(solver.memory, machine_memory() / 1e9) * ELEMENTS_PER_GB[dimension]
    plain = (domain.size / (count * simplex_size(dimension))) ** (1 / dimension)
    fringe = FRINGE * plain * domain.boundary / domain.size
    least = plain * brentq(lambda ratio: ratio**dimension - 1 - fringe * ratio, 1, 2 + fringe)
    return least if resolution.fine else max(least, radius / EDGES_PER_RADIUS)


def background_mesh(domain: Domain, edge: float, polyhedra: bool, coarse: int | None, busy: np.ndarray) -> NestedMesh:
    """The nested mesh over the domain, with about `coarse` cells if given. Polyhedra gather at `busy` (n, d)."""
    dimension = domain.bounds.shape[1]
    if polyhedra:
        return fitted_mesh(domain.bounds, domain.depth, edge, BLUR * edge, busy, coarse)

    def built(divisions: int) -> NestedMesh:
        return lattice_mesh(domain.bounds, domain.depth, edge, divisions, BLUR * edge)

    divisions = DIVISIONS[dimension]
    meshes = {divisions: built(divisions)}
    while coarse:
        divisions = max(round(divisions * (len(meshes[divisions].cells) / coarse) ** (1 / dimension)), 1)
        if divisions in meshes:
            break
        meshes[divisions] = built(divisions)
    return min(meshes.values(), key=lambda mesh: abs(np.log(len(mesh.cells) / (coarse or 1))))
