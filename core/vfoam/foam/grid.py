"""Values on a regular grid, and between its nodes."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.ndimage import map_coordinates


@dataclass(frozen=True, eq=False)
class Grid:
    """`values` (i, j, k) at nodes `step` apart, from the corner `low`. Beyond the grid, the nearest value holds."""

    low: np.ndarray
    step: float
    values: np.ndarray

    @classmethod
    def over(cls, bounds: np.ndarray, step: float) -> "Grid":
        """Zeros on nodes that reach past the bounds (2, 3), and lie symmetrically about their middle."""
        steps = np.ceil((bounds[1] - bounds[0]) / step + 0.5).astype(int)
        return cls(bounds.mean(axis=0) - step * steps / 2, step, np.zeros(steps + 1))

    @property
    def nodes(self) -> np.ndarray:
        return self.low + self.step * np.indices(self.values.shape).reshape(3, -1).T

    def __call__(self, points: np.ndarray) -> np.ndarray:
        """The trilinear interpolant at points (n, 3)."""
        return map_coordinates(self.values, ((points - self.low) / self.step).T, order=1, mode="nearest")

    def gradient(self, points: np.ndarray) -> np.ndarray:
        """The interpolant's exact gradient, (n, 3)."""
        last, place = np.array(self.values.shape) - 1, (points - self.low) / self.step
        box = np.clip(np.floor(place), 0, last - 1).astype(int)
        share, gradient = np.clip(place - box, 0, 1), np.zeros(points.shape)
        for corner in np.array(list(product((0, 1), repeat=3))):
            weights = np.where(corner, share, 1 - share)
            others = np.roll(weights, 1, axis=1) * np.roll(weights, 2, axis=1)
            gradient += self.values[tuple((box + corner).T)][:, None] * (2 * corner - 1) * others
        return gradient * ((place > 0) & (place < last)) / self.step
