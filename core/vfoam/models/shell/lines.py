"""Walls seen along their axis, and how much of its material each has to itself.

Where walls fan out from a load they overlap. Counted twice, that material would make a throat seem wide.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
from scipy.spatial import cKDTree

from vfoam.foam.foam import Foam, Gradient
from vfoam.foam.voronoi import scatter
from vfoam.models.beam.algebra import dot, partials, positive

EASE = 0.03  # of a box: rounds the kink where it leaves the shape, at which every rim lies
TILES = (3, 2)  # along and across a wall: where its overlap with others is sampled
STATIONS, SIDES = ((np.indices(TILES).reshape(2, -1).T + 0.5) / TILES - 0.5).T
NO_LENGTH = 1e-12  # mm: gives a wall of no length a direction


@dataclass(frozen=True, eq=False)
class Lines:
    """All else in the model is a function of these, wall by wall.

    `start` and `end` (w, 3) lie at height 0, and `radius` (w,) is half the thickness. `meeting` (w, 2) sums the squared
    radii at each end. `own` (w, 2) is the share of its stiffness, and of its volume, that overlap leaves a wall.
    """

    start: np.ndarray
    end: np.ndarray
    radius: np.ndarray
    meeting: np.ndarray
    own: np.ndarray

    def __getitem__(self, rows: np.ndarray) -> Self:
        return type(self)(*(getattr(self, each.name)[rows] for each in fields(self)))

    @property
    def span(self) -> np.ndarray:
        return self.end - self.start

    def at(self, stations: np.ndarray) -> np.ndarray:
        """Stations run from -1/2 to 1/2."""
        return self.start + (stations[:, None] + 0.5) * self.span

    def stepped(self, name: str, step: np.ndarray | complex) -> Self:
        return replace(self, **{name: getattr(self, name) + step})


def lines_of(foam: Foam) -> tuple[Lines, Callable[[np.ndarray], Gradient]]:
    """With the map from a gradient (w, 9) to one on the foam. Its columns are the start and the end in the plane, the
    radius, `meeting` and `own`."""
    plan, count = foam.points * (np.arange(3) != foam.axis), len(foam.points)
    meeting = np.bincount(foam.edges.ravel(), np.repeat(foam.radii**2, 2), count)[foam.edges]
    own, pull_own = _own_shares(np.column_stack([foam.points[:, foam.across][foam.edges].reshape(-1, 4), foam.radii]))

    def pullback(by: np.ndarray) -> Gradient:
        by_wall, points = by[:, :5] + pull_own(by[:, 7:]), np.zeros(foam.points.shape)
        points[:, foam.across] = scatter(foam.edges.ravel(), by_wall[:, :4].reshape(-1, 2), count)
        by_meeting = np.bincount(foam.edges.ravel(), by[:, 5:7].ravel(), count)
        return Gradient(points, by_wall[:, 4] + 2 * foam.radii * by_meeting[foam.edges].sum(axis=1))

    return Lines(plan[foam.edges[:, 0]], plan[foam.edges[:, 1]], foam.radii, meeting, own), pullback


def ramp(values: np.ndarray) -> np.ndarray:
    """From 0 at -1/2 to 1 at 1/2, with rounded kinks: the share of a box before a plane this far past its middle."""

    def bent(past: np.ndarray) -> np.ndarray:
        return (positive(past + EASE) ** 2 - positive(past - EASE) ** 2) / (4 * EASE)

    return np.where(values.real > 0.5 + EASE, 1, bent(values + 0.5) - bent(values - 0.5))


def _own_shares(walls: np.ndarray) -> tuple[np.ndarray, Callable[[np.ndarray], np.ndarray]]:
    """For walls (w, 5) as start, end and radius. One that merely crosses takes no stiffness: the same material carries
    both. One alongside takes its half."""
    count, tiles = len(walls), len(STATIONS)
    wall, other = np.repeat(_neighbours(walls), tiles, axis=0).T
    tile = np.arange(len(wall)) % tiles
    covered, aligned = _covering(walls[wall], walls[other], tile)
    wall, other, tile, covered, aligned = (each[covered > 0] for each in (wall, other, tile, covered, aligned))
    alone = 1 / (1 + np.bincount(wall, covered * aligned, count) / tiles)
    kept = 1 / (1 + np.bincount(wall * tiles + tile, covered, count * tiles).reshape(count, tiles))

    def pullback(by: np.ndarray) -> np.ndarray:
        by_aligned, by_any = -(by[:, 0] * alone**2)[wall] / tiles, -by[wall, 1] * kept[wall, tile] ** 2 / tiles

        def value(first: np.ndarray, second: np.ndarray) -> np.ndarray:
            covered, aligned = _covering(first, second, tile)
            return covered * (by_any + by_aligned * aligned)

        return scatter(np.append(wall, other), np.vstack(partials(value, walls[wall], walls[other])), count)

    return np.column_stack([alone, kept.mean(axis=1)]), pullback


def _neighbours(walls: np.ndarray) -> np.ndarray:
    """Pairs (k, 2), both ways round, whose circles meet. The larger of two finds the smaller."""
    middles = (walls[:, :2] + walls[:, 2:4]) / 2
    reach = np.hypot(np.linalg.norm(walls[:, :2] - middles, axis=1), walls[:, 4])
    near = cKDTree(middles).query_ball_point(middles, 2 * reach)
    first = np.repeat(np.arange(len(near)), [len(each) for each in near])
    second, rank = np.concatenate([[], *near]).astype(np.int64), np.argsort(np.argsort(reach))
    meet = np.linalg.norm(middles[first] - middles[second], axis=1) < reach[first] + reach[second]
    pairs = np.column_stack([first, second])[meet & (rank[second] < rank[first])]
    return np.vstack([pairs, pairs[:, ::-1]])


def _covering(walls: np.ndarray, others: np.ndarray, tile: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How much of a tile of each wall the other covers, and the squared cosine between the two."""
    (middle, length, along, aside), (other_middle, other_length, other_along, other_aside) = map(_axes, (walls, others))
    thickness = 2 * walls[:, 4]
    offset = middle - other_middle + (STATIONS[tile] * length)[:, None] * along
    offset = offset + (SIDES[tile] * thickness)[:, None] * aside
    aligned, (long, wide) = dot(along, other_along) ** 2, (length / TILES[0], thickness / TILES[1])

    def within(place: np.ndarray, half: np.ndarray, lengthwise: np.ndarray) -> np.ndarray:
        size = np.sqrt(lengthwise * long**2 + (1 - lengthwise) * wide**2 + 1e-12)
        return ramp((place + half) / size) - ramp((place - half) / size)

    between_ends = within(dot(offset, other_along), other_length / 2, aligned)
    return between_ends * within(dot(offset, other_aside), others[:, 4], 1 - aligned), aligned


def _axes(walls: np.ndarray) -> tuple[np.ndarray, ...]:
    span = walls[:, 2:4] - walls[:, :2] + NO_LENGTH
    length = np.sqrt(dot(span, span))
    along = span / length[:, None]
    return walls[:, :2] + span / 2, length, along, along[:, ::-1] * [-1, 1]
