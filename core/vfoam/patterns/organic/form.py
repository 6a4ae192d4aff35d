"""Where the form is: how fine the net should be at each place, so that ears, fingers and letters stay readable."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.spatial import cKDTree

from vfoam.patterns.organic.charts import charts_of
from vfoam.problem.problem import Pad
from vfoam.shape.normals import CREASE, curvatures, normals_at
from vfoam.shape.patch import Patch
from vfoam.shape.shape import BESIDE, Shape
from vfoam.shape.surface import refine
from vfoam.shape.topology import groups, half_edges, paired_half_edges

PROBES = 5000  # a finger of a hand gets a few hundred
NEIGHBOURS = 12
SMOOTHINGS = 3
POWER = 0.55  # of the feature size; at 1 a horn would take the cells of the whole body
FINEST, COARSEST = 0.45, 1.3  # of the usual width
TIGHT, SPECK = 2.4, 3.0  # in thinnest struts: a fine rim's radius of curvature, and its least size; by eye
CLOSED = 1.05  # in thinnest struts: the depth of a net that is closed
ROOM = 2.6  # in thinnest struts: how far a fair hole's middle lies from the pads round it; by eye
FACETS = 4000  # squares in the surface; on a part so large that they are coarser than a hole, no sliver shows


@dataclass(frozen=True, eq=False)
class Form:
    """`probes` evenly spread over the surface, and the `relative` width of a cell at each."""

    probes: cKDTree
    relative: np.ndarray

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return self.relative[self.probes.query(points, 3)[1]].mean(axis=1)


@lru_cache(maxsize=1)
def form_of(shape: Shape) -> Form:
    """The feature size is the least of the thickness, the diameter of curvature and the breadth of a flat face."""
    points, faces = shape.sample_surface(PROBES, np.random.default_rng(0))
    charts, normals, probes = charts_of(shape), normals_at(shape, points, faces), cKDTree(points)
    chart = charts.chart[faces]
    thickness = shape.cast(points - BESIDE * shape.size * shape.normals[faces], -shape.normals[faces])

    distance, near = probes.query(points, NEIGHBOURS)
    same = chart[near] == chart[:, None]
    turning = (same * ((normals[near] - normals[:, None]) ** 2).sum(axis=2)).sum(axis=1)
    curvature = np.sqrt(turning / (distance**2).sum(axis=1))
    feature = np.minimum(thickness, 2 / (curvature + 2 / shape.size / 10))
    feature = np.clip(np.minimum(feature, 2 * charts.widths[chart]), 1e-3 * shape.size, shape.size)

    level = POWER * np.log(feature)
    level = np.clip(level - np.median(level), np.log(FINEST) - 0.2, np.log(COARSEST))
    for _ in range(SMOOTHINGS):
        level = level[near].mean(axis=1)
    return Form(probes, np.maximum(np.exp(level), FINEST))


@lru_cache(maxsize=1)
def fine_places(shape: Shape, pads: tuple[Pad, ...], min_strut: float) -> Patch:
    """Where the form is too fine for cells, so that the net is closed."""
    rims = _fine_rims(shape, min_strut)
    solid = [*pads, *[Pad(rims, CLOSED * min_strut)] * (rims.area > 0)]
    return Patch.joined([rims, _cramped(shape, solid, min_strut)])


@lru_cache(maxsize=1)
def _fine_rims(shape: Shape, min_strut: float) -> Patch:
    """Places that curve too tightly for any cell: an ear's rim, which a hole would notch, or an eyelid."""
    rims = np.flatnonzero(np.maximum(curvatures(shape), _folds(shape)) * TIGHT * min_strut > 1)
    if len(rims):
        rim = groups(len(shape.vertices), half_edges(shape.faces[rims]))[shape.faces[rims, 0]]
        rims = rims[np.bincount(rim, shape.areas[rims])[rim] > (SPECK * min_strut) ** 2]
    return Patch.of(shape.triangles[rims])


def _folds(shape: Shape) -> np.ndarray:
    """For each face, the curvature across its sharp convex edges that are no ridges, as on a coarse mesh's ears."""
    pairs, chart, found = paired_half_edges(shape.faces) // 3, charts_of(shape).chart, np.zeros(len(shape.faces))
    (left, right), apart = shape.normals[pairs.T], np.diff(shape.triangles.mean(axis=1)[pairs], axis=1)[:, 0]
    turn, convex = (left * right).sum(axis=1), (right * apart).sum(axis=1) > 0
    folded = (turn < CREASE) & convex & (chart[pairs[:, 0]] == chart[pairs[:, 1]])
    curvature = np.linalg.norm(right - left, axis=1)[folded] / np.linalg.norm(apart[folded], axis=1)
    np.maximum.at(found, pairs[folded], curvature[:, None])
    return found


def _cramped(shape: Shape, pads: list[Pad], min_strut: float) -> Patch:
    """The surface between pads that lie too close together for a cell. Holes there would be ragged slivers."""
    room = ROOM * min_strut
    size = max(room, np.sqrt(shape.area / FACETS))
    if size > 2 * room or all(pad.marked for pad in pads):
        return Patch.of(shape.triangles[:0])
    facets = refine(shape.triangles, size)[0]
    middles, gaps = facets.mean(axis=1), np.full(len(facets), np.inf)
    for pad in pads:
        gaps = np.minimum(gaps, pad.patch.closest(middles)[0] - pad.depth)
    beside = np.flatnonzero((gaps > 0) & (gaps < room))
    to_open = cKDTree(middles[gaps >= room]).query(middles[beside], distance_upper_bound=room + size)[0]
    return Patch.of(facets[beside[np.isinf(to_open)]])
