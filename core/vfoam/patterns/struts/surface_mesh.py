"""The shape's surface as a mesh to draw the net on."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from vfoam.shape.shape import Shape
from vfoam.shape.topology import groups

SHARP = np.cos(np.radians(40))  # a coarse twelve-sided cylinder turns by 30°, a chamfer by 45°
MOST_OUTLINE = 1.5  # in units of area / cell, of which the net itself takes about 2


@dataclass(frozen=True, eq=False)
class SurfaceMesh:
    """Triangles at most half a cell long. Side k of a face, from its corner k, is the edge `sides[face, k]`.

    `outline` (e,) marks the sharp ridges, which get struts of their own so that the part shows its edges.
    """

    vertices: np.ndarray
    triangles: np.ndarray
    normals: np.ndarray
    edges: np.ndarray
    sides: np.ndarray
    outline: np.ndarray


def graph(edges: np.ndarray, count: int, weights: np.ndarray | None = None) -> sp.csr_matrix:
    return sp.csr_matrix((np.ones(len(edges)) if weights is None else weights, edges.T), shape=(count, count))


def surface_mesh_of(shape: Shape, cell: float) -> SurfaceMesh:
    in_cells = np.round((shape.vertices - shape.bounds[0]) / cell, 9)  # the same wherever the shape stands
    mesh = Shape(in_cells, shape.faces).solid.refine_to_length(0.5).to_mesh64()
    vertices, faces = shape.bounds[0] + cell * mesh.vert_properties[:, :3], np.array(mesh.tri_verts, np.int64)
    triangles = vertices[faces]
    normals = shape.normals[shape.closest(triangles.mean(axis=1))[1]]  # a sliver's own normal is noise
    halves = np.stack([faces, np.roll(faces, -1, axis=1)], axis=2).reshape(-1, 2)
    key = halves.min(axis=1) * len(vertices) + halves.max(axis=1)
    _, one, sides = np.unique(key, return_index=True, return_inverse=True)
    other = np.empty_like(one)
    other[sides] = np.arange(len(sides))
    edges, left, right = halves[one], normals[one // 3], normals[other // 3]
    along = vertices[edges[:, 1]] - vertices[edges[:, 0]]
    ridge = ((left * right).sum(axis=1) < SHARP) & ((np.cross(left, right) * along).sum(axis=1) > 0)
    outline = _longest(edges, np.linalg.norm(along, axis=1), ridge, cell, MOST_OUTLINE * shape.area / cell)
    return SurfaceMesh(vertices, triangles, normals, edges, sides.reshape(-1, 3), outline)


def _longest(edges: np.ndarray, lengths: np.ndarray, ridge: np.ndarray, least: float, budget: float) -> np.ndarray:
    """The longest connected ridges that fit the budget; the short ones are a scan's noise."""
    piece = groups(edges.max() + 1, edges[ridge])[edges[:, 0]]
    total = np.bincount(piece, lengths * ridge)
    order = np.argsort(-total, kind="stable")
    return ridge & np.isin(piece, order[(np.cumsum(total[order]) <= budget) & (total[order] >= least)])
