"""The even foam that every run starts from."""

import numpy as np
from scipy.spatial import cKDTree

from vfoam.foam.foam import Pattern
from vfoam.foam.voronoi import scatter

LLOYD_STEPS = 20  # cells hardly change after this many
SAMPLES_PER_SEED = 40


def even_seeds(pattern: Pattern, count: int, variation: int) -> np.ndarray:
    """Seeds (count, 3) near the centroids of their cells, by Lloyd's method from a random start."""
    rng = np.random.default_rng(variation)
    samples = pattern.samples(SAMPLES_PER_SEED * count, rng)
    return relaxed(samples[rng.permutation(len(samples))[:count]], samples)


def relaxed(seeds: np.ndarray, samples: np.ndarray) -> np.ndarray:
    """The seeds, moved again and again to the mean of the samples that are nearest to them."""
    for _ in range(LLOYD_STEPS):
        cell = cKDTree(seeds).query(samples, workers=-1 if len(seeds) > 300 else 1)[1]
        members = np.bincount(cell, minlength=len(seeds))[:, None]
        seeds = np.where(members > 0, scatter(cell, samples, len(seeds)) / np.maximum(members, 1), seeds)
    return seeds
