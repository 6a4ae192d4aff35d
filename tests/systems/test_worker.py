"""The add-on's handle on a real worker process. It needs of Blender only two folders, so it runs on any Python."""

import importlib.util
import sys
import time
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import shapes
from vfoam.job.errors import JobError
from vfoam.job.job import Mesh
from vfoam.shape.shape import Shape

SMALL = {"cells": 6, "iterations": 2, "polish": False, "min_strut": 1.5}


@pytest.fixture
def handle(tmp_path, monkeypatch):
    """The add-on's module `worker`. Its workers share the kernels that the other tests compile."""
    folder = tmp_path / "Zoë's 盾"
    folder.mkdir()
    bpy = SimpleNamespace(app=SimpleNamespace(tempdir=str(folder)), utils=SimpleNamespace())
    monkeypatch.setitem(sys.modules, "bpy", bpy)
    spec = importlib.util.spec_from_file_location("handle", Path(__file__).parents[2] / "vfoam_addon" / "worker.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.user_folder = lambda name: "" if name == "compiled" else folder
    return module


def test_one_worker_refuses_previews_stops_early_and_ends_with_blender(handle):
    cube = shapes.box()
    holed = Mesh(cube.vertices, cube.faces[1:])
    with closing(handle.Worker()) as worker:
        with pytest.raises(JobError, match="fill"):
            handle.Task(worker, "preview", shapes.job(**SMALL, fill=0.01)).wait()

        preview = handle.Task(worker, "preview", shapes.job(**SMALL, shape=holed))
        preview.wait()
        assert 0 < preview.foam["points"].min() < 2 and 18 < preview.foam["points"].max() < 20

        run = handle.Task(worker, "run", shapes.job(**SMALL | {"iterations": 5000}, shape=holed))
        while not run.outcome and not (run.folder / "design.npz").exists():
            time.sleep(handle.POLL)
            run.poll()
        with open(run.folder / "design.npz", "rb"):  # on Windows it cannot be replaced meanwhile
            run.stop()
            report = run.wait()["report"]
        assert report["iterations"] < 5000 and "hole" in " ".join(report["repairs"])
        with np.load(run.folder / "part.npz") as part:
            assert Shape(part["vertices"], part["faces"]).volume == pytest.approx(0.25 * 8000, rel=0.02)

        worker.process.stdin.close()
        assert worker.process.wait(60) == 0


def test_a_worker_is_ended_while_its_log_is_being_read(handle):
    worker = handle.Worker()
    with open(worker.log, "rb"):
        worker.close()
    assert not worker.alive


@pytest.mark.parametrize("fault", ["raise OSError('a DLL is missing')", "import os; os._exit(3)"])
def test_a_library_that_fails_or_crashes_as_it_loads_is_named(handle, tmp_path, fault):
    (tmp_path / "scipy.py").write_text(fault)
    handle.START = f"import sys; sys.path.insert(0, {str(tmp_path)!r}); {handle.START}"
    handle.START = handle.START.replace("insert(0, sys.argv", "insert(1, sys.argv")
    with closing(handle.Worker()) as worker, pytest.raises(handle.WorkerError, match="library scipy.*zip again"):
        handle.Task(worker, "preview", shapes.job()).wait()
    assert worker.log.exists()
