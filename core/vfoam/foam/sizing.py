"""How wide the cells are meant to be at each place, and how they are stretched."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from vfoam.foam.grid import Grid
from vfoam.foam.stretch import Stretch
from vfoam.shape.mirror import Mirror

SPREAD = 0.08  # the variance of a point of a cell along any axis, in square widths; 0.079 in space, 0.080 in the plane


@dataclass(frozen=True, eq=False)
class Sizing:
    """Cells of the `mean` width fill the room. `grading` is the width over that, or None where all are alike.

    A width is that of a cube of the cell's volume, or for walls, which use only two `axes` (3,), of a square.
    The cells are symmetric about the planes of the `mirror`.
    """

    mean: float
    axes: np.ndarray
    stretch: Stretch
    grading: Grid | None = None
    mirror: Mirror = ()

    @property
    def dimension(self) -> int:
        return int(self.axes.sum())

    @property
    def finest(self) -> float:
        return self.mean * (1.0 if self.grading is None else float(self.grading.values.min()))

    def relative(self, points: np.ndarray) -> np.ndarray:
        """The width at points (n, 3), over the mean one."""
        return np.ones(len(points)) if self.grading is None else self.grading(points)

    def width(self, points: np.ndarray) -> np.ndarray:
        return self.mean * self.relative(points)

    def width_gradient(self, points: np.ndarray) -> np.ndarray:
        return np.zeros(points.shape) if self.grading is None else self.mean * self.grading.gradient(points)

    def opening(self, points: np.ndarray) -> np.ndarray:
        """The width by which to judge a gap in the surface. Flattened cells leave wider ones; long cells do not."""
        sides = 1 / np.linalg.eigvalsh(self.stretch.matrix)
        return self.width(points) * max(float(np.median(sides)), 1.0)

    def lean(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How far (n, 3) a seed should lie from its cell's centroid, in the round space; and the derivative (n, 3, 3).

        Lloyd's method keeps widths w if it weighs by w^-(d + 2). That shifts a centroid, towards the finer cells,
        by the cell's variance times the gradient of the weight's logarithm.
        """
        if self.grading is None:
            return np.zeros(points.shape), np.zeros((len(points), 3, 3))
        values = np.stack([part(points) for part in self._lean], axis=1)
        return values, np.stack([part.gradient(points) for part in self._lean], axis=1)

    @cached_property
    def _lean(self) -> list[Grid]:
        assert self.grading is not None
        widths = self.mean * self.grading.values
        rise = self.stretch.from_round(np.stack(np.gradient(widths, self.grading.step), axis=-1))
        lean = -SPREAD * (self.dimension + 2) * widths[..., None] * rise
        return [replace(self.grading, values=np.ascontiguousarray(lean[..., axis])) for axis in range(3)]
