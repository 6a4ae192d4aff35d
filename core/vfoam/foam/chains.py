"""Fewer, longer edges for the curves of a graph."""

import numba
import numpy as np


def straighten(points: np.ndarray, edges: np.ndarray, tolerance: float) -> tuple[np.ndarray, np.ndarray]:
    """Skips joints between just two edges where the curve moves by less than `tolerance` (Douglas and Peucker).

    Returns the new edges, and for each an old edge that it stands for.
    """
    ends = np.ascontiguousarray(edges, dtype=np.int64).ravel()
    order = np.argsort(ends, kind="stable")
    degree = np.bincount(ends, minlength=len(points))
    first = (np.cumsum(degree) - degree)[degree == 2]
    onward = np.full(len(ends), -1)  # from an edge's end to the end of the next edge at the same joint
    onward[order[first]], onward[order[first + 1]] = order[first + 1], order[first]
    starts = np.argsort(onward >= 0, kind="stable")  # open curves first, then closed loops
    found = np.empty((len(edges), 3), np.int64)
    found = found[: _straighten(points, ends, onward, starts, tolerance, found)]
    found = found[found[:, 0] != found[:, 1]]
    return found[:, :2], found[:, 2]


@numba.njit(cache=True)
def _straighten(
    points: np.ndarray, ends: np.ndarray, onward: np.ndarray, starts: np.ndarray, tolerance: float, found: np.ndarray
) -> int:
    count = 0
    walked = np.zeros(len(ends), np.int64)
    curve, pending = np.empty(len(ends) + 1, np.int64), np.empty(len(ends) + 1, np.int64)
    for start in starts:
        at, length = start, 0
        while at >= 0 and not walked[at // 2]:
            walked[at // 2] = 1
            curve[length], curve[length + 1] = at, at ^ 1
            at, length = onward[at ^ 1], length + 1
        low, pending[0], waiting = 0, length, min(length, 1)
        while waiting:
            high = pending[waiting - 1]
            farthest, most = -1, tolerance**2
            for middle in range(low + 1, high):
                gap = _squared_gap(points, ends[curve[middle]], ends[curve[low]], ends[curve[high]])
                if gap > most * (1 + 1e-6):  # of two equals the first wins, whatever the rounding
                    farthest, most = middle, gap
            if farthest >= 0:
                pending[waiting] = farthest
                waiting += 1
            else:
                found[count, 0], found[count, 1], found[count, 2] = ends[curve[low]], ends[curve[high]], curve[low] // 2
                low, waiting, count = high, waiting - 1, count + 1
    return count


@numba.njit(cache=True)
def _squared_gap(points: np.ndarray, point: int, a: int, b: int) -> float:
    """From one of the points to the segment between two others."""
    along, span, reach = 0.0, 1e-300, 0.0
    for axis in range(3):
        step, offset = points[b, axis] - points[a, axis], points[point, axis] - points[a, axis]
        along, span, reach = along + step * offset, span + step**2, reach + offset**2
    share = min(max(along / span, 0.0), 1.0)
    return reach - 2 * share * along + share**2 * span
