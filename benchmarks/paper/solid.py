"""The experiments on the paper's solid model itself, on a skinned bone with few and thick struts."""

from dataclasses import replace

from matplotlib.figure import Figure

from benchmarks.coarsening import bone
from benchmarks.paper.pictures import draw_curves, draw_foam, panels
from benchmarks.paper.runs import Rows, Run, changed, checked, guided, run
from vfoam.models.solid.sizing import Resolution

JOB = changed(bone(), cells=30, fill=0.35)
MESH = Resolution(fine=30_000, coarse=120)


def steps(iterations: int = 15) -> tuple[Rows, Figure]:
    """The paper's local differences, with steps of 0.5 to 4 fine edges, against the analytic gradient."""
    runs = {
        f"step {step:g}": run(JOB, MESH, gradient="difference", difference_step=step, iterations=iterations)
        for step in (0.5, 1, 2, 4)
    }
    runs["analytic"] = run(JOB, MESH, iterations=iterations)
    rows: Rows = [
        {
            "Gradient": name,
            "C at the start": done.compliances[0],
            "C": done.compliance,
            "Shape energy": done.shape_energy,
            "CPU s per iteration": done.seconds_per_step,
        }
        for name, done in runs.items()
    ]
    return rows, _picture(runs, "step 1", "analytic")


def coarsening(iterations: int = 15) -> tuple[Rows, Figure]:
    """Optimizing on the coarsened mesh, on the fine one, and on plainly averaged coarse elements."""
    runs = {
        "fine": run(JOB, MESH, coarse_cells="none", iterations=iterations),
        "coarsened": run(JOB, MESH, coarse_cells="tetrahedra", iterations=iterations),
        "averaged": run(JOB, replace(MESH, averaged=True), iterations=iterations),
        "averaged, finer": run(JOB, replace(MESH, coarse=8 * MESH.coarse, averaged=True), iterations=iterations),
    }
    fine = runs["fine"].study
    rows: Rows = []
    for name, done in runs.items():
        mesh, own, reference = done.study.model.mesh, done.compliance, guided(fine, done.foam)
        rows.append(
            {
                "Mesh": name,
                "Fine elements": len(mesh.elements),
                "Coarse cells": "" if name == "fine" else len(mesh.cells),
                "C": own,
                "C on the fine mesh": reference,
                "r": f"{(own / reference - 1) ** 2:.1e}",
                "C_b": checked(done.study, done.foam),
                "CPU s per iteration": done.seconds_per_step,
            }
        )
    return rows, _picture(runs, "coarsened", "averaged")


def _picture(runs: dict[str, Run], *shown: str) -> Figure:
    figure, axes = panels(1, 1 + len(shown), 3.0)
    draw_curves(axes[0], runs)
    for panel, name in zip(axes[1:], shown, strict=True):
        draw_foam(panel, runs[name].foam, runs[name].study.problem.shape, name, view=1)
    return figure
