import json
import signal
import subprocess
import sys
from dataclasses import replace

import pytest

import shapes
from vfoam import pipeline
from vfoam.commands.cli import main
from vfoam.job.file import read_job, write_job
from vfoam.shape.reading import read_mesh
from vfoam.shape.shape import Shape
from vfoam.storage.store import load_design

SMALL = {"cells": 6, "iterations": 3, "polish": False, "min_strut": 1.5}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_job(shapes.job(**SMALL), "a.toml")
    return tmp_path


def watched(monkeypatch, on_progress):
    """Let `on_progress` see each step of the command's run before the command does."""
    run = pipeline.run
    monkeypatch.setattr(
        pipeline, "run", lambda job, watch, start: run(job, lambda step: on_progress(step) or watch(step), start)
    )


def test_a_run_writes_the_part_and_its_design_meshes_to_the_same_bytes(folder, capsys):
    assert main(["run", "a.toml", "-o", "new folder/щит.STL"]) == 0
    part, mesh = folder / "new folder" / "щит.STL", read_mesh("new folder/щит.STL")
    assert Shape(mesh.vertices, mesh.faces).volume == pytest.approx(0.25 * 8000, rel=0.02)
    assert json.loads(part.with_suffix(".json").read_text())["iterations"] == 3
    told = capsys.readouterr()
    assert "Optimizing" in told.err and "Weighs" in told.out

    again = ["--from", str(part.with_suffix(".design.npz")), "--set", "iterations=0"]
    assert main(["run", "a.toml", "-o", "щит.stl", *again]) == 0
    assert (folder / "щит.stl").read_bytes() == part.read_bytes()


def test_one_bad_job_does_not_stop_the_rest(folder, capsys):
    write_job(shapes.job(**SMALL | {"iterations": 0}, fixtures=(), loads=()), "even.toml")
    (folder / "bad.toml").write_text("shape = 'gone.stl'\n[solver]\niterations = 0")
    assert main(["run", "bad.toml", "even.toml", "-o", "out", "--format", "3mf"]) == 2
    assert sorted(path.name for path in (folder / "out").iterdir()) == ["even.3mf", "even.design.npz", "even.json"]
    told = capsys.readouterr()
    assert "1 of 2 jobs done" in told.out and "gone.stl" in told.err and "Traceback" not in told.err


def test_a_part_is_never_written_over_its_shape(folder, capsys):
    (folder / "a.stl").write_text("precious")
    write_job(replace(read_job("a.toml"), shape=folder / "a.stl"), "a.toml")
    assert main(["run", "a.toml", "-o", "."]) == 2
    assert "is an input" in capsys.readouterr().err and (folder / "a.stl").read_text() == "precious"


def test_an_unwritable_folder_is_found_before_the_run(monkeypatch):
    watched(monkeypatch, lambda _: pytest.fail("the run began"))
    assert main(["run", "a.toml", "-o", "a.toml/part.stl"]) == 2


def test_ctrl_c_writes_the_best_part_so_far(folder, monkeypatch):
    watched(
        monkeypatch,
        lambda step: (step.stage, step.iteration) == ("Optimizing", 2) and signal.raise_signal(signal.SIGINT),
    )
    assert main(["run", "a.toml", "--set", "iterations=50"]) == 130
    report = json.loads((folder / "a_foam.json").read_text())
    assert report["iterations"] == 2 and (folder / "a_foam.stl").exists()


def test_the_design_is_on_disk_during_the_run_and_resumed_after_a_kill(folder, monkeypatch):
    starts = []

    def kill(step):
        if step.iteration == 2:
            raise SystemExit((folder / "a_foam.design.npz").exists())

    watched(monkeypatch, kill)
    with pytest.raises(SystemExit) as killed:
        main(["run", "a.toml"])
    assert killed.value.code is True and not (folder / "a_foam.stl").exists()
    monkeypatch.setattr(pipeline, "run", lambda job, watch, start: starts.append(start) or sys.exit())
    with pytest.raises(SystemExit):
        main(["run", "a.toml", "--resume"])
    assert (starts[0].seeds == load_design("a_foam.design.npz").seeds).all()


def test_init_writes_a_job_that_is_accepted_and_never_overwrites_one(folder, capsys):
    write_job(shapes.job(shapes.box(0.03, 0.04, 0.05), scale=1000), "metres.toml")
    assert main(["init", "metres.shape.ply", "-o", "b.toml"]) == 0
    job = read_job("b.toml")
    assert job.scale == 1000 and len(pipeline.preview(job).edges)
    assert main(["init", "metres.shape.ply", "-o", "a.toml"]) == 2


def test_help_and_what_blender_imports_need_no_heavy_package():
    code = "import sys, vfoam.commands.cli; a = set(sys.modules)\n"
    code += "import vfoam.job.file, vfoam.job.overrides, vfoam.storage.store\n"
    code += "print('numpy' in a, {'scipy', 'numba', 'igl', 'manifold3d'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "False set()\n"
