"""The paper's shape energy, and a term that keeps the seeds from deserting part of the shape."""

import numpy as np
from scipy.spatial import cKDTree

from vfoam.foam.foam import Pattern
from vfoam.foam.voronoi import scatter

SAMPLES_PER_SEED = 24
NEIGHBOURS = 5  # seeds that share a sample
BLUR = 0.05  # in cells squared: a sample near a border counts for both cells, so that centroids are smooth
WIDEST = 1.2  # cells between a point of the shape and its seed, past which the cell counts as too wide


class Regularity:
    """Energies of the seeds, without unit, by a fixed quadrature over the shape. Each comes with its gradient."""

    def __init__(self, pattern: Pattern, count: int) -> None:
        self.cell = pattern.cell
        self.samples = pattern.samples(SAMPLES_PER_SEED * count, np.random.default_rng(0)) / self.cell

    def __call__(self, seeds: np.ndarray, shape: float, width: float) -> tuple[float, np.ndarray]:
        """`shape` times the mean squared distance from a seed to its cell's centroid, plus `width` times the mean
        squared excess of cells that are too wide."""
        seeds, count = seeds / self.cell, len(seeds)
        distance, near = cKDTree(seeds).query(self.samples, min(NEIGHBOURS, count), workers=-1 if count > 300 else 1)
        reach = self.samples[:, None] - seeds[near]
        share = np.exp((distance[:, :1] ** 2 - distance**2) / BLUR)
        share /= share.sum(axis=1, keepdims=True)
        mass = np.bincount(near.ravel(), share.ravel(), count)[:, None] + 1  # a seed with no cell has no energy
        offset = scatter(near.ravel(), (share[..., None] * reach).reshape(-1, 3), count) / mass
        excess = np.maximum(distance[:, 0] - WIDEST, 0)
        energy = shape * (offset**2).sum() / count + width * (excess**2).mean()

        pull = 2 * shape / count * offset / mass
        by_share = np.einsum("nkd,nkd->nk", pull[near], reach - offset[near])
        along = 2 / BLUR * share * (by_share - (share * by_share).sum(axis=1, keepdims=True))
        along[:, 0] -= 2 * width * excess / np.maximum(distance[:, 0], WIDEST) / len(excess)
        slope = scatter(near.ravel(), (along[..., None] * reach).reshape(-1, 3), count) - pull * (mass - 1)
        return float(energy), slope / self.cell
