"""The shape seen along its walls, for plane stress with the local height as the thickness."""

import numpy as np
from scipy.spatial import cKDTree

from vfoam.models.solid.domain import Domain, Shares, Space, covered, split
from vfoam.problem.problem import Problem
from vfoam.shape.outline import Outline, across, nearest_edge, shadow
from vfoam.shape.shape import Shape

LEVELS = 5  # heights at which a column is probed for pads
TILT = 0.01  # a load may leave the plane by this share of itself: a plate is a hundred times softer that way
OFF_CENTRE = 0.1  # of the height: an eccentric force adds 12 times its square to the energy, here 12%
LEAST_SPREAD = 0.2  # of the height, as a standard deviation; a region over the whole height has 0.29
MOST_HOLLOW = 0.15  # the share of columns that may have a gap: cross holes pass, the flanges of a channel do not


class Plane:
    """A `Domain` in the coordinates across the axis."""

    def __init__(self, problem: Problem, axis: int) -> None:
        self._problem, self._axis, self.axes = problem, axis, across(axis)
        self._outline = outline = Outline.of(shadow(problem.shape, axis), problem.job.foam.min_strut / 8)
        self.bounds = np.array([outline.corners.min(axis=0), outline.corners.max(axis=0)])
        self.size, self.boundary = outline.area, float(np.linalg.norm(outline.vectors, axis=1).sum())

    def depth(self, points: np.ndarray) -> np.ndarray:
        distance = nearest_edge(points, self._outline.corners, self._outline.edges)[0]
        return np.where(self._outline.contains(points), distance, -distance)

    def shares(self, points: np.ndarray, blur: float) -> Shares:
        problem, up = self._problem, np.eye(3)[self._axis]
        depth, within = self.depth(points), points.copy()
        within[depth < 0] = nearest_edge(points[depth < 0], self._outline.corners, self._outline.edges)[2]
        within = self.lift(within, placed=False)
        low, high, solid = columns(problem.shape, self._axis, within)
        missed = np.isnan(solid) | (depth < blur / 100)
        donor = cKDTree(points[~missed]).query(points[missed])[1]
        for each in (low, high, solid):
            each[missed] = each[~missed][donor]

        def at(heights: np.ndarray) -> np.ndarray:
            return within + np.outer(heights, up)

        floor, lid = (np.clip(problem.plate_field(at(end)), 0, (high - low) / 2) for end in (low, high))
        between = high - low - floor - lid
        levels = (np.arange(LEVELS) + 0.5) / LEVELS
        probes = [at(low + floor + level * between) for level in levels]
        counted = np.ones((LEVELS, len(points)))
        counted[:, solid < 1] = [problem.shape.contains(probe[solid < 1]) + 1e-9 for probe in probes]
        cover = np.average([covered(problem, probe, depth, blur) for probe in probes], axis=0, weights=counted)
        flat, height = split(depth, cover, blur), solid * (high - low)
        between = np.maximum(height - floor - lid, 0)
        plates = (height - between) * flat.whole + between * flat.plates
        return Shares(height * flat.whole, plates, between * flat.room, between * flat.rate)

    def flatten(self, vectors: np.ndarray) -> np.ndarray:
        return vectors[:, self.axes]

    def lift(self, vectors: np.ndarray, placed: bool = True) -> np.ndarray:
        lifted = np.full((len(vectors), 3), placed * self._problem.shape.bounds[:, self._axis].mean())
        lifted[:, self.axes] = vectors
        return lifted


def domain_of(problem: Problem, axis: int | None) -> Domain:
    """The plane, for walls along `axis` that are in plane stress; else space."""
    return Plane(problem, axis) if axis is not None and is_plane_stress(problem, axis) else Space(problem, axis)


def columns(shape: Shape, axis: int, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Where the line along the axis through each point enters and last leaves the shape, and the share inside between.

    All three are NaN for a line that misses.
    """
    up, (bottom, top) = np.eye(3)[axis], shape.bounds[:, axis]
    base, clearance = points * (1 - up), 1e-3 * (top - bottom)
    low = bottom - clearance + shape.cast(base + (bottom - clearance) * up, up)
    high = top + clearance - shape.cast(base + (top + clearance) * up, -up)
    hit = high > low
    low[~hit] = high[~hit] = np.nan
    hollow = hit.copy()
    first = shape.cast(base[hit] + np.outer(low[hit] + clearance, up), up)
    hollow[hit] = first < (high - low)[hit] - 2 * clearance
    solid = np.where(hit, 1.0, np.nan)
    heights = low[hollow] + np.outer((np.arange(20) + 0.5) / 20, (high - low)[hollow])
    solid[hollow] = np.mean([shape.contains(base[hollow] + np.outer(each, up)) for each in heights], axis=0)
    return low, high, solid


def is_plane_stress(problem: Problem, axis: int) -> bool:
    """Whether the loads lie in the plane, and they and the fixtures are spread over the height, on one level."""
    shape = problem.shape
    spacing = np.ptp(shape.bounds[:, axis]) / 8
    levels, heights = [], []
    for case in problem.cases:
        forces = np.vstack(
            [problem.job.foam.fill * shape.volume * case.weight, *(each.sampled[1] for each in case.tractions)]
        )
        if np.abs(forces[:, axis]).sum() > TILT * np.linalg.norm(forces, axis=1).sum():
            return False
    if any(each.rests is not None and each.rests[axis] for each in problem.supports):
        return False
    for patch in [*(load.patch for load in problem.loads), problem.fixture]:
        points, triangle, areas = patch.sample(max(spacing, np.sqrt(patch.areas.sum() / 5000)))
        low, high, _ = columns(shape, axis, points - 1e-4 * spacing * patch.normals[triangle])
        hit = high > low
        weights = (areas * patch.weights[triangle])[hit]
        if not weights.any():
            return False
        place = ((points[:, axis] - low) / (high - low))[hit] - 0.5
        if (
            abs(np.average(place, weights=weights)) > OFF_CENTRE
            or np.average(place**2, weights=weights) < LEAST_SPREAD**2
        ):
            return False
        levels.append(np.average(points[hit, axis], weights=weights))
        heights.append(np.average((high - low)[hit], weights=weights))
    solid = columns(shape, axis, shape.sample_volume(500, np.random.default_rng(0)))[2]
    return bool(np.ptp(levels) <= OFF_CENTRE * max(heights) and np.mean(solid < 1) <= MOST_HOLLOW)
