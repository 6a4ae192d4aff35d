"""The experiments on what the optimizer makes of a foam of struts. The beam model guides them."""

import numpy as np
from matplotlib.figure import Figure

from benchmarks.coarsening import bone
from benchmarks.paper import jobs
from benchmarks.paper.pictures import draw_curves, draw_foam, panels
from benchmarks.paper.runs import Rows, checked, run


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
                "CPU s per iteration": done.seconds_per_step,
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


def insole(iterations: int = 20) -> tuple[Rows, Figure]:
    """An insole of 200 cells under four pressures; triples are for the heel, the middle and the front third."""
    figure, axes = panels(2, 2, 3.8)
    rows: Rows = []
    for panel, (name, job) in zip(axes, jobs.insoles().items(), strict=True):
        done = run(job, iterations=iterations)
        foam, shape = done.foam, done.study.problem.shape
        draw_foam(panel, foam, shape, name)
        seeds, before = (np.bincount(_thirds(each.seeds)) for each in (done.design, done.study.even))
        third = _thirds(foam.points[foam.edges].mean(axis=1))
        diameters = 2 * np.sqrt(np.bincount(third, foam.lengths * foam.radii**2) / np.bincount(third, foam.lengths))
        rows.append(
            {
                "Pressure": name,
                "Gain": done.compliances[0] / done.compliances[-1],
                "Seeds, change from the start": ", ".join(f"{each:+.0%}" for each in seeds / before - 1),
                "Mean strut diameter, mm": ", ".join(f"{each:.2f}" for each in diameters),
            }
        )
    return rows, figure


def _thirds(points: np.ndarray) -> np.ndarray:
    return np.digitize(points[:, 0] / jobs.INSOLE_LENGTH, [1 / 3, 2 / 3])


def starts(iterations: int = 25) -> tuple[Rows, Figure]:
    """Other starting seeds in a skinned bone, and how many leave it."""
    runs = {
        f"{cells}-{variation}": run(
            bone(), cells=cells, variation=variation, fill=0.25, min_strut=0.4, iterations=iterations
        )
        for cells in (100, 200)
        for variation in (1, 2)
    }
    rows: Rows = [
        {
            "Seeds": name,
            "C at the start": done.compliances[0],
            "C": done.compliances[-1],
            "Seeds outside": int(np.sum(~done.study.problem.shape.contains(done.design.seeds))),
            "Cells in use": done.study.cells_in_use(done.design),
        }
        for name, done in runs.items()
    ]
    figure, axes = panels(1, 3, 3.0)
    draw_curves(axes[0], runs)
    done = runs["200-1"]
    shape = done.study.problem.shape
    draw_foam(axes[1], done.foam, shape, "200-1", view=1)
    seeds = done.design.seeds
    axes[2].scatter(seeds[:, 0], seeds[:, 2], 4, np.where(shape.contains(seeds), "0.6", "red"))
    axes[2].set_axis_off()
    axes[2].set(aspect=1)
    axes[2].set_title("its seeds; red are outside", fontsize=10)
    return rows, figure
