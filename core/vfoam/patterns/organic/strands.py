"""Bands and struts as strands, and the paper's KS union of those at any points.

A strand is all within its radius of a ribbon: a segment, drawn out along a normal. A strut's ribbon has no breadth.
Each strand's term in the union is less half of those of its two ends. So a line gives the same union however it is
cut up, and a cluster of short struts does not swell into a knob.
"""

from dataclasses import dataclass

import numba
import numpy as np

TAIL = 4.5  # in softnesses: farther out a strand's term, about 1%, is dropped
FAR = 1e9
MOST_BINS = 4_000_000

# The columns of a strand's row: its start, its three axes, and then its numbers.
ALONG, ASIDE, NORMAL, LENGTH, RADIUS, SOFTNESS, ABOVE, BELOW, DEPTH = 3, 6, 9, 12, 13, 14, 15, 16, 17


def strand_rows(
    ends: np.ndarray,
    radii: np.ndarray,
    softness: np.ndarray,
    normals: np.ndarray | None = None,
    above: np.ndarray | float = 0.0,
    below: np.ndarray | float = 0.0,
    depths: np.ndarray | float = 0.0,
) -> np.ndarray:
    """For segments (m, 2, 3), whose ribbons reach `above` and `below` them. The `depths` are only carried along."""
    spans = ends[:, 1] - ends[:, 0]
    lengths = np.linalg.norm(spans, axis=1)
    along = np.where(lengths[:, None] > 1e-9, spans / np.maximum(lengths, 1e-9)[:, None], (0.6, 0.64, 0.48))
    aside = np.cross(np.eye(3)[np.abs(along).argmin(axis=1)], along)
    if normals is not None:
        aside = np.cross(normals, along) + 1e-6 * aside
    aside /= np.linalg.norm(aside, axis=1, keepdims=True)
    numbers = np.broadcast_arrays(lengths, radii, softness, above, below, depths)
    return np.column_stack([ends[:, 0], along, aside, np.cross(along, aside), *numbers])


@dataclass(frozen=True, eq=False)
class Union:
    """At each point: the `value`, like a distance that is positive inside; and the means of the strands near it."""

    value: np.ndarray
    radius: np.ndarray
    softness: np.ndarray
    depth: np.ndarray


class Strands:
    """Strands sorted into bins of a `size` from `bounds[0]`. Their union is true to at least `margin` outside it."""

    def __init__(self, rows: np.ndarray, bounds: np.ndarray, size: float, margin: float) -> None:
        extent = bounds[1] - bounds[0]
        self.rows, self.origin = rows, bounds[0]
        self.size = size * np.ceil(np.cbrt(np.prod(extent / size) / MOST_BINS))
        self.counts = np.ceil(extent / self.size).astype(np.int64)
        reach = rows[:, RADIUS] + np.maximum(TAIL * rows[:, SOFTNESS], margin) + np.sqrt(3) / 2 * self.size
        pairs = _near_bins(rows, reach, self.origin, self.size, self.counts)
        self.members = pairs[np.argsort(pairs[:, 0], kind="stable"), 1]
        self.starts = np.append(0, np.bincount(pairs[:, 0], minlength=self.counts.prod()).cumsum()).astype(np.int64)

    def bins_of(self, points: np.ndarray) -> np.ndarray:
        places = ((points - self.origin) / self.size).astype(np.int64)
        return np.ravel_multi_index(tuple(places.T), tuple(self.counts), mode="clip").astype(np.int64)

    def near(self, points: np.ndarray) -> np.ndarray:
        """Which points may have a strand within reach."""
        bins = self.bins_of(points)
        return self.starts[bins + 1] > self.starts[bins]

    def union(self, points: np.ndarray, usual: tuple[float, float, float] = (0.0, 1e-3, 0.0)) -> Union:
        """Far from any strand, the means fade to the `usual` radius, softness and depth."""
        sums = _sums(np.ascontiguousarray(points), self.bins_of(points), self.starts, self.members, self.rows)
        nearest, total, prior = sums[0], sums[1], np.exp(-TAIL)
        radius, softness, depth = (sums[2:] + prior * np.array(usual)[:, None]) / (total + prior)
        value = np.where(total > 0, np.maximum(nearest, softness * np.log(total + 1e-300)), nearest)
        return Union(value, radius, softness, depth)


@numba.njit(cache=True, inline="always")
def _place(rows: np.ndarray, row: int, x: float, y: float, z: float) -> tuple[float, float, float]:
    """How far along the strand a point lies; and its squared distances from the endless ribbon and the true one."""
    x, y, z = x - rows[row, 0], y - rows[row, 1], z - rows[row, 2]
    along = x * rows[row, ALONG] + y * rows[row, ALONG + 1] + z * rows[row, ALONG + 2]
    aside = x * rows[row, ASIDE] + y * rows[row, ASIDE + 1] + z * rows[row, ASIDE + 2]
    height = x * rows[row, NORMAL] + y * rows[row, NORMAL + 1] + z * rows[row, NORMAL + 2]
    across = aside**2 + max(height - rows[row, ABOVE], -rows[row, BELOW] - height, 0.0) ** 2
    return along, across, across + max(along - rows[row, LENGTH], -along, 0.0) ** 2


@numba.njit(cache=True)
def _near_bins(rows: np.ndarray, reach: np.ndarray, origin: np.ndarray, size: float, counts: np.ndarray) -> np.ndarray:
    """Pairs of a bin and a strand within reach of its middle."""
    pairs, count = np.empty((1024, 2), np.int32), 0
    low, span = np.empty(3, np.int64), np.empty(3, np.int64)
    for row in range(len(rows)):
        for axis in range(3):
            half = rows[row, ALONG + axis] * rows[row, LENGTH] / 2
            middle = rows[row, axis] + half - origin[axis]
            wide = abs(half) + reach[row] + abs(rows[row, NORMAL + axis]) * max(rows[row, ABOVE], rows[row, BELOW])
            low[axis] = max(int((middle - wide) / size + 0.5), 0)
            span[axis] = max(min(int((middle + wide) / size + 0.5), counts[axis]) - low[axis], 0)
        if count + span.prod() > len(pairs):
            pairs = np.concatenate((pairs, np.empty((len(pairs) + span.prod(), 2), np.int32)))
        for i in range(low[0], low[0] + span[0]):
            for j in range(low[1], low[1] + span[1]):
                for k in range(low[2], low[2] + span[2]):
                    x, y, z = origin[0] + (i + 0.5) * size, origin[1] + (j + 0.5) * size, origin[2] + (k + 0.5) * size
                    if _place(rows, row, x, y, z)[2] < reach[row] ** 2:
                        pairs[count, 0], pairs[count, 1] = (i * counts[1] + j) * counts[2] + k, row
                        count += 1
    return pairs[:count]


@numba.njit(cache=True, inline="always")
def _term(squared: float, radius: float, softness: float) -> float:
    if squared >= (radius + TAIL * softness) ** 2:
        return 0.0
    return np.exp((radius - np.sqrt(squared)) / softness) - np.exp(-TAIL)


@numba.njit(cache=True, nogil=True, error_model="numpy")
def _sums(
    points: np.ndarray, bins: np.ndarray, starts: np.ndarray, members: np.ndarray, rows: np.ndarray
) -> np.ndarray:
    """(5, n): the plain union; the sum of the terms; and their sums with radius, softness and depth."""
    sums = np.empty((5, len(points)))
    for point in range(len(points)):
        nearest, total, radii, softnesses, depths = -FAR, 0.0, 0.0, 0.0, 0.0
        for member in range(starts[bins[point]], starts[bins[point] + 1]):
            row = members[member]
            radius, softness = rows[row, RADIUS], rows[row, SOFTNESS]
            along, across, squared = _place(rows, row, points[point, 0], points[point, 1], points[point, 2])
            nearest = max(nearest, radius - np.sqrt(squared))
            term = _term(squared, radius, softness)
            if term > 0:
                start = term if along < 0 else _term(across + along**2, radius, softness)
                rest = rows[row, LENGTH] - along
                term -= (start + (term if rest < 0 else _term(across + rest**2, radius, softness))) / 2
                total, radii = total + term, radii + term * radius
                softnesses, depths = softnesses + term * softness, depths + term * rows[row, DEPTH]
        sums[0, point], sums[1, point], sums[2, point] = nearest, total, radii
        sums[3, point], sums[4, point] = softnesses, depths
    return sums
