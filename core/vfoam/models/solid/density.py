"""From a signed distance to a density: the paper's cubic Heaviside, and radii that keep their volume under it."""

from functools import cache

import numpy as np
from scipy.integrate import trapezoid
from scipy.interpolate import PchipInterpolator

BLUR = 0.65  # the paper's epsilon in fine edges: near where the ripple of a wall sliding over the nodes cancels


def heaviside(field: np.ndarray, blur: float) -> np.ndarray:
    """0 below -blur, 1 above blur, and a cubic between."""
    x = np.clip(field / blur, -1, 1)
    return 0.5 + x * (0.75 - 0.25 * x * x)


def d_heaviside(field: np.ndarray, blur: float) -> np.ndarray:
    x = np.clip(field / blur, -1, 1)
    return 0.75 * (1 - x * x) / blur


def blurred_radii(radii: np.ndarray, blur: float, walls: bool) -> tuple[np.ndarray, np.ndarray]:
    """The radii whose blurred section is as large as the sharp section of `radii`, and their derivatives.

    Blurring adds material to any strut, and to a wall thinner than the blur; a strut of radius 0 would still bear load.
    """
    x = radii / blur
    table = _thin_radii(walls)
    thin = x < table.x[-1]
    wide = x if walls else np.sqrt(np.maximum(x * x - 0.2, 1.0))
    return blur * np.where(thin, table(x), wide), np.where(thin, table(x, 1), 1.0 if walls else x / wide)


@cache
def _thin_radii(walls: bool) -> PchipInterpolator:
    """`blurred_radii` for a blur of 1, up to where the core is solid and a formula holds."""
    blurred = np.linspace(-1, 1, 101)
    distance = np.linspace(0, 2, 2001)
    profiles = heaviside(blurred[:, None] - distance, 1.0)
    sharp = trapezoid(profiles, distance) if walls else np.sqrt(trapezoid(2 * distance * profiles, distance))
    return PchipInterpolator(sharp, blurred)
