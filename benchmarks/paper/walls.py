"""The experiments in the plane, on upright walls in plane stress."""

import numpy as np
from matplotlib.figure import Figure

from benchmarks.paper import jobs
from benchmarks.paper.pictures import draw_curves, draw_foam, panels
from benchmarks.paper.runs import Rows, checked, guided, run


def bridge(iterations: int = 60) -> tuple[Rows, Figure]:
    """Moving against fixed seeds on a bridge of 300 cells."""
    runs = {
        "fixed seeds": run(jobs.bridge(), iterations=iterations, move_seeds=False),
        "moving seeds": run(jobs.bridge(), iterations=iterations),
    }
    study = runs["moving seeds"].study
    foams = {"even start": study.even_foam} | {name: each.foam for name, each in runs.items()}
    figure, axes = panels(2, 2, 3.8)
    rows: Rows = []
    for panel, (name, foam) in zip(axes, foams.items(), strict=False):
        draw_foam(panel, foam, study.problem.shape, name)
        rows.append({"Foam": name, "C": guided(study, foam), "C_b": checked(study, foam)})
    draw_curves(axes[-1], runs)
    return rows, figure


def corner(iterations: int = 100) -> tuple[Rows, Figure]:
    """Convergence on a concave L."""
    done = run(jobs.corner(), iterations=iterations)
    figure, axes = panels(1, 4, 2.4)
    for panel, step in zip(axes, (0, done.iterations // 10, done.iterations), strict=False):
        draw_foam(panel, done.foams[step], done.study.problem.shape, f"iteration {step}")
    draw_curves(axes[-1], {"L": done})
    changes = done.compliances[1:] / done.compliances[:-1] - 1
    row = {
        "Iterations": done.iterations,
        "Steps that raise C": int(np.sum(changes > 0)),
        "Greatest rise": f"{changes.max():.1%}",
        "C at the start": done.compliances[0],
        "C": done.compliance,
        "C_b at the start": checked(done.study, done.study.even_foam),
        "C_b": checked(done.study, done.foam),
    }
    return [row], figure
