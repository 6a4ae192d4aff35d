"""The speed figures beyond those of table.py: `python benchmarks/speed.py [NAME ...]`, on an idle machine.

`voxels` needs `pip install pytopo3d==0.3.0`.
"""

import resource
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from manifold3d import Manifold
from measure import HERE, OUT, row, run

import vfoam
from vfoam.job.overrides import overridden
from vfoam.pipeline import preview

CUBE, SPARSE = HERE / "jobs" / "cube.toml", HERE / "jobs" / "sparse.toml"


class Enough(Exception):
    pass


def seconds_per_iteration(job: vfoam.Job, count: int) -> float:
    """The mean over `count` iterations, with their retries. After the eleventh, a split of cells is tried once."""
    times = []

    def watch(step: vfoam.Progress) -> None:
        times.extend([time.perf_counter()] * (step.iteration > 0))
        if len(times) > count:
            raise Enough

    try:
        vfoam.run(job, watch)
    except Enough:
        return (times[-1] - times[0]) / count
    raise RuntimeError("the run ended before it could be timed")


def cells() -> None:
    sparse = vfoam.read_job(SPARSE)
    row("An iteration with 1,000 cells", seconds_per_iteration(sparse, 10), "s")
    row("An iteration with 5,000 cells", seconds_per_iteration(overridden(sparse, ["cells=5000", "fill=0.06"]), 6), "s")
    row("Peak memory of those", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6, "GB")


def voxels() -> None:
    from pytopo3d.core.optimizer import top3d

    held, force = np.zeros((40, 40, 40), bool), np.zeros((40, 40, 40, 3))
    held[:, :, 0], force[:, :, -1, 0] = True, 100 / 40**2

    def seconds(iterations: int) -> float:
        began = time.perf_counter()
        top3d(40, 40, 40, 0.15, 3.0, 1.5, 0.5, force_field=force, support_mask=held, tolx=0, maxloop=iterations)
        return time.perf_counter() - began

    setup = seconds(0)
    theirs, ours = (seconds(3) - setup) / 3, seconds_per_iteration(vfoam.read_job(CUBE), 30)
    row("An iteration of PyTopo3D on the cube at 40³", theirs, "s")
    row("An iteration of vfoam on `cube`", ours, "s")
    row("The first over the second", round(theirs / ours), "times")


def ball_job(triangles: int) -> vfoam.Job:
    ball = Manifold.sphere(25, 4 * round(np.sqrt(triangles / 8))).to_mesh64()
    shape = vfoam.Mesh(np.array(ball.vert_properties), np.array(ball.tri_verts, dtype=int))
    load = vfoam.Load(vfoam.Ball((0, 0, 25), 10), force=(20, 0, -100))
    return replace(vfoam.read_job(CUBE), shape=shape, fixtures=(vfoam.Ball((0, 0, -25), 15),), loads=(load,))


def triangles() -> None:
    OUT.mkdir(parents=True, exist_ok=True)
    for count in (20_000, 200_000, 2_000_000):
        vfoam.write_job(ball_job(count), OUT / "ball.toml")
        row(f"A ball of {count:,} triangles, from command to STL", run(OUT / "ball.toml", "ball_foam").seconds, "s")


def previews() -> None:
    """As the panel's worker makes them once it has started."""
    preview(vfoam.read_job(SPARSE))
    for name, job in (("`cube`", vfoam.read_job(CUBE)), ("a ball of 20,000 triangles", ball_job(20_000))):
        began = time.perf_counter()
        preview(job)
        row(f"A preview of {name}", time.perf_counter() - began, "s")


def first_run() -> None:
    with tempfile.TemporaryDirectory() as cache:
        cold, warm = (run(CUBE, "first", NUMBA_CACHE_DIR=str(Path(cache))).seconds for _ in range(2))
    row("Extra time on the first run", cold - warm, "s")


if __name__ == "__main__":
    measures = {each.__name__: each for each in (previews, first_run, triangles, cells, voxels)}
    row("Work", "Measured", "Unit")
    row("---", "---", "---")
    for name in sys.argv[1:] or measures:
        measures[name]()
