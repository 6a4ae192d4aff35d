"""Runs the `vfoam` command as a user would, and measures it. Like the referee, this needs Linux."""

import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
OUT = HERE.parent / "out" / "benchmarks"
FOLDERS = (HERE / "jobs", HERE.parents[1] / "shared" / "jobs")  # the second has the jobs on other people's meshes


@dataclass(frozen=True)
class Run:
    part: Path
    seconds: float
    gigabytes: float
    report: dict


def job_file(name: str) -> Path | None:
    return next((path for folder in FOLDERS if (path := folder / f"{name}.toml").exists()), None)


def run(job: Path, name: str, *flags: str, **environment: str) -> Run:
    """From the command to the STL."""
    part = OUT / f"{name}.stl"
    part.parent.mkdir(parents=True, exist_ok=True)
    began = time.perf_counter()
    command = [sys.executable, "-m", "vfoam", "run", job, "-o", part, "--quiet", *flags]
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=os.environ | environment)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise RuntimeError(f"vfoam failed on {job}")
    report = json.loads(part.with_suffix(".json").read_text())
    return Run(part, time.perf_counter() - began, usage.ru_maxrss / 1e6, report)


def row(*cells: object) -> None:
    """One line of a Markdown table."""
    texts = [f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells]
    print(f"| {' | '.join(texts)} |", flush=True)
