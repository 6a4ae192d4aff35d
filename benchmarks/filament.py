"""Parts that support themselves: `python benchmarks/filament.py [--unsliced] [JOB ...]`.

Each job runs with and without the rule. PrusaSlicer then slices its 3MF, and the plain shape with 15% of infill.
A picture of six pairs of the part's layers goes beside it. Jobs in `../shared` are left out where that is absent.
"""

import sys
from pathlib import Path

import numpy as np
from measure import OUT, Run, job_file, row, run
from render import save_png
from slicing import Sliced, draw_layer, sliced
from standing_shapes import organic_jobs

import vfoam
from vfoam.part.export import write_part
from vfoam.problem.prepare import prepare
from vfoam.shape.reading import read_mesh

COLUMNS = ("Job", "Stiffness kept", "Hanging, mm²", "Islands", "Seconds", "Report, g")
SLICED = ("Sliced, g", "Supports, g", "Hours", "Plain shape, g", "Hours")
SUPPORTS = ("--support-material", "--support-material-buildplate-only", "--support-material-threshold=40")
SHOWN = 45.0  # mm of each layer


def job_files() -> dict[str, Path]:
    OUT.mkdir(parents=True, exist_ok=True)
    found = {name: path for name in ("corner_filament", "spot_filament") if (path := job_file(name))}
    for name, job in organic_jobs().items():
        vfoam.write_job(job, found.setdefault(name, OUT / f"{name}.toml"))
    return found


def through_slicer(path: Path, made: Run) -> list[float]:
    job, supports = vfoam.read_job(path), made.report["print_check"]["needs_supports"]
    part, shape = read_mesh(made.part), prepare(job).shape
    model, plain = made.part.with_suffix(".3mf"), made.part.with_suffix(".plain.stl")
    corners, faces = np.unique(part.vertices[part.faces].reshape(-1, 3), axis=0, return_inverse=True)
    write_part(corners, faces.reshape(-1, 3), model, printer=job.print, standing=True, supports=supports)
    write_part(shape.vertices, shape.faces, plain, printer=job.print, standing=True)
    foam, usual = sliced(model), sliced(plain, *SUPPORTS * supports)
    save_png(layer_sheet(foam), model.with_suffix(".layers.png"))
    return [foam.grams, foam.support_grams, foam.hours, usual.grams + usual.support_grams, usual.hours]


def layer_sheet(foam: Sliced) -> np.ndarray:
    pictures = []
    for number in (np.linspace(0.1, 0.93, 6) * len(foam.layers)).astype(int):
        middle = np.median(foam.layers[number][:, :2], axis=0).round()
        pictures.append(draw_layer(foam.layers, number, middle - SHOWN / 2, middle + SHOWN / 2))
    return np.vstack([np.hstack(pictures[:3]), np.hstack(pictures[3:])])


if __name__ == "__main__":
    slices, jobs = "--unsliced" not in sys.argv, job_files()
    row(*COLUMNS, *SLICED * slices)
    row(*["---"] * len(COLUMNS + SLICED * slices))
    for name in [each for each in sys.argv[1:] if each in jobs] or jobs:
        made, free = run(jobs[name], name), run(jobs[name], f"{name}_free", "--set", "self_supporting=false")
        check, kept = made.report["print_check"], free.report["compliance_Nmm"] / made.report["compliance_Nmm"]
        figures = [f"{kept:.0%}", check["hanging_mm2"], check["inner_islands"], made.seconds, made.report["mass_g"]]
        row(name, *figures, *(through_slicer(jobs[name], made) if slices else []))
