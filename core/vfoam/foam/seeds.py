"""Lloyd's method, which spreads seeds as evenly as their sizing asks."""

import numpy as np
from scipy.spatial import cKDTree

from vfoam.foam.sizing import Sizing
from vfoam.foam.symmetry import Images, mirrored_seeds
from vfoam.foam.voronoi import scatter

LLOYD_STEPS = 20  # cells hardly change after this many
SAMPLES_PER_SEED = 40


def nearest_seed(seeds: np.ndarray, points: np.ndarray, sizing: Sizing) -> np.ndarray:
    """In whose cell each point lies."""
    tree = cKDTree(sizing.stretch.to_round(seeds))
    return tree.query(sizing.stretch.to_round(points), workers=-1 if len(seeds) > 300 else 1)[1]


def spread(samples: np.ndarray, count: int, sizing: Sizing, rng: np.random.Generator) -> np.ndarray:
    """Seeds (count, 3) whose cells share the samples evenly.

    Lloyd's method moves no seed far. So a graded or mirrored foam starts with one from each run of samples that lie
    together.
    """
    if sizing.grading is None and not sizing.mirror:
        chosen = rng.permutation(len(samples))[:count]
    else:
        chosen = cKDTree(samples).indices[((np.arange(count) + rng.random(count)) * len(samples) / count).astype(int)]
    return relaxed(samples[chosen], samples, sizing)


def relaxed(seeds: np.ndarray, samples: np.ndarray, sizing: Sizing) -> np.ndarray:
    """The seeds, moved again and again to the mean of the samples in their cells.

    Every cell has about as many samples. Weighed by w^-2 they stand for the density w^-(d + 2) that keeps widths w.
    """
    weights = sizing.relative(samples) ** -2
    seeds = mirrored_seeds(seeds, sizing.width(seeds), sizing.mirror)
    images = Images.of(seeds, sizing.mirror)
    for _ in range(LLOYD_STEPS):
        cell = nearest_seed(seeds, samples, sizing)
        mass = np.bincount(cell, weights, len(seeds))[:, None]
        moments = scatter(cell, weights[:, None] * samples, len(seeds))
        seeds = images.points(np.divide(moments, mass, out=seeds.copy(), where=mass > 0))
    return seeds


def resampled(pool: np.ndarray, count: int, sizing: Sizing, spacing: float, rng: np.random.Generator) -> np.ndarray:
    """From even points about `spacing` apart, `count` of which every cell has as many. Repeats are moved aside."""
    shares = np.cumsum(sizing.relative(pool) ** -float(sizing.dimension))
    chosen = np.searchsorted(shares, (np.arange(count) + 0.5) / count * shares[-1])
    repeated = np.diff(chosen, prepend=-1) == 0
    aside = spacing * rng.uniform(-0.5, 0.5, (count, 3)) * sizing.axes
    return pool[chosen] + repeated[:, None] * aside
