"""The experiments on what the optimizer makes of a foam of struts. The beam model guides them."""

import numpy as np
from matplotlib.figure import Figure

from benchmarks.coarsening import bone
from benchmarks.paper import jobs
from benchmarks.paper.pictures import draw_curves, draw_foam, panels
from benchmarks.paper.runs import Rows, Run, changed, checked, run
from vfoam.job.job import Job
from vfoam.problem.prepare import prepare
from vfoam.study import study_of


def shear(iterations: int = 40) -> tuple[Rows, Figure]:
    """A cube of 1,000 cells in shear, at very low fills."""
    figure, axes = panels(1, 3, 3.2)
    rows: Rows = []
    for panel, fill in zip(axes, (0.02, 0.05, 0.1), strict=True):
        done = run(jobs.shear_cube(), fill=fill, iterations=iterations)
        draw_foam(panel, done.foam, done.study.problem.shape, f"{fill:.0%} fill", view=1)
        start, end = done.compliances[0], done.compliances[-1]
        rows.append(
            {
                "Fill": f"{fill:.0%}",
                "Iterations": done.iterations,
                "C at the start": start,
                "C": end,
                "Gain": start / end,
            }
        )
    return rows, figure


def dome(iterations: int = 40) -> tuple[Rows, Figure]:
    """The weight w of the shape energy, on a dome of 122 cells."""
    figure, axes = panels(1, 3, 1.9)
    rows: Rows = []
    for panel, weight in zip(axes, (0.1, 0.5, 0.9), strict=True):
        done = run(jobs.dome(), regularity=weight, iterations=iterations)
        draw_foam(panel, done.foam, done.study.problem.shape, f"w = {weight}", view=1)
        rows.append(
            {
                "w": weight,
                "C": done.compliances[-1],
                "C_b": checked(done.study, done.foam),
                "Shape energy": done.shape_energy,
                "Thickest strut, mm": 2 * done.foam.radii.max(),
            }
        )
    return rows, figure


def insole(iterations: int = 60) -> tuple[Rows, Figure]:
    """An insole of 200 cells under four pressures; triples are for the heel, the middle and the front third."""
    insoles = jobs.insoles()
    runs = {name: run(job, iterations=iterations) for name, job in insoles.items()}
    runs["heel 3x, w = 0"] = run(insoles["heel 3x"], iterations=iterations, regularity=0.0)
    # The paper's struts cannot get much thinner than they start, so there only fewer seeds make a place lighter.
    runs["heel 3x, struts from 2.4 mm"] = run(insoles["heel 3x"], iterations=iterations, min_strut=2.4)
    figure, axes = panels(3, 2, 5.4)
    rows: Rows = []
    for panel, (name, done) in zip(axes, runs.items(), strict=True):
        foam, shape = done.foam, done.study.problem.shape
        draw_foam(panel, foam, shape, name)
        inside = (each.seeds[shape.contains(each.seeds)] for each in (done.design, done.study.even))
        seeds, before = (np.bincount(_thirds(each)) for each in inside)
        third = _thirds(foam.points[foam.edges].mean(axis=1))
        diameters = 2 * np.sqrt(np.bincount(third, foam.lengths * foam.radii**2) / np.bincount(third, foam.lengths))
        rows.append(
            {
                "Pressure": name,
                "Iterations": done.iterations,
                "Gain": done.compliances[0] / done.compliances[-1],
                "Seeds inside, change from the start": ", ".join(f"{each:+.0%}" for each in seeds / before - 1),
                "Mean strut diameter, mm": ", ".join(f"{each:.2f}" for each in diameters),
            }
        )
    return rows, figure


def _thirds(points: np.ndarray) -> np.ndarray:
    return np.digitize(points[:, 0] / jobs.INSOLE_LENGTH, [1 / 3, 2 / 3])


def starts(iterations: int = 60) -> tuple[Rows, Figure]:
    """Other starting seeds in a skinned bone, and how many leave it."""
    job = changed(bone(), fill=0.25, min_strut=0.4, iterations=iterations)
    runs = {f"{cells}-{each}": run(job, cells=cells, variation=each) for cells in (100, 200) for each in (1, 2)}
    runs["crowded"] = crowded = _crowded(job)
    rows: Rows = [
        {
            "Seeds": name,
            "Iterations": done.iterations,
            "Fill at the start": done.fill_of(done.start),
            "Fill": done.fill_of(done.design),
            "C": done.compliances[-1],
            "Seeds outside": int(np.sum(~done.study.problem.shape.contains(done.design.seeds))),
            "Cells in use": done.study.cells_in_use(done.design),
        }
        for name, done in runs.items()
    ]
    figure, axes = panels(1, 3, 3.0)
    draw_curves(axes[0], {name: done for name, done in runs.items() if done is not crowded})
    for panel, name in zip(axes[1:], ("200-1", "crowded"), strict=True):
        shape, seeds = runs[name].study.problem.shape, runs[name].design.seeds
        draw_foam(panel, runs[name].foam, shape, f"{name}; red seeds are outside", view=1)
        panel.scatter(*seeds[~shape.contains(seeds)][:, [0, 2]].T, 6, "red")
    return rows, figure


def _crowded(job: Job) -> Run:
    """As the paper starts: 200 seeds whose thinnest struts overfill the shape, at 31%, so that only leaving helps.

    vfoam refuses such a job, so this one is set up for fewer cells.
    """
    full = study_of(prepare(changed(job, cells=200, fill=0.31)))
    return run(job, start=full.even, cells=60, min_strut=2 * float(full.even.radii.min()))
