"""Points that a foam must reach: one on every pad, and more where the shape would otherwise not show."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from vfoam.foam.foam import Foam
from vfoam.foam.sizing import Sizing
from vfoam.patterns.struts.surface_mesh import SurfaceMesh
from vfoam.problem.problem import Problem
from vfoam.shape.mirror import Mirror, is_kept
from vfoam.shape.patch import Patch
from vfoam.shape.topology import groups

BARE = 0.8  # cells between the surface and the nearest material, at the very most; the referee allows 1
COARSEST, FINEST = 0.65, 0.25  # the same for the shape to show: where it is flat, and at the tip of a horn
FLAT = 0.5  # a ball on the surface is this much inside a flat shape, and far less inside a leg or an ear
SPARE = 1.5  # times the volume of the thinnest such foam
DETAIL_SHARE = 0.03  # landmarks beyond the needed ones, per strut: keeps a thin sheet from getting them all over


@dataclass(frozen=True, eq=False)
class Islands:
    """The connected stretches of pad: `samples` on them, the `island` of each, and a point `anchors` amid each."""

    samples: cKDTree
    island: np.ndarray
    anchors: np.ndarray


@dataclass(frozen=True, eq=False)
class SurfaceSamples:
    """`places` all over the surface, with the cells' `widths` there and the gap to material that is `allowed`."""

    places: np.ndarray
    widths: np.ndarray
    allowed: np.ndarray


def islands_of(pads: Patch, depth: float, mirror: Mirror) -> Islands:
    spacing = max(depth, np.sqrt(pads.area / 2000))
    points = thinned(pads.sample(spacing)[0], spacing / 3)
    tree = cKDTree(points)
    island = groups(len(points), tree.query_pairs(1.51 * spacing, output_type="ndarray"))
    anchors = []
    for each in range(island.max() + 1):
        own = points[island == each]
        off_centre = np.round(np.linalg.norm(own - own.mean(axis=0), axis=1) / spacing, 6)
        anchors.append(own[np.where(is_kept(own, mirror), off_centre, np.inf).argmin()])
    return Islands(tree, island, np.array(anchors))


def thinned(points: np.ndarray, spacing: float) -> np.ndarray:
    """The first point in each box of a grid."""
    boxes = ((points - points.min(axis=0)) / spacing + 0.3183).astype(int)  # no box's side on a flat face
    return points[np.sort(np.unique(np.ravel_multi_index(boxes.T, boxes.max(axis=0) + 1), return_index=True)[1])]


def surface_samples_of(problem: Problem, surface: SurfaceMesh, sizing: Sizing) -> SurfaceSamples:
    """The more pointed the shape is at a place, the smaller the gap that it allows."""
    shape, rng = problem.shape, np.random.default_rng(0)
    fine = max(sizing.finest, sizing.mean / 2)
    scattered = shape.sample_surface(int(30 * shape.area / fine**2), rng)[0]
    places = thinned(np.vstack([surface.vertices, scattered]), fine / 5)
    cell = sizing.opening(places)
    ball = rng.normal(size=(12, 3))
    ball = np.vstack([ball, -ball]) * 0.6 / np.tile(np.linalg.norm(ball, axis=1), 2)[:, None]
    inside = (
        shape.contains((places[:, None] + cell[:, None, None] * ball).reshape(-1, 3))
        .reshape(-1, len(ball))
        .mean(axis=1)
    )
    finest = np.maximum(FINEST * cell, 2 * problem.job.foam.min_strut)
    allowed = np.minimum(np.maximum(COARSEST * cell * inside / FLAT, finest), COARSEST * cell)
    open_to_view = (-problem.plate_field(places) > allowed) & is_kept(places, problem.mirror)
    return SurfaceSamples(places[open_to_view], cell[open_to_view], allowed[open_to_view])


def bare_places(samples: SurfaceSamples, foam: Foam, least: float) -> np.ndarray:
    """Points on the surface, the barest first, such that with them no stretch of it is far from material.

    A foam whose radii are all near the `least` has no material to spare, and gets only the needed ones.
    """
    spare = foam.lengths @ foam.radii**2 > SPARE * foam.lengths.sum() * least**2
    if not len(samples.places):
        return samples.places
    gap = _gap_to_struts(foam, samples.places, samples.widths.min() / 8)
    bare = gap > samples.allowed
    places, widths, allowed, gap = (each[bare] for each in (samples.places, samples.widths, samples.allowed, gap))
    chosen: list[int] = []
    while len(places):
        if len(chosen) >= spare * DETAIL_SHARE * len(foam.edges):
            allowed = BARE * widths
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
