"""Radii that change gradually from place to place."""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from scipy.spatial import cKDTree

from vfoam.foam.foam import Design, Foam, Gradient
from vfoam.foam.voronoi import scatter

NEAREST = 10  # seeds; at the spread below the next would count for under a thousandth
SPREAD = 0.4  # in cells
GREATEST_POWER = 12  # a mean weighed by this power of the radii is within a tenth of the greatest
NET_SMOOTHINGS = 2  # a change to one band then spreads over about a cell
OWN_SHARE = 0.6  # of a change to a strut stays with it, and the rest goes to those that it meets


def between_seeds(
    design: Design, points: np.ndarray, cell: float
) -> tuple[np.ndarray, Callable[[np.ndarray], Gradient]]:
    """The seeds' radii at the points, as Gaussian means; and the map from a gradient on those to one on the design."""
    count, variance = len(design.seeds), (SPREAD * cell) ** 2
    distance, near = cKDTree(design.seeds).query(points, list(range(1, min(NEAREST, count) + 1)))
    weights = np.exp((distance[:, :1] ** 2 - distance**2) / (2 * variance))
    weights /= weights.sum(axis=1, keepdims=True)
    radii = (weights * design.radii[near]).sum(axis=1)

    def pullback(gradient: np.ndarray) -> Gradient:
        shares = gradient[:, None] * weights
        pull = shares * (design.radii[near] - radii[:, None]) / variance
        on_seeds = pull[..., None] * (points[:, None] - design.seeds[near])
        return Gradient(
            scatter(near.ravel(), on_seeds.reshape(-1, 3), count), np.bincount(near.ravel(), shares.ravel(), count)
        )

    return radii, pullback


def bounded(
    radii: np.ndarray, thinnest: np.ndarray | float, thickest: np.ndarray, contrast: float
) -> tuple[np.ndarray, Callable[[np.ndarray], np.ndarray]]:
    """The radii within their bounds, and within the contrast of a smooth greatest one; and the pullback of that."""
    clipped = np.clip(radii, thinnest, thickest)
    weights = (clipped / clipped.max(initial=1e-9)) ** GREATEST_POWER
    weights /= max(weights.sum(), 1)
    greatest = weights @ clipped
    by_radius = weights * (GREATEST_POWER + 1 - GREATEST_POWER * greatest / clipped)
    floor = np.minimum(greatest / contrast, thickest)
    raised, free = floor > clipped, np.abs(clipped / radii - 1) < 1e-9

    def pullback(gradient: np.ndarray) -> np.ndarray:
        return free * (gradient * ~raised + gradient[raised & (floor < thickest)].sum() / contrast * by_radius)

    return np.maximum(clipped, floor), pullback


def smoothing(foam: Foam) -> sp.csr_array:
    """The matrix that averages a number on each edge with those on the edges that it meets."""
    count = len(foam.edges)
    meets = sp.csr_array((np.ones(2 * count), (np.repeat(np.arange(count), 2), foam.edges.ravel())))
    mean = meets @ sp.diags_array(0.5 / np.maximum(meets.sum(axis=0), 1)) @ meets.T
    for_struts = OWN_SHARE * sp.eye_array(count) + (1 - OWN_SHARE) * mean
    for_bands = sp.linalg.matrix_power(mean, NET_SMOOTHINGS)
    return sp.csr_array(sp.diags_array(1.0 * foam.bands) @ for_bands + sp.diags_array(1.0 * ~foam.bands) @ for_struts)
