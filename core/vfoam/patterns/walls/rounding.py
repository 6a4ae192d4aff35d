"""Thicknesses that are whole numbers of the printer's lines, so that the slicer prints what was analysed."""

from bisect import bisect_left
from collections.abc import Callable
from functools import cache

import numpy as np

SLACK = 0.02  # of a line: a wall no further past a whole number is taken for that


def rounded_up(radii: np.ndarray, line: float) -> np.ndarray:
    """No wall gets weaker."""
    return np.maximum(np.ceil(2 * radii / line - SLACK), 1) * line / 2


def rounded_to_volume(
    radii: np.ndarray, lengths: np.ndarray, line: float, volume_of: Callable[[np.ndarray], float]
) -> np.ndarray:
    """Some walls up and the others down, so that the volume stays.

    In an optimized foam a wall's compliance goes as its radius squared over its rounded one. So those go up first
    whose radius is greatest against the geometric mean of the two choices. Equal walls go in a shuffled order.
    """
    low, high = np.maximum(np.floor(2 * radii / line + SLACK), 1) * line / 2, rounded_up(radii, line)
    undecided = np.random.default_rng(0).permutation(np.flatnonzero(high > low))
    order = undecided[np.argsort(-np.round(radii**2 / (low * high), 9)[undecided], kind="stable")]

    def raised(walls: np.ndarray) -> np.ndarray:
        return np.where(np.isin(np.arange(len(radii)), walls), high, low)

    volume_with = cache(lambda count: volume_of(raised(order[:count])))
    goal = volume_of(radii)
    enough = bisect_left(range(len(order)), goal, key=volume_with)
    if not enough or volume_with(enough) <= goal:
        return raised(order[:enough])
    # One long wall may overshoot, so a shorter one is tried in its place.
    taken, rest = order[: enough - 1], order[enough - 1 :]
    share = (goal - volume_with(enough - 1)) / (volume_with(enough) - volume_with(enough - 1))
    fitting = rest[np.abs(lengths[rest] - share * lengths[rest[0]]).argmin()]
    choices = raised(taken), raised(order[:enough]), raised(np.append(taken, fitting))
    return min(choices, key=lambda each: abs(volume_of(each) - goal))
