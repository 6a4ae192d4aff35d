"""Where a shape that is not a prism needs more than upright walls.

Walls cut by an overhang would start in mid-air, and a steep face would shave them to slivers. Such faces get a skin
as thin as the thinnest wall, like a slicer's perimeter. Tops and the face on the bed stay open.
"""

import numpy as np

from vfoam.foam.walls_outline import across
from vfoam.job.job import Job
from vfoam.shape.shape import Shape

STEEP = np.sin(np.radians(40))
"""A face whose normal rises less than this is a side: its skin leans under 45°, and a 45° chamfer stays open."""

UPRIGHT = 1e-3
"""How far a face may lean, in radians, and count as upright or flat; above the rounding of a single-precision file."""


def up_direction(job: Job) -> np.ndarray:
    """The way in which the walls rise: along their axis, or against it if the printer's up says so."""
    return np.eye(3)["xyz".index(job.foam.axis)] * (-1 if job.print.up == "-" + job.foam.axis else 1)


def side_faces(shape: Shape, job: Job) -> np.ndarray:
    """Which faces get the thin skin: steep and overhanging ones, but for the bed's and those that the rim covers."""
    up = up_direction(job)
    rise, heights = shape.normals @ up, shape.triangles @ up
    on_bed = (rise < -STEEP) & (heights.max(axis=1) < heights.min() + job.foam.min_strut / 4)
    on_rim = np.abs(rise) < UPRIGHT
    beside = shape.triangles[on_rim].mean(axis=1) + job.foam.min_strut / 8 * shape.normals[on_rim]
    ups = np.tile(up, (len(beside), 1))
    on_rim[on_rim] = np.isinf(shape.cast(beside, ups)) & np.isinf(shape.cast(beside, -ups))
    return (rise < STEEP) & ~on_bed & ~on_rim & (shape.areas > 0)


def footings(shape: Shape, job: Job) -> tuple[np.ndarray, np.ndarray]:
    """Corners (k, 2) and edges of the walls that carry a side's skin where it rises from an open top, as at a step."""
    up = up_direction(job)
    count, top = len(shape.vertices), shape.normals @ up >= STEEP
    sides = side_faces(shape, job)
    ends = np.stack([shape.faces, np.roll(shape.faces, -1, axis=1)], axis=2)
    edges, normals = ends[sides].reshape(-1, 2), np.repeat(shape.normals[sides], 3, axis=0)
    vectors = shape.vertices[edges[:, 1]] - shape.vertices[edges[:, 0]]
    rises = np.cross(normals, vectors) @ up > np.abs(vectors @ up)
    edges = edges[rises & np.isin(edges @ [count, 1], ends[top] @ [1, count])]
    if not len(edges):
        return np.empty((0, 2)), edges
    used, index = np.unique(edges, return_inverse=True)
    corners = shape.vertices[used][:, across("xyz".index(job.foam.axis))]
    return _coarsened(corners, index.reshape(-1, 2), 2 * job.foam.min_strut)


def _coarsened(corners: np.ndarray, edges: np.ndarray, spacing: float) -> tuple[np.ndarray, np.ndarray]:
    """The corners in each square of a grid merged into one, and the edges that are left."""
    squares = np.round((corners - corners.min(axis=0)) / spacing)
    _, first, merged = np.unique(squares, axis=0, return_index=True, return_inverse=True)
    edges = np.unique(np.sort(first[merged.ravel()][edges], axis=1), axis=0)
    used, index = np.unique(edges[edges[:, 0] != edges[:, 1]], return_inverse=True)
    return corners[used], index.reshape(-1, 2)
