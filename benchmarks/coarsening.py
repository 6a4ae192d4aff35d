"""What coarsening and local differences cost and lose, on a skinned bone with the sizes of the paper's femur."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from manifold3d import Manifold

from vfoam.foam.foam import Design, Gradient
from vfoam.job.job import Ball, Box, Job, Load, Mesh
from vfoam.job.settings import FoamSettings
from vfoam.models.equilibrium import Equilibrium
from vfoam.models.solid.difference import by_difference
from vfoam.models.solid.model import SolidModel
from vfoam.models.solid.sizing import Resolution
from vfoam.optimize.measures import compliance
from vfoam.problem.prepare import prepare
from vfoam.study import Study, study_of

FINE, COARSE, SEEDS = 220_000, 640, 500
VARIANTS = [("tetrahedra", degree) for degree in (2, 3, 4, 5)] + [("polyhedra", degree) for degree in (1, 2)]
STEPS = [0.1, 0.5, 1.0, 2.0, 4.0]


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


def timed(respond: Callable[[Design], Response], design: Design) -> tuple[Response, float, float]:
    """The response, and its wall and processor time."""
    wall, processor = time.perf_counter(), time.process_time()
    response = respond(design)
    return response, time.perf_counter() - wall, time.process_time() - processor


def cosines(first: Gradient, second: Gradient) -> str:
    pairs = ((first.points, second.points), (first.radii, second.radii))
    return " | ".join(f"{np.vdot(a, b) / np.linalg.norm(a) / np.linalg.norm(b):.2f}" for a, b in pairs)


def coarsening(study: Study) -> None:
    print(
        "| Coarse cells | Count | Degree | Compliance | r | Gradient on seeds | on radii | Seconds | CPU s | Speed-up |"
    )
    print("|---" * 10 + "|")
    fine = model_of(study, coarse_cells="none")
    exact, fine_wall, fine_processor = timed(iteration(study, fine), study.even)
    figures = f"{exact.compliance:.4g} | | | | {fine_wall:.1f} | {fine_processor:.1f}"
    print(f"| none | {len(fine.mesh.elements)} | | {figures} | |", flush=True)
    for cells, degree in [("averaged", 1), *VARIANTS]:
        averaged = cells == "averaged"
        model = model_of(study, averaged, coarse_cells="tetrahedra" if averaged else cells, patch_degree=degree)
        got, wall, processor = timed(iteration(study, model), study.even)
        error = (got.compliance / exact.compliance - 1) ** 2
        print(
            f"| {cells} | {len(model.mesh.cells)} | {degree} | {got.compliance:.4g} | {error:.1e} "
            f"| {cosines(got.d_compliance, exact.d_compliance)} | {wall:.1f} | {processor:.1f} "
            f"| {fine_wall / wall:.1f}x, {fine_processor / processor:.1f}x by CPU |",
            flush=True,
        )


def differences(study: Study) -> None:
    print("\n| Radii | Step in edges | Gradient on seeds | on radii | CPU s |\n" + "|---" * 5 + "|")
    model = model_of(study)
    uneven = replace(study.even, radii=study.even.radii * 2 ** np.random.default_rng(0).uniform(-1, 1, SEEDS))
    iteration(study, model, 1.0)(study.even)  # compiles
    for name, design in (("even", study.even), ("0.5 to 2 times", uneven)):
        exact, _, processor = timed(iteration(study, model), design)
        print(f"| {name} | analytic | | | {processor:.1f} |")
        for step in STEPS:
            got, _, processor = timed(iteration(study, model, step), design)
            print(
                f"| {name} | {step} | {cosines(got.d_compliance, exact.d_compliance)} | {processor:.1f} |", flush=True
            )


if __name__ == "__main__":
    case = study_of(prepare(bone()))
    iteration(case, SolidModel(case.problem, case.even_foam, Resolution(fine=5000)))(case.even)  # compiles
    coarsening(case)
    differences(case)
