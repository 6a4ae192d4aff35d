"""From a region to the patch of surface that it marks."""

import numpy as np

from vfoam.job.job import Ball, Box, Mesh, Region
from vfoam.shape.patch import Patch
from vfoam.shape.shape import Shape
from vfoam.shape.surface import bisect, clip, edge_lengths

ROUNDING = 2e-7  # of the largest coordinate: single precision moves a face this far off the side of a box
RIM_EDGE = 0.15  # of a ball's radius: edges this long along its rim lose under 0.5% of a disc's area


def mark(region: Region, shape: Shape, given: Mesh, dab: float) -> Patch:
    """The region's patch, perhaps empty."""
    if isinstance(region, Box):
        return Patch.of(in_box(shape.triangles, region))
    if isinstance(region, Ball):
        return Patch.of(in_ball(shape.triangles, region))
    weights = np.zeros(len(given.vertices))
    weights[list(region.vertices)] = region.weights or 1.0
    faces = given.faces[np.isin(given.faces, region.vertices).all(axis=1)]
    return Patch.of(given.vertices[faces], weights[faces].mean(axis=1))


def in_box(triangles: np.ndarray, box: Box) -> np.ndarray:
    slack = ROUNDING * np.abs(triangles).max(initial=0)
    for axis, ends in enumerate(zip(box.low, box.high, strict=True)):
        for side, end in ((1, min(ends)), (-1, max(ends))):
            values = side * (triangles[:, :, axis] - end)
            triangles = clip(triangles, np.where(np.abs(values) > slack, values, 0.0))
    return triangles


def in_ball(triangles: np.ndarray, ball: Ball) -> np.ndarray:
    """Only the triangles on the rim are refined."""
    pieces = [triangles[:0]]
    while len(triangles):
        values = ball.radius - np.linalg.norm(triangles - ball.center, axis=2)
        longest = edge_lengths(triangles).max(axis=1)
        done = (values >= 0).all(axis=1) | (longest <= RIM_EDGE * ball.radius)
        pieces.append(clip(triangles[done], values[done]))
        triangles = bisect(triangles[~done & (values.max(axis=1) > -0.6 * longest)])
    return np.concatenate(pieces)
