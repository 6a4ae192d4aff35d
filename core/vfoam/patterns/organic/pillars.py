"""Pillars from the foam to pads that no Voronoi edge reaches, such as the sole of a leg narrower than a cell."""

import numpy as np
from scipy.spatial import cKDTree

from vfoam.patterns.struts.landmarks import thinned
from vfoam.patterns.struts.skeleton import Skeleton
from vfoam.shape.patch import Patch
from vfoam.shape.shape import Shape

SPACING = 0.6  # in cells, between the feet on a pad; Voronoi edges meet a wide pad about as often
CANDIDATES = 10
PROBES = np.array([0.25, 0.5, 0.75, 0.9])  # along a pillar, from its foot


def feet_on(patches: list[Patch], cell: float) -> np.ndarray:
    """Points on the patches, away from their rims, about SPACING apart."""
    feet = [np.empty((0, 3))]
    for patch in patches:
        places = patch.sample_surface(
            int(min(60 * patch.area / (SPACING * cell) ** 2, 20_000)) + 20, np.random.default_rng(0)
        )[0]
        middles = thinned(places, cell / 4)
        crowds = cKDTree(places).query_ball_point(middles, SPACING * cell / 2, return_length=True)
        tree, free = cKDTree(middles), np.ones(len(middles), bool)
        for each in np.argsort(-crowds, kind="stable"):
            if free[each]:
                feet.append(middles[each : each + 1])
                free[tree.query_ball_point(middles[each], SPACING * cell)] = False
    return np.vstack(feet)


def with_pillars(
    inner: Skeleton, feet: np.ndarray, ends: np.ndarray, shape: Shape, cell: float, clear: float
) -> Skeleton:
    """From each foot with none of the struts' `ends` near it, to the nearest vertex by a way `clear` of the surface."""
    vertices = np.flatnonzero(inner.owners[:, 3] >= 0)
    if len(ends) and len(feet):
        feet = feet[cKDTree(ends).query(feet)[0] > SPACING * cell]
    if not len(feet) or not len(vertices):
        return inner
    ranks = list(range(1, min(CANDIDATES, len(vertices)) + 1))
    heads = vertices[cKDTree(inner.points[vertices]).query(feet, ranks)[1]]
    spans = inner.points[heads] - feet[:, None]
    depths = shape.depth(feet[:, None, None] + PROBES[:, None] * spans[:, :, None]).reshape(*heads.shape, -1)
    sound = depths.min(axis=2) > clear
    standing = np.flatnonzero(sound.any(axis=1))
    heads = heads[standing, sound[standing].argmax(axis=1)]
    edges = np.column_stack([len(inner.points) + np.arange(len(standing)), heads])
    return inner.with_joints(feet[standing]).with_edges(edges, inner.owners[heads, :3])
