"""Fixtures and loads, carried from the shape's surface to the nodes of the background mesh."""

import numpy as np

from vfoam.models.solid.domain import Domain
from vfoam.models.solid.mesh import NestedMesh
from vfoam.problem.problem import Problem
from vfoam.shape.patch import Patch


def held_nodes(problem: Problem, domain: Domain, mesh: NestedMesh, edge: float) -> np.ndarray:
    """Which nodes (n,) are fixed: the nearest to each spot of the fixtures, so as many lie before as behind them.

    A fixture so small that those would make a hinge holds whole elements.
    """
    held = np.zeros(len(mesh.nodes), bool)
    if problem.fixture is None:
        return held
    _, nodes, weights, _ = _located(problem.fixture, domain, mesh, edge)
    held[nodes[np.arange(len(nodes)), weights.argmax(axis=1)]] = True
    points = mesh.nodes[held]
    if np.linalg.matrix_rank(points - points[0], edge / 10) < mesh.dimension - 1:
        held[nodes] = True
    return held


def nodal_forces(problem: Problem, domain: Domain, mesh: NestedMesh, edge: float) -> tuple[np.ndarray, np.ndarray]:
    """The forces (n, d, cases) that do the same work as the loads, and which nodes (n,) bear any."""
    forces = np.zeros((len(problem.cases), *mesh.nodes.shape))
    loaded = np.zeros(len(mesh.nodes), bool)
    for load in problem.loads:
        triangle, nodes, weights, areas = _located(load.patch, domain, mesh, edge)
        pushes = domain.flatten(load.traction[triangle]) * areas[:, None]
        np.add.at(forces[load.case], nodes, weights[:, :, None] * pushes[:, None])
        loaded[nodes] = True
    return np.ascontiguousarray(forces.transpose(1, 2, 0)), loaded


def _located(patch: Patch, domain: Domain, mesh: NestedMesh, edge: float) -> tuple[np.ndarray, ...]:
    """For each point of a quadrature of the patch: its triangle, its element's nodes, their weights, and its area."""
    points, triangle, areas = patch.sample(edge / 2)
    return triangle, *mesh.locate(domain.flatten(points)), areas
