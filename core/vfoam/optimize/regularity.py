"""The paper's shape energy, and a term that keeps the seeds from deserting part of the shape. Neither has a unit.

Both measure in the space where stretched cells are round, and in the width that the cells should have at each place.
"""

import numpy as np
from scipy.spatial import cKDTree

from vfoam.foam.pattern import Pattern
from vfoam.foam.symmetry import Images
from vfoam.foam.voronoi import scatter

FAINT = 0.05  # of a whole cell: the energy of a cell that leaves the shape fades out below this size
SAMPLES_PER_SEED = 24
WIDEST = 1.2  # cells between a point of the shape and its seed, past which the cell counts as too wide


def shape_energy(pattern: Pattern, seeds: np.ndarray) -> tuple[float, np.ndarray]:
    """The mean squared distance from a seed to its cell's centroid, and its gradient."""
    sizing, cells = pattern.sizing, pattern.cells(seeds)
    width, (lean, lean_by_seed), volumes = sizing.width(seeds), sizing.lean(seeds), cells.volumes
    faint = FAINT * volumes.mean() * (width / sizing.mean) ** sizing.dimension
    squared_size = volumes**2 + faint**2
    moments = cells.moments + volumes[:, None] * lean
    weights = 1 / (squared_size * width**2 * len(seeds))
    energies = weights * (moments**2).sum(axis=1)

    by_moment = 2 * weights[:, None] * moments
    by_volume = (by_moment * lean).sum(axis=1) - 2 * energies * volumes / squared_size
    by_width = -2 * energies / width * (1 + sizing.dimension * faint**2 / squared_size)
    gradient = sizing.stretch.to_round(cells.pull(by_volume, by_moment))
    gradient += by_width[:, None] * sizing.width_gradient(seeds)
    gradient += np.einsum("n,ni,nij->nj", volumes, by_moment, lean_by_seed)
    return float(energies.sum()), Images.of(seeds, sizing.mirror).vectors(gradient)


class WidthEnergy:
    """The mean squared excess of the distance from a point of the shape to its seed, and its gradient."""

    def __init__(self, pattern: Pattern, count: int) -> None:
        samples = pattern.cell_samples(SAMPLES_PER_SEED * count, np.random.default_rng(0))
        self.stretch, self.widths = pattern.sizing.stretch, pattern.sizing.width(samples)
        self.samples, self.mirror = self.stretch.to_round(samples), pattern.sizing.mirror

    def __call__(self, seeds: np.ndarray) -> tuple[float, np.ndarray]:
        rounded = self.stretch.to_round(seeds)
        distance, near = cKDTree(rounded).query(self.samples)
        excess = np.maximum(distance / self.widths - WIDEST, 0)
        away = (rounded[near] - self.samples) / np.maximum(distance, self.widths)[:, None]
        gradient = scatter(near, (2 * excess / self.widths)[:, None] * away, len(seeds)) / len(near)
        return float((excess**2).mean()), Images.of(seeds, self.mirror).vectors(self.stretch.to_round(gradient))
