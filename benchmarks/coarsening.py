"""What coarsening and local differences cost and lose, on a skinned bone with the sizes of the paper's femur."""

import argparse
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from manifold3d import Manifold

from vfoam.foam.foam import Design, Gradient
from vfoam.job.file import read_job
from vfoam.job.job import Ball, Box, Job, Load, Mesh
from vfoam.job.settings import FoamSettings
from vfoam.models.equilibrium import Equilibrium
from vfoam.models.solid.difference import by_difference
from vfoam.models.solid.direct import DirectSolver
from vfoam.models.solid.model import SolidModel
from vfoam.models.solid.sizing import Resolution
from vfoam.optimize.measures import compliance
from vfoam.problem.prepare import prepare
from vfoam.study import Study, study_of

FINE, COARSE, SEEDS = 220_000, 640, 500
VARIANTS = [("averaged", 1), ("tetrahedra", 2), ("tetrahedra", 3), ("tetrahedra", 4), ("polyhedra", 1)]
STEPS = [0.1, 1.0, 4.0]


def bone() -> Job:
    """A bent shaft with a swollen head, sawn off at the bottom, where it is held; the head is pressed aslant."""

    def bend(points: np.ndarray) -> np.ndarray:
        x, y, z = points.T
        girth = 17 + 16 * np.exp(-(((z - 0.75) / 0.4) ** 2)) + 14 * np.minimum(z, 0) ** 2
        return np.column_stack([girth * x + 16 * np.maximum(z, 0) ** 2, 0.85 * girth * y + 3 * np.sin(3 * z), 60 * z])

    mesh = Manifold.sphere(1, 96).warp_batch(bend).trim_by_plane((0, 0, 1), -42).to_mesh64()
    return Job(
        shape=Mesh(np.array(mesh.vert_properties), np.array(mesh.tri_verts, np.int64)),
        fixtures=(Box((-50, -50, -43), (50, 50, -41.9)),),
        loads=(Load(Ball((18, 0, 60), 14), force=(-100, 0, -400)),),
        foam=FoamSettings(fill=0.35, cells=SEEDS, skin=1.0),
    )


def model_of(study: Study, averaged: bool = False, **solver: object) -> SolidModel:
    job = study.problem.job
    problem = replace(study.problem, job=replace(job, solver=replace(job.solver, **solver)))
    return SolidModel(problem, study.even_foam, Resolution(fine=FINE, coarse=COARSE, averaged=averaged))


@dataclass(frozen=True)
class Response:
    compliance: float
    d_compliance: Gradient


def iteration(study: Study, model: SolidModel, step: float | None = None) -> Callable[[Design], Response]:
    """From seeds to the compliance and its gradient on them: analytic, or by local differences of this step."""
    differences = step and by_difference(model, study.pattern, step)

    def respond(design: Design) -> Response:
        if differences:
            found = compliance(Equilibrium(differences(design), study.problem.cases))
        else:
            foam, pullback = study.pattern.build(design)
            found = compliance(Equilibrium(model.analyse(foam), study.problem.cases)).pulled(pullback)
        return Response(found.value, found.gradient())

    return respond


def timed(respond: Callable[[Design], Response], design: Design) -> tuple[Response, float]:
    """The response, and its processor time."""
    began = time.process_time()
    return respond(design), time.process_time() - began


def cosines(first: Gradient, second: Gradient) -> str:
    pairs = ((first.points, second.points), (first.radii, second.radii))
    return " | ".join(f"{np.vdot(a, b) / np.linalg.norm(a) / np.linalg.norm(b):.2f}" for a, b in pairs)


def coarsening(study: Study) -> None:
    """Each variant against the direct solve of its own fine mesh. All simplices share one."""
    print("| Cells | Count | Degree | Unknowns | Fine elements | C | Fine C | r | On seeds | on radii | CPU speed-up |")
    print("|---" * 11 + "|")
    references: dict[str, tuple[Response, float]] = {}
    for name, degree in VARIANTS:
        cells = "tetrahedra" if name == "averaged" else name
        model = model_of(study, name == "averaged", coarse_cells=cells, patch_degree=degree)
        unknowns = model.background.solver.controls.size
        got, seconds = timed(iteration(study, model), study.even)
        if cells not in references:
            model.background = replace(model.background, solver=DirectSolver(model.background.body))
            references[cells] = timed(iteration(study, model), study.even)
        exact, fine_seconds = references[cells]
        print(
            f"| {name} | {len(model.mesh.cells)} | {degree} | {unknowns} | {len(model.mesh.elements)} "
            f"| {got.compliance:.4g} | {exact.compliance:.4g} | {(got.compliance / exact.compliance - 1) ** 2:.1e} "
            f"| {cosines(got.d_compliance, exact.d_compliance)} | {fine_seconds / seconds:.1f} |",
            flush=True,
        )


def differences(study: Study) -> None:
    print("\n| Radii | Step in edges | Gradient on seeds | on radii | CPU s |\n" + "|---" * 5 + "|")
    model = model_of(study)
    uneven = replace(study.even, radii=study.even.radii * 2 ** np.random.default_rng(0).uniform(-1, 1, SEEDS))
    iteration(study, model, 1.0)(study.even)  # compiles
    for name, design in (("even", study.even), ("0.5 to 2 times", uneven)):
        exact, processor = timed(iteration(study, model), design)
        print(f"| {name} | analytic | | | {processor:.1f} |")
        for step in STEPS:
            got, processor = timed(iteration(study, model, step), design)
            print(
                f"| {name} | {step} | {cosines(got.d_compliance, exact.d_compliance)} | {processor:.1f} |", flush=True
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", nargs="?", type=Path, help="a job file to coarsen, in place of the bone")
    path = parser.parse_args().job
    job = read_job(path) if path else bone()
    study = study_of(prepare(replace(job, foam=replace(job.foam, cells=SEEDS))))
    iteration(study, SolidModel(study.problem, study.even_foam, Resolution(fine=5000)))(study.even)  # compiles
    coarsening(study)
    if not path:
        differences(study)


if __name__ == "__main__":
    main()
