"""Where a shape that is not a prism needs more than upright walls.

Walls cut by an overhang would start in mid-air, and a steep face would shave them to slivers. Such faces get a skin
as thin as the thinnest wall, like a slicer's perimeter. Tops and the face on the bed stay open.
"""

import numpy as np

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
    on_rim[on_rim] = np.isinf(shape.cast(beside, up)) & np.isinf(shape.cast(beside, -up))
    return (rise < STEEP) & ~on_bed & ~on_rim & (shape.areas > 0)


def side_triangles(shape: Shape, job: Job) -> np.ndarray:
    """What the thin skin lies on, (k, 3, 3): the sides, and a footing under each that rises from an open top."""
    up, sides = up_direction(job), side_faces(shape, job)
    ends = np.stack([shape.faces, np.roll(shape.faces, -1, axis=1)], axis=2)
    edges, normals = ends[sides].reshape(-1, 2), np.repeat(shape.normals[sides], 3, axis=0)
    vectors, count = shape.vertices[edges[:, 1]] - shape.vertices[edges[:, 0]], len(shape.vertices)
    rises = np.cross(normals, vectors) @ up > np.abs(vectors @ up)
    on_top = np.isin(edges @ [count, 1], ends[shape.normals @ up >= STEEP] @ [1, count])
    return np.concatenate([shape.triangles[sides], _footings(shape, shape.vertices[edges[rises & on_top]], up)])


def _footings(shape: Shape, segments: np.ndarray, up: np.ndarray) -> np.ndarray:
    """Two triangles under each of the segments (k, 2, 3), down to where the shape ends."""
    below = segments - UPRIGHT * shape.size * up
    probes = below + UPRIGHT * (below[:, ::-1] - below)
    drops = shape.cast(probes.reshape(-1, 3), -up).reshape(-1, 2)
    drops = np.where(np.isfinite(drops), drops, 0).max(axis=1, initial=0)
    quads = np.concatenate([segments, below - drops[:, None, None] * up], axis=1)
    return np.concatenate([quads[:, [0, 1, 3]], quads[:, [0, 3, 2]]])
