import os

import numpy as np
import pytest

from vfoam.foam.foam import Design, Foam
from vfoam.job.errors import JobError
from vfoam.job.files import write_whole
from vfoam.storage.store import load_design, save_design

SEEDS, RADII = np.random.default_rng(0).random((4, 3)), np.full(4, 0.4)


@pytest.mark.parametrize("axis", [None, 0])
def test_a_saved_design_keeps_its_foam(tmp_path, axis):
    save_design(Design(SEEDS, RADII, Foam(2 * SEEDS, np.array([[0, 3]]), np.array([0.7]), axis)), tmp_path / "a")
    design = load_design(tmp_path / "a")
    assert (design.seeds == SEEDS).all() and (design.radii == RADII).all() and (design.foam.points == 2 * SEEDS).all()
    assert (design.foam.edges.tolist(), design.foam.radii.tolist(), design.foam.axis) == ([[0, 3]], [0.7], axis)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 2}, "version 2"),
        ({"radii": RADII[1:]}, "damaged"),
        ({"seeds": SEEDS * np.nan}, "damaged"),
        ({"seeds": SEEDS.astype(object)}, "damaged"),
        ({"foam_points": SEEDS, "foam_edges": [[0, 4]], "foam_radii": [1.0]}, "damaged"),
    ],
)
def test_a_design_that_is_newer_damaged_or_pickled_is_refused(tmp_path, change, cause):
    np.savez(tmp_path / "a.npz", **{"version": 1, "seeds": SEEDS, "radii": RADII} | change)
    with pytest.raises(JobError, match=cause):
        load_design(tmp_path / "a.npz")


def test_a_truncated_design_is_refused(tmp_path):
    save_design(Design(SEEDS, RADII), tmp_path / "a")
    (tmp_path / "a").write_bytes((tmp_path / "a").read_bytes()[:300])
    with pytest.raises(JobError, match="damaged"):
        load_design(tmp_path / "a")


def test_a_write_that_fails_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    write_whole(tmp_path / "a", b"old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(JobError, match="No space"):
        write_whole(tmp_path / "a", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]
