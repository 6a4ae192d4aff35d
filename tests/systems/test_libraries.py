"""The compiled libraries: that they load, and what a user is told when one does not."""

import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import shapes
import vfoam
from vfoam import libraries
from vfoam.commands.cli import main
from vfoam.job.file import write_job


def test_every_dependency_loads_in_a_new_process_and_the_command_leaves_blas_one_thread(tmp_path):
    code = "from vfoam import libraries; from vfoam.commands.cli import main\n"
    code += "main(['run', 'absent.toml']); libraries.load()\n"
    code += "import os, threadpoolctl\n"
    code += "print({each['num_threads'] for each in threadpoolctl.threadpool_info() if each['user_api'] == 'blas'})\n"
    code += "print(os.environ['VECLIB_MAXIMUM_THREADS'])"
    many = os.environ | dict.fromkeys(("OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "2")
    done = subprocess.run([sys.executable, "-c", code], env=many, cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.split() == ["{1}", "1"], done.stderr


def test_the_libraries_that_are_watched_are_the_dependencies():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))["project"]
    assert libraries.MODULES.keys() == {re.match(r"\w+", each)[0] for each in project["dependencies"]}


@pytest.fixture
def broken_tetgen(tmp_path, monkeypatch):
    libraries.load()
    (tmp_path / "tetgen.py").write_text("raise OSError('a DLL is missing')")
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    monkeypatch.delitem(sys.modules, "tetgen")


@pytest.mark.parametrize("command", [["run", "a.toml"], ["init", "a.shape.ply"]])
def test_the_command_names_a_library_that_does_not_load(broken_tetgen, tmp_path, monkeypatch, capsys, command):
    monkeypatch.chdir(tmp_path)
    write_job(shapes.job(), "a.toml")
    assert main(command) == 1
    told = capsys.readouterr().err
    assert "library tetgen" in told and "a DLL is missing" in told and "Traceback" not in told


def test_a_program_is_told_too(broken_tetgen):
    with pytest.raises(ImportError, match="library tetgen"):
        vfoam.run(shapes.job())


@pytest.mark.parametrize(("system", "cure"), [("win32", r"Visual C\+\+"), ("darwin", "macOS 13"), ("linux", "glibc")])
def test_the_cure_suits_the_system_unless_the_library_is_not_there_at_all(monkeypatch, system, cure):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", system)
        patch.setattr(libraries.platform, "platform", lambda terse: system)
        unloadable, absent = (libraries.explanation("scipy", "tried: " * 999, missing) for missing in (False, True))
    assert re.search(cure, unloadable) and not re.search(cure, absent)
    assert "install its zip again" in absent and len(unloadable) < 600
