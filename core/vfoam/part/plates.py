"""Pads and skin as one solid. It reaches beyond the shape, which later cuts it."""

from functools import lru_cache, partial

import numpy as np
from manifold3d import Manifold

from vfoam.part.contour import contour
from vfoam.part.decimate import decimate
from vfoam.part.solids import solid_of
from vfoam.problem.problem import Problem

# In thicknesses of the thinnest plate:
FINEST = 0.7  # a pad's round rim gets three or four facets
COARSEST = 4.0  # no dent as deep as the plate fits between the samples of such a cube
BEND = 0.15  # along a tetrahedron's longest edge; the surface itself strays about a third as far
MOST_BEND = 0.25  # for a plate so thin that no printer would show the difference
SMOOTHING = 0.02  # merges the slivers that marching leaves
ROUGHNESS = 0.02  # how far a decimated surface strays, as a root mean square

UNSEEN_BEND = 0.125  # mm: the surface then strays by less than a resin printer's pixel
MANY_FACES = 50_000  # from here on, decimating first saves seconds in every later step
MOST_FLAT_CUBES = 10_000  # bounds the work on a plate that is very thin for its size


@lru_cache(maxsize=1)
def foam_room(problem: Problem) -> Manifold:
    """The shape without its pads and skin."""
    return problem.shape.solid - plate_solid(problem)


@lru_cache(maxsize=1)
def plate_solid(problem: Problem) -> Manifold:
    shape, skin = problem.shape, problem.job.foam.skin
    depths = [pad.depth for pad in problem.pads] + [skin] * (skin > 0)
    if not depths:
        return Manifold()
    thinnest = min(*depths, shape.size / 10)
    area = shape.area if skin else sum(pad.patch.areas.sum() for pad in problem.pads)
    coarsest = max(COARSEST * thinnest, np.sqrt(area / MOST_FLAT_CUBES))
    tolerance = np.clip(UNSEEN_BEND, BEND * thinnest, MOST_BEND * thinnest)
    vertices, faces = contour(partial(_field, problem), shape.bounds, FINEST * thinnest, coarsest, tolerance)
    if len(faces) > MANY_FACES:
        vertices, faces = decimate(vertices, faces, ROUGHNESS * thinnest)
    return solid_of(vertices, faces).simplify(SMOOTHING * thinnest)


def _field(problem: Problem, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The problem's plate field inside the shape, and the depth in the shape.

    Outside the shape a pad's field is that of the nearest point on the surface, and rises above the pad itself.
    So a flat pad is one plane right up to the shape's edges, and needs no fine mesh.
    """
    depth = problem.shape.depth(points)
    field = (problem.job.foam.skin or -np.inf) - depth
    if problem.pads:
        points = points.copy()
        points[depth < 0] = problem.shape.closest(points[depth < 0])[2]
    for pad in problem.pads:
        distance = pad.patch.closest(points)[0]
        field = np.maximum(field, pad.depth - distance + np.maximum(-depth - 2 * distance, 0))
    return field, depth
