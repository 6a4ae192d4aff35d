"""The distance to a surface, in a form that takes a complex step."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vfoam.models.beam.algebra import dot
from vfoam.shape.surface import Surface

SQUARE = 1e-7  # a cosine below this is a right angle
TOUCHING = 1e-9  # of the surface's size


@dataclass(frozen=True, eq=False)
class Nearest:
    """The face, side or corner of a surface that is nearest to each of some points, and stays so as they move a little.

    It passes through `at` (n, 3). A side runs `along` a unit vector, and a face is `facing` the point; both are
    otherwise zero.
    """

    at: np.ndarray
    along: np.ndarray
    facing: np.ndarray

    @classmethod
    def on(cls, surface: Surface, points: np.ndarray, face: np.ndarray, at: np.ndarray) -> Self:
        """From what `closest` found. A point right on the surface counts as behind it."""
        offset, normals, corners = points - at, surface.normals[face], surface.triangles[face]
        distance, height = np.linalg.norm(offset, axis=1), dot(offset, normals)
        touching = distance < TOUCHING * surface.size
        flat = touching | (np.abs(height) > (1 - SQUARE**2 * 1e4) * distance)
        sides = np.roll(corners, -1, axis=1) - corners
        sides /= np.maximum(np.linalg.norm(sides, axis=2, keepdims=True), 1e-300)
        cosines = np.abs(dot(sides, offset[:, None]))
        on_side = ~flat & (cosines.min(axis=1) < SQUARE * distance)
        side = sides[np.arange(len(at)), cosines.argmin(axis=1)]
        return cls(at, side * on_side[:, None], normals * (flat * np.where(touching, -1, np.sign(height)))[:, None])

    def __getitem__(self, rows: np.ndarray) -> Self:
        return type(self)(self.at[rows], self.along[rows], self.facing[rows])

    def distance(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The distance (n,) and its gradient (n, 3)."""
        offset, flat = points - self.at, self.facing.any(axis=1, keepdims=True)
        away = np.where(flat, self.facing, offset - dot(offset, self.along)[:, None] * self.along)
        away = away / np.sqrt(dot(away, away) + 1e-100)[:, None]
        return dot(offset, away), away
