"""More cells where struts have grown thick: under a wide load, many thin struts hold a pad flatter than a few."""

import numpy as np
from scipy.spatial import cKDTree

from vfoam.foam.foam import Design, Pattern
from vfoam.foam.seeds import SAMPLES_PER_SEED, relaxed

BUSY = 1.5  # in least radii: the halves of such a cell still have struts to spare


def split_busy_cells(design: Design, pattern: Pattern, least: float) -> Design | None:
    """The design with twice as many seeds, evenly spread, in its busy cells; their struts are thinner to match."""
    rng, tree = np.random.default_rng(0), cKDTree(design.seeds)
    samples = pattern.samples(2 * SAMPLES_PER_SEED * len(design.seeds), rng)
    cell = tree.query(samples)[1]
    busy = (design.radii > BUSY * least) & (np.bincount(cell, minlength=tree.n) > 1)
    if not busy.any():
        return None
    samples = samples[busy[cell]]
    seeds = relaxed(samples[rng.permutation(len(samples))[: 2 * busy.sum()]], samples)
    radii = design.radii[tree.query(seeds)[1]] / np.sqrt(2)
    return Design(np.vstack([design.seeds[~busy], seeds]), np.append(design.radii[~busy], np.maximum(radii, least)))
