"""Small meshes, bodies and foams for the tests of the solid model."""

from functools import cache

import numpy as np

from vfoam.foam.foam import Foam
from vfoam.models.solid.elasticity import Body, lame_constants
from vfoam.models.solid.lattice import lattice_mesh
from vfoam.models.solid.polyhedra import fitted_mesh

YOUNG, POISSON = 1000.0, 0.3
KINDS = [(dimension, kind) for dimension in (2, 3) for kind in ("simplices", "polyhedra")]


def ball_depth(points):
    return 1 - np.linalg.norm(points, axis=1)


@cache
def ball_mesh(dimension, kind, divisions=3):
    """A nested mesh over the unit ball, with fine edges of 0.9 / divisions."""
    bounds = np.outer([-1.0, 1.0], np.ones(dimension))
    if kind == "polyhedra":
        return fitted_mesh(bounds, ball_depth, 0.9 / divisions, 0.0, bounds[1:], 7)
    return lattice_mesh(bounds, ball_depth, 0.9 / divisions, divisions, 0.0)


def body_of(mesh, held=None):
    held = np.zeros(len(mesh.nodes), bool) if held is None else held
    return Body(
        mesh,
        lame_constants(YOUNG, POISSON, mesh.dimension),
        held,
        np.zeros((len(held), mesh.dimension, mesh.dimension)),
    )


def outer_facets(mesh):
    """The facets that belong to one element alone, and their outward normals times their size."""
    corners = mesh.dimension + 1
    facets = np.stack([np.delete(mesh.elements, each, axis=1) for each in range(corners)], axis=1)
    facets = np.sort(facets.reshape(-1, mesh.dimension), axis=1)
    _, first, counts = np.unique(facets, axis=0, return_index=True, return_counts=True)
    assert counts.max() == 2
    normals = -mesh.dimension * mesh.sizes[:, None, None] * mesh.gradients
    return facets[first[counts == 1]], normals.reshape(-1, mesh.dimension)[first[counts == 1]]


def frame(axis=None, radius=2.0):
    """Four uneven posts with braces, from the bottom of a 20 mm cube to its top; or walls that look alike."""
    feet = np.array([[4, 4, 0], [16, 5, 0], [15, 16, 0], [5, 15, 0]], float)
    points = np.vstack([feet, feet + [0.7, -0.4, 20]])
    edges = np.array([(0, 4), (1, 5), (2, 6), (3, 7), (0, 5), (1, 6), (2, 7), (3, 4)])
    edges = edges if axis is None else edges[[0, 1, 4]]
    return Foam(points, edges, radius * np.linspace(0.5, 1.3, len(edges)), axis)
