"""LAPACK by symbol, and what stands in where that fails."""

import numpy as np
import pytest
from scipy.linalg import cython_lapack

from vfoam.linalg import dense


def fail(*_):
    raise RuntimeError("no such symbol")


FAULTS = {
    "none": lambda patch: None,
    "no symbol": lambda patch: patch.setattr(dense, "get_cython_function_address", fail),
    "no compiler": lambda patch: patch.setattr(dense, "condense_by_symbol", fail),
    "wrong answer": lambda patch: patch.setattr(dense, "condense_by_symbol", lambda *_: None),
    "other integers": lambda patch: patch.setitem(cython_lapack.__pyx_capi__, "dpotrf", "void (char *, int64_t *)"),
}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("inner", [4, 7])
def test_a_front_is_condensed_whatever_fails(fault, inner, monkeypatch, request):
    request.addfinalizer(dense.condenser.cache_clear)
    dense.condenser.cache_clear()
    FAULTS[fault](monkeypatch)
    assert dense.condenser() is (dense.condense_by_symbol if fault == "none" else dense.condense_by_wrappers)

    half = np.random.default_rng(0).normal(size=(7, 9))
    whole = half @ half.T
    a, b, c = whole[:inner, :inner], whole[:inner, inner:], whole[inner:, inner:]
    pivot, side, rest = np.triu(a), b.copy(), np.triu(c)
    dense.condense(pivot, side, rest)
    assert pivot @ pivot.T == pytest.approx(np.linalg.inv(a))
    assert pivot @ side == pytest.approx(np.linalg.solve(a, b))
    assert np.triu(rest) == pytest.approx(np.triu(c - b.T @ np.linalg.solve(a, b)))
    with pytest.raises(ArithmeticError):
        dense.condense(np.diag(np.full(inner, -1.0)), side, rest)
