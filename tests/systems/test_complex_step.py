"""The C library's complex functions differ between systems."""

import numpy as np
import pytest

from vfoam.models.beam.algebra import partials, tanh


def test_the_slope_of_tanh_is_exact_however_far_out():
    values = np.array([1e-3, 1.0, 30.0, 400.0, 1e6])
    assert tanh(values) == pytest.approx(np.tanh(values))
    assert partials(tanh, values)[0] == pytest.approx(1 - np.tanh(values) ** 2)
