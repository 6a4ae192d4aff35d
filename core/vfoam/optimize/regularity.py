"""The paper's shape energy, and a term that keeps the seeds from deserting part of the shape. Neither has a unit."""

import numpy as np
from scipy.spatial import cKDTree

from vfoam.foam.pattern import Pattern
from vfoam.foam.voronoi import scatter

FAINT = 0.05  # of a mean cell: the energy of a cell that leaves the shape fades out below this size
SAMPLES_PER_SEED = 24
WIDEST = 1.2  # cells between a point of the shape and its seed, past which the cell counts as too wide


def shape_energy(pattern: Pattern, seeds: np.ndarray) -> tuple[float, np.ndarray]:
    """The mean squared distance from a seed to its cell's centroid, and its gradient."""
    cells, unit = pattern.cells(seeds), len(seeds) * pattern.cell**2
    squared_size = cells.volumes**2 + (FAINT * cells.volumes.mean()) ** 2
    energies = (cells.moments**2).sum(axis=1) / squared_size
    slope = cells.pull(-2 * energies * cells.volumes / squared_size, 2 * cells.moments / squared_size[:, None])
    return float(energies.sum() / unit), slope / unit


class WidthEnergy:
    """The mean squared excess of the distance from a point of the shape to its seed, and its gradient."""

    def __init__(self, pattern: Pattern, count: int) -> None:
        self.cell = pattern.cell
        self.samples = pattern.samples(SAMPLES_PER_SEED * count, np.random.default_rng(0))

    def __call__(self, seeds: np.ndarray) -> tuple[float, np.ndarray]:
        distance, near = cKDTree(seeds).query(self.samples)
        excess = np.maximum(distance / self.cell - WIDEST, 0)
        away = (seeds[near] - self.samples) / np.maximum(distance, self.cell)[:, None]
        return float((excess**2).mean()), scatter(near, 2 * excess[:, None] * away, len(seeds)) / len(near) / self.cell
