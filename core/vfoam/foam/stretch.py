"""Stretched cells: the Voronoi diagram of a squeezed space, in which the cells are round."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vfoam.job.job import Job


@dataclass(frozen=True, eq=False)
class Stretch:
    """A symmetric `matrix` (d, d) that keeps volumes, and takes real space to where the cells are round.

    Gradients and the normals of planes go the other way: `to_round` takes those of the round space to the real one.
    """

    matrix: np.ndarray

    @classmethod
    def along(cls, direction: np.ndarray, ratio: float, axes: np.ndarray) -> "Stretch":
        """Cells `ratio` times as long as wide, within the `axes` (3,) that are true."""
        direction = direction * axes
        if ratio == 1 or not direction.any():
            return ROUND
        lengthwise = np.outer(direction, direction) / (direction @ direction)
        squeezed = np.diag(axes) + (1 / ratio - 1) * lengthwise
        return cls(ratio ** (1 / axes.sum()) * squeezed + np.diag(~axes))

    def to_round(self, points: np.ndarray) -> np.ndarray:
        return points if self is ROUND else points @ self.matrix

    def from_round(self, points: np.ndarray) -> np.ndarray:
        return points if self is ROUND else points @ self._inverse

    def within(self, plane: list[int]) -> "Stretch":
        """The same for points that have only these coordinates."""
        return self if self is ROUND else Stretch(self.matrix[np.ix_(plane, plane)])

    @cached_property
    def _inverse(self) -> np.ndarray:
        return np.linalg.inv(self.matrix)


ROUND = Stretch(np.eye(3))


def stretch_of(job: Job, axes: np.ndarray) -> Stretch:
    """The one place that decides how a job's cells are stretched."""
    return Stretch.along(np.array(job.foam.stretch_along, float), job.foam.stretch, axes)
