"""Plain foams to build parts from, and measures of a mesh that share no code with the builder."""

import numpy as np
import trimesh

from vfoam.foam.foam import Foam


def lattice(low=2.0, high=18.0, count=3, radius=0.8, shake=0.0, seed=0):
    """A cubic grid of struts whose uprights reach from z = 0 to 20."""
    rng = np.random.default_rng(seed)
    index = np.arange(count**3).reshape((count,) * 3)
    steps = np.indices(index.shape).reshape(3, -1).T / (count - 1)
    points = np.column_stack([low + (high - low) * steps[:, :2], 20 * steps[:, 2]])
    pairs = [np.moveaxis(index, axis, 0) for axis in range(3)]
    edges = np.vstack([np.column_stack([each[:-1].ravel(), each[1:].ravel()]) for each in pairs])
    return Foam(points + shake * rng.normal(size=points.shape), edges, np.full(len(edges), radius))


def welded(vertices, faces):
    """As a slicer reads it: equal vertices are one."""
    points, index = np.unique(np.asarray(vertices, float), axis=0, return_inverse=True)
    return trimesh.Trimesh(points, index.ravel()[faces], process=False)


def shells(mesh):
    """How many pieces and how many voids a closed mesh has."""
    assert mesh.is_watertight and mesh.is_winding_consistent
    body = trimesh.graph.connected_component_labels(mesh.face_adjacency, len(mesh.faces))
    volumes = np.bincount(body, np.linalg.det(mesh.triangles - mesh.centroid))
    return np.count_nonzero(volumes >= 0), np.count_nonzero(volumes < 0)
