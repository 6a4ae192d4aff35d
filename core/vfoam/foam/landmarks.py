"""Points that a foam must reach: one on every pad, and more where the shape would otherwise not show."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from vfoam.foam.foam import Foam
from vfoam.foam.ground import Ground, pieces
from vfoam.problem import Problem
from vfoam.shape.patch import Patch

BARE = 0.8  # cells between the surface and the nearest material; the referee allows 1
FINEST = 0.25  # the same at the tip of a horn
BLUNT = 0.3  # a ball on the surface is half inside a flat shape, and less than this share inside a horn or an ear
DETAIL_SHARE = 0.03  # landmarks for horns and ears, per strut: keeps a thin sheet from getting them all over


@dataclass(frozen=True, eq=False)
class Islands:
    """The connected stretches of pad: `samples` on them, the `island` of each, and a point `anchors` amid each."""

    samples: cKDTree
    island: np.ndarray
    anchors: np.ndarray


def islands_of(pads: Patch, depth: float) -> Islands:
    spacing = max(depth, np.sqrt(pads.area / 2000))
    points, _, areas = pads.sample(spacing)
    tree = cKDTree(points)
    island = pieces(tree.query_pairs(1.2 * spacing, output_type="ndarray"), len(points))
    anchors = []
    for each in range(island.max() + 1):
        own = points[island == each]
        middle = np.average(own, axis=0, weights=areas[island == each] + 1e-300)
        anchors.append(own[np.linalg.norm(own - middle, axis=1).argmin()])
    return Islands(tree, island, np.array(anchors))


def bare_places(problem: Problem, ground: Ground, foam: Foam, cell: float) -> np.ndarray:
    """Points on the surface, the barest first, such that with them no stretch of it is far from material."""
    shape, rng = problem.shape, np.random.default_rng(0)
    count = int(30 * shape.area / cell**2)
    corners = ground.vertices[rng.permutation(len(ground.vertices))[: 2 * count]]
    places = np.vstack([corners, shape.sample_surface(count, rng)[0]])
    gap = np.minimum(_gap_to_struts(foam, places, cell / 8), -problem.plate_field(places))
    finest = max(FINEST * cell, 2 * problem.job.foam.min_strut)
    places, gap = places[gap > min(finest, BARE * cell)], gap[gap > min(finest, BARE * cell)]

    ball = rng.normal(size=(32, 3))
    ball *= 0.6 * cell / np.linalg.norm(ball, axis=1, keepdims=True)
    inside = shape.contains((places[:, None] + np.vstack([ball, -ball])).reshape(-1, 3)).reshape(-1, 64).mean(axis=1)
    allowed = np.minimum(np.maximum(BARE * cell * inside / BLUNT, finest), BARE * cell)
    chosen: list[int] = []
    while len(places):
        if len(chosen) > DETAIL_SHARE * len(foam.edges):
            allowed[:] = BARE * cell
        barest = int((gap / allowed).argmax())
        if gap[barest] <= allowed[barest]:
            break
        chosen.append(barest)
        gap = np.minimum(gap, np.linalg.norm(places - places[barest], axis=1))
    return places[chosen]


def _gap_to_struts(foam: Foam, places: np.ndarray, spacing: float) -> np.ndarray:
    if not len(foam.edges):
        return np.full(len(places), np.inf)
    counts = np.ceil(foam.lengths / spacing).astype(int) + 1
    strut = np.repeat(np.arange(len(counts)), counts)
    share = (np.arange(len(strut)) - (np.cumsum(counts) - counts)[strut] + 0.5) / counts[strut]
    start, end = foam.points[foam.edges[strut].T]
    distance, nearest = cKDTree(start + share[:, None] * (end - start)).query(places)
    return distance - foam.radii[strut[nearest]]
