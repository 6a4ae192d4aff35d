import numpy as np
import pytest
from scipy.integrate import quad

from vfoam.models.solid.density import blurred_radii, d_heaviside, heaviside

RADII, BLUR = np.array([0.1, 0.3, 0.6, 0.74, 0.9, 3.0]), 0.7


@pytest.mark.parametrize("walls", [False, True])
def test_a_blurred_section_is_as_large_as_the_sharp_one(walls):
    for radius, blurred in zip(RADII, blurred_radii(RADII, BLUR, walls)[0], strict=True):
        size = quad(lambda x, r=blurred: heaviside(r - x, BLUR) * (1 if walls else 2 * x), 0, blurred + BLUR)[0]
        assert size == pytest.approx(radius if walls else radius**2, rel=1e-3)


@pytest.mark.parametrize("walls", [False, True])
def test_derivatives_match_finite_differences(walls):
    ahead, behind = (blurred_radii(RADII + step, BLUR, walls)[0] for step in (1e-6, -1e-6))
    assert blurred_radii(RADII, BLUR, walls)[1] == pytest.approx((ahead - behind) / 2e-6, rel=1e-5)
    ahead, behind = (heaviside(RADII - 0.5 + step, BLUR) for step in (1e-6, -1e-6))
    assert d_heaviside(RADII - 0.5, BLUR) == pytest.approx((ahead - behind) / 2e-6, abs=1e-6)
