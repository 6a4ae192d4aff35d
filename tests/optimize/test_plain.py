import pytest

import shapes
from vfoam.optimize import search
from vfoam.problem.prepare import prepare
from vfoam.study import study_of


def last_design(plain):
    study = study_of(prepare(shapes.job(cells=10, model="beam", iterations=4, plain=plain)))
    return list(study.search(study.aim)(study.even))[-1].design


@pytest.mark.parametrize("plain", [True, False])
def test_the_plain_method_has_no_polish_splitting_or_width_penalty(plain, monkeypatch):
    splits = []
    monkeypatch.setattr(search, "split_busy_cells", lambda *arguments: splits.append(arguments))
    usual = last_design(plain)
    monkeypatch.setattr("vfoam.optimize.regularity.WIDEST", 0.1)  # every cell is now too wide
    penalized = last_design(plain)
    assert (usual.foam is None) == plain
    assert (not splits) == plain
    assert (usual.seeds == penalized.seeds).all() == plain
