"""The command as shells start it: with wildcards left as they were typed, and into a pipe that closes."""

import subprocess
import sys
from pathlib import Path

import pytest

import shapes
from vfoam.commands.cli import main
from vfoam.job.file import write_job
from vfoam.storage import batch


@pytest.fixture(autouse=True)
def jobs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("jobs [new]").mkdir()
    for name in ("b.toml", "a.toml", "c.txt"):
        Path("jobs [new]", name).write_text("shape = 'gone.stl'\n[solver]\niterations = 0")


def test_a_wildcard_gives_each_job_in_order(capsys):
    main(["run", str(Path("jobs [new]", "*.toml"))])
    told = capsys.readouterr().out
    assert "of 2 jobs" in told and told.index("a.toml") < told.index("b.toml")


def test_a_wildcard_that_matches_nothing_is_refused(capsys):
    assert main(["run", "*.toml"]) == 2
    assert "no file matches" in capsys.readouterr().err


def test_a_wildcard_may_not_give_several_files_where_one_is_wanted(capsys):
    with pytest.raises(SystemExit):
        main(["init", "*/*.toml"])
    assert "matches 2 files" in capsys.readouterr().err


def test_a_tilde_is_the_home_folder():
    assert batch.expanded([Path("~/a.toml")]) == [Path.home() / "a.toml"]


def test_the_part_is_written_though_nobody_reads_the_output():
    write_job(shapes.job(cells=6, iterations=0, min_strut=1.5, fixtures=(), loads=()), "even.toml")
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen([sys.executable, "-m", "vfoam", "run", "even.toml"], **pipes) as command:
        command.stdout.readline()
        command.stdout.close()
    assert command.returncode == 0 and Path("even_foam.stl").exists()
