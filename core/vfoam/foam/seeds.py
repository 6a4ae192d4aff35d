"""Lloyd's method, which spreads seeds evenly."""

import numpy as np
from scipy.spatial import cKDTree

from vfoam.foam.voronoi import scatter

LLOYD_STEPS = 20  # cells hardly change after this many
SAMPLES_PER_SEED = 40


def relaxed(seeds: np.ndarray, samples: np.ndarray) -> np.ndarray:
    """The seeds, moved again and again to the mean of the samples that are nearest to them."""
    for _ in range(LLOYD_STEPS):
        cell = cKDTree(seeds).query(samples, workers=-1 if len(seeds) > 300 else 1)[1]
        members = np.bincount(cell, minlength=len(seeds))[:, None]
        seeds = np.where(members > 0, scatter(cell, samples, len(seeds)) / np.maximum(members, 1), seeds)
    return seeds
