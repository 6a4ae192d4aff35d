"""What the rest of vfoam may ask of a kind of foam."""

from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property

import numpy as np
from manifold3d import Manifold

from vfoam.foam.cells import Cells
from vfoam.foam.foam import Builder, Design, Foam, Gradient, Pullback
from vfoam.foam.paint import painted_widths
from vfoam.foam.seeds import SAMPLES_PER_SEED, resampled, spread
from vfoam.foam.sizing import Sizing
from vfoam.foam.stretch import stretch_of
from vfoam.problem.problem import Problem
from vfoam.shape.mirror import with_images

THICKEST = 0.3  # radius, in cells; thicker struts were no stiffer, and hid the cells
ROOM_SAMPLES = 20_000  # give the number of painted cells that fit to a few percent
POOL = 4  # even samples for each one that is kept: they then lie closer together than the finest cells are wide


class Pattern(ABC):
    """How seeds become a foam inside one problem's shape, and a foam becomes a solid."""

    problem: Problem

    member: str
    """What messages call an edge of the foam."""

    cell: float
    """The mean width of a cell of the even foam. `sizing` has the width at each place."""

    moves: np.ndarray = np.ones(3, bool)
    """The axes along which seeds and joints may move."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    fill_tolerance: float = 0.008
    """A part that misses its fill by a greater share is built again."""

    @cached_property
    def sizing(self) -> Sizing:
        """The size field and the stretch that the job asks for."""
        grading = None
        if self.problem.cell_sizes:
            samples = self.samples(ROOM_SAMPLES, np.random.default_rng(0))
            grading = painted_widths(self.problem, self.cell, self.moves, samples)
        mirror = tuple(plane for plane in self.problem.mirror if self.moves[plane.axis])
        return Sizing(self.cell, self.moves, stretch_of(self.problem.job, self.moves), grading, mirror)

    @property
    def radius_bounds(self) -> tuple[float, float]:
        """The least and the greatest radius that the optimizer may choose."""
        settings = self.problem.job.foam
        thickest = settings.max_strut / 2 or max(THICKEST, settings.fill) * self.cell
        return settings.min_strut / 2, max(settings.min_strut / 2, thickest)

    def thickest_at(self, points: np.ndarray) -> np.ndarray:
        """The greatest radius at each of the points (n, 3): where no max_strut is given, it follows the cells."""
        least, thickest = self.radius_bounds
        follows = 0 if self.problem.job.foam.max_strut else 1
        return np.maximum(thickest * self.sizing.relative(points) ** follows, least)

    def sized(self, foam: Foam, radii: np.ndarray, keeps_volume: bool) -> Foam:
        """The foam with these radii, or the nearest that print. Unless it `keeps_volume`, none gets thinner."""
        return replace(foam, radii=radii)

    def even_seeds(self, count: int, variation: int) -> np.ndarray:
        """Seeds (count, 3) near the centroids of their cells, by Lloyd's method from a random start."""
        rng = np.random.default_rng(variation)
        samples = self.cell_samples(SAMPLES_PER_SEED * count, rng)
        return spread(samples, count, self.sizing, rng)

    def cell_samples(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """About `count` points (n, 3), of which each cell of the even foam has as many."""
        mirror = self.sizing.mirror
        return with_images(self._graded_samples(count // 2 ** len(mirror), rng), mirror)

    def _graded_samples(self, count: int, rng: np.random.Generator) -> np.ndarray:
        if self.sizing.grading is None:
            return self.samples(count, rng)
        spacing = self.cell * (self.problem.job.foam.cells / (POOL * count)) ** (1 / self.sizing.dimension)
        return resampled(self.samples(POOL * count, rng), count, self.sizing, spacing, rng)

    def added_volume(self, foam: Foam) -> tuple[float, Gradient]:
        """For the optimizer: about how much the part will gain that no model sees in the foam, and its gradient."""
        return 0.0, Gradient(np.zeros_like(foam.points), np.zeros_like(foam.radii))

    def as_built(self, foam: Foam) -> Foam:
        """For an analysis of the finished part: the foam with the members that only its solid has."""
        return foam

    @abstractmethod
    def samples(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """About `count` points (n, 3), evenly spread over the room that the cells share."""

    @abstractmethod
    def cells(self, seeds: np.ndarray) -> Cells:
        """The seeds' cells within that room, in the space where stretched cells are round."""

    @abstractmethod
    def build(self, design: Design) -> tuple[Foam, Pullback]:
        """The design's foam, and the map from a gradient on that foam to a gradient on the design."""

    @abstractmethod
    def loosen(self, foam: Foam) -> Builder:
        """For the polish: a map from moved joints and new radii to this foam, kept inside the shape."""

    @abstractmethod
    def complete(self, foam: Foam) -> Foam:
        """The foam with what it still needs to show the whole shape."""

    @abstractmethod
    def volume(self, foam: Foam) -> float:
        """The volume that the foam's part will have, pads and skin included: quickly, to about 1%."""

    @abstractmethod
    def close_volume(self, foam: Foam) -> float:
        """The same to a few tenths of a percent, which may take a mesh."""

    @abstractmethod
    def solid(self, foam: Foam) -> Manifold:
        """The foam joined with pads and skin. It may reach beyond the shape, which later cuts it."""
