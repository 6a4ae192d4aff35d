"""More cells where struts have grown thick: under a wide load, many thin struts hold a pad flatter than a few."""

import numpy as np
from scipy.spatial import cKDTree

from vfoam.foam.foam import Design, Foam
from vfoam.foam.pattern import Pattern
from vfoam.foam.seeds import SAMPLES_PER_SEED, nearest_seed, relaxed
from vfoam.foam.voronoi import scatter

BUSY = 1.5  # in least radii: the halves of such a cell still have struts to spare


def split_busy_cells(design: Design, pattern: Pattern, least: float) -> Design | None:
    """The design with twice the seeds in its busy cells. They lie side by side, so that struts keep their direction."""
    rng, tree = np.random.default_rng(0), cKDTree(design.seeds)
    samples = pattern.cell_samples(2 * SAMPLES_PER_SEED * tree.n, rng)
    cell = nearest_seed(design.seeds, samples, pattern.sizing)
    busy = (design.radii > BUSY * least) & (np.bincount(cell, minlength=tree.n) > 1)
    if not busy.any():
        return None
    samples, cell = samples[busy[cell]], cell[busy[cell]]
    grain = _grain(pattern.build(design)[0], tree)[cell]
    samples -= grain * ((samples - design.seeds[cell]) * grain).sum(axis=1, keepdims=True)
    seeds = relaxed(samples[rng.permutation(len(samples))[: 2 * busy.sum()]], samples, pattern.sizing)
    radii = np.maximum(design.radii[nearest_seed(design.seeds, seeds, pattern.sizing)] / np.sqrt(2), least)
    return Design(np.vstack([design.seeds[~busy], seeds]), np.append(design.radii[~busy], radii))


def _grain(foam: Foam, seeds: cKDTree) -> np.ndarray:
    """For each cell, the direction in which most of its material runs."""
    start, end = foam.points[foam.edges.T]
    weighted = (end - start) * (foam.radii / np.sqrt(foam.lengths + 1e-300))[:, None]
    spread = np.repeat((weighted[:, :, None] * weighted[:, None]).reshape(-1, 9), 3, axis=0)
    summed = scatter(seeds.query((start + end) / 2, 3)[1].ravel(), spread, seeds.n)
    return np.linalg.eigh(summed.reshape(-1, 3, 3))[1][:, :, -1]
