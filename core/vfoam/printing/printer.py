"""What the job's printer can do, as geometry."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vfoam.job.job import Job
from vfoam.part.export import upright
from vfoam.shape.shape import Shape

LAYER = 0.2  # mm; a common layer of filament, and about what resin bears without support
LEDGE = 0.3  # mm past the overhang; a line of 0.45 mm still rests on a third of its width
REACH = 2.0  # mm: how far the tip of a slicer's support gets into the shape and can still be picked out
THINNEST_PROP = 1.3  # mm among walls, which may be thinner than a strut can: a loop of filament and a line in it
HAIR = 0.005  # mm: more than a mesh's rounding, and less than any printer's
MARGIN = 2.0  # degrees kept in hand by what is built, for its facets and flares


@dataclass(frozen=True, eq=False)
class Printer:
    """The rows of `frame` are the bed's two axes and up. `radius` is that of the thinnest strut or prop."""

    frame: np.ndarray
    overhang: float
    bridge: float
    radius: float

    @classmethod
    def of(cls, job: Job) -> Self:
        walls = job.foam.pattern == "walls" and job.print.process == "filament"
        thinnest = max(job.foam.min_strut, THINNEST_PROP * walls)
        return cls(upright(job.print.up), job.print.overhang, job.print.bridge, thinnest / 2)

    @property
    def up(self) -> np.ndarray:
        return self.frame[2]

    @property
    def lean(self) -> float:
        """The most that anything is built to lean from upright, in radians."""
        return float(np.radians(self.overhang - MARGIN))

    @property
    def run(self) -> float:
        """How far that lean gets sideways for each mm of rise."""
        return float(np.tan(self.lean))

    def level(self, vectors: np.ndarray) -> np.ndarray:
        """The vectors (..., 3) without their part along up."""
        return vectors - (vectors @ self.up)[..., None] * self.up

    def rise_and_run(self, vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return vectors @ self.up, np.linalg.norm(self.level(vectors), axis=-1)

    def clearance(self, shape: Shape, points: np.ndarray) -> np.ndarray:
        """How far each point lies above the shape's underside; 0 outside it. Its surface counts as inside."""
        depth, face, _ = shape.signed_closest(points)
        inner = points - (depth < HAIR)[:, None] * 2 * HAIR * shape.normals[face]
        return np.where(depth > -HAIR, np.nan_to_num(shape.cast(inner, -self.up), posinf=0.0), 0.0)

    def out_of_reach(self, shape: Shape, points: np.ndarray, slanting: bool = False) -> np.ndarray:
        """Which points of the part's surface no support from outside gets to. The net counts as outside.

        Supports come from straight below; on resin their tips are also `slanting`, by up to 45°.
        """
        reach = max(REACH, 2 * self.radius)
        deep = self.clearance(shape, points) > reach
        for turn in np.arange(8 * slanting) * np.pi / 4:
            deep[deep] = shape.cast(points[deep], np.array([np.cos(turn), np.sin(turn), -1]) @ self.frame) > reach
        return deep
