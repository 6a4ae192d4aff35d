"""Windows replaces no file that is open, and does not tell in advance where one may write."""

import os
from pathlib import Path

import numpy as np
import pytest

from vfoam.commands.terminal import TerminalWatcher
from vfoam.commands.worker import Reporter
from vfoam.foam.foam import Design
from vfoam.job import files
from vfoam.job.errors import JobError
from vfoam.progress import Progress
from vfoam.storage import batch


def denied(*_, **__):
    raise PermissionError(13, "Access is denied")


@pytest.fixture
def old(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "PAUSES", (0, 0, 0))
    (tmp_path / "a.stl").write_bytes(b"old")
    return tmp_path / "a.stl"


def test_a_file_that_is_being_read_is_written_all_the_same(old):
    with open(old, "rb"):
        files.write_whole(old, b"new")
    assert old.read_bytes() == b"new" and list(old.parent.iterdir()) == [old]


def test_a_file_that_is_held_for_a_moment_is_still_replaced_in_one_step(old, monkeypatch):
    tries = iter([denied, denied, os.replace])
    monkeypatch.setattr(os, "replace", lambda *paths: next(tries)(*paths))
    monkeypatch.setattr(Path, "write_bytes", denied)
    files.write_whole(old, b"new")
    assert old.read_bytes() == b"new"


@pytest.fixture
def locked(old, monkeypatch):
    """As a slicer may hold it: it can be neither replaced nor opened to write."""
    plain = Path.open
    monkeypatch.setattr(os, "replace", denied)
    monkeypatch.setattr(Path, "open", lambda path, mode="r", **more: plain(path, mode) if mode == "rb" else denied())
    return old


def test_a_locked_file_is_kept_and_named_before_the_run_or_after(locked):
    with pytest.raises(JobError, match="a.stl.*open in another program"):
        batch.check_output(locked)
    with pytest.raises(JobError, match="a.stl.*Close the program"):
        files.write_whole(locked, b"new")
    assert locked.read_bytes() == b"old" and list(locked.parent.iterdir()) == [locked]


def test_a_locked_design_does_not_end_the_run(locked):
    step = Progress("Optimizing", 0.5, design=Design(np.zeros((1, 3)), np.ones(1)))
    for watch in (TerminalWatcher(locked, quiet=True), Reporter(locked.parent, locked).watch):
        assert watch(step) is False


def test_a_folder_that_denies_writing_is_refused_at_the_first_try(tmp_path, monkeypatch):
    tries = iter([denied, lambda: pytest.fail("it tried again")])
    with monkeypatch.context() as patch, pytest.raises(JobError, match="Cannot write in the folder"):
        patch.setattr(os, "open", lambda *_: next(tries)())
        batch.check_output(tmp_path / "a.stl")
