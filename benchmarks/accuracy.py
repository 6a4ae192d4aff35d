"""How near the report comes to the referee, on small jobs of every kind. Prints a Markdown table.

python benchmarks/accuracy.py [NAME ...] [--keep FOLDER]
"""

import argparse
import json
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from judge import buckling_flags, judge, true_safety_factor
from manifold3d import Manifold

import vfoam
from vfoam.job.file import read_job, write_job
from vfoam.job.job import Ball, Box, Job, Load, Mesh, Region, Resting
from vfoam.job.settings import FoamSettings, GoalSettings, Material, PrintSettings, SolverSettings
from vfoam.part.export import write_part

FAR = 1000.0


def slab(**ranges: tuple[float, float]) -> Box:
    """The surface within the given ranges of x, y and z."""
    low, high = zip(*(ranges.get(axis, (-FAR, FAR)) for axis in "xyz"), strict=True)
    return Box(low, high)


def job(
    solid: Manifold, held: list[Region], loads: list[Load], poisson: float = 0.35, even: bool = False, **foam
) -> Job:
    mesh = solid.to_mesh64()
    return Job(
        shape=Mesh(np.array(mesh.vert_properties), np.array(mesh.tri_verts, np.int64)),
        fixtures=tuple(held),
        loads=tuple(loads),
        material=Material(poisson=poisson),
        foam=FoamSettings(**{"pad": 1.0} | foam),
        solver=SolverSettings(iterations=0) if even else SolverSettings(),
    )


def jobs() -> dict[str, Job]:
    floor, wall = slab(z=(-1, 0.1)), slab(x=(-1, 0.1))
    block, tip = Manifold.cube((30, 30, 30)), slab(x=(59.9, 61))
    lid = slab(z=(29.9, 31))
    dome = Manifold.sphere(20, 48).trim_by_plane((0, 0, 1), 0)
    hook = Manifold.cube((16, 16, 45)) + Manifold.cube((40, 16, 16)).translate((0, 0, 29))
    nose = slab(x=(39.9, 41))
    ring = Manifold.cylinder(12, 25, 25, 48) - Manifold.cylinder(12, 12, 12, 48)
    arch = (Manifold.cube((70, 30, 6)) - Manifold.cylinder(6, 18, 18, 48).translate((35, -3, 0))).rotate((90, 0, 0))
    feet = [Ball((0, 0, 0), 9), Ball((60, 0, 0), 9), Ball((30, 60, 0), 9)]
    twist = [Load(slab(z=(39.9, 41)), torque=(0, 0, 400))]
    found = {
        "tripod": job(
            Manifold.cube((60, 60, 50)), feet, [Load(Ball((30, 30, 50), 8), (0, 0, -20))], fill=0.03, cells=14
        ),
        "mast": job(
            Manifold.cylinder(80, 20, 10, 32), [floor], [Load(slab(z=(79.9, 81)), (5, 0, 0))], fill=0.06, cells=16
        ),
        "even cantilever": job(
            Manifold.cube((60, 24, 24)), [wall], [Load(tip, (0, 0, -5))], even=True, fill=0.09, cells=16
        ),
        "shaft": job(Manifold.cylinder(40, 15, 15, 32), [floor], twist, fill=0.13, cells=20),
        "hook": job(
            hook,
            [floor],
            [Load(nose, (0, 0, -10), case="down"), Load(nose, (0, 6, 0), case="aside")],
            fill=0.18,
            cells=20,
        ),
        "ring": job(ring, [slab(x=(-26, -22))], [Load(slab(x=(22, 26)), (-40, 0, 0))], fill=0.22, cells=24),
        "even block": job(block, [floor], [Load(lid, (60, 0, -60))], even=True, fill=0.26, cells=24),
        "skinned dome": job(
            dome,
            [slab(z=(-1, 0.1), x=(8, 21)), slab(z=(-1, 0.1), x=(-21, -8))],
            [Load(Ball((5, 0, 19), 6), (0, 0, -80))],
            fill=0.32,
            cells=14,
            skin=0.8,
        ),
        "cushion": job(
            Manifold.cube((40, 30, 12)), [floor], [Load(slab(z=(11.9, 13)), pressure=0.2)], 0.45, fill=0.36, cells=24
        ),
        "walled arch": job(
            arch,
            [floor],
            [Load(slab(x=(20, 32), z=(29.9, 31)), (30, 0, -100))],
            fill=0.42,
            cells=24,
            pattern="walls",
            axis="y",
        ),
        "even walls": job(
            Manifold.cube((60, 30, 10)),
            [wall],
            [Load(tip, (0, -20, 5))],
            even=True,
            fill=0.3,
            cells=18,
            pattern="walls",
        ),
        "dense block": job(block, [floor], [Load(Ball((30, 15, 24), 7), (-100, 80, 0))], fill=0.5, cells=20),
    }
    standing = tuple(Resting(each) for each in found["skinned dome"].fixtures)
    return found | {
        "skinned dome": replace(found["skinned dome"], fixtures=standing),
        "mast": replace(found["mast"], gravity=(0, -20, 0)),
        "hook": replace(found["hook"], print=PrintSettings(process="filament")),
        "ring": replace(found["ring"], goal=GoalSettings(aim="lightest", safety_factor=10)),
    }


def compare(name: str, job: Job, folder: Path) -> str:
    """One row of the table. The job, the part and both sets of figures are left in the folder."""
    path = folder / f"{name.replace(' ', '_')}.toml"
    write_job(job, path)
    result = vfoam.run(read_job(path))
    write_part(result.part.vertices, result.part.faces, path.with_suffix(".stl"), name)
    try:
        report, judged = result.report, judge(path, path.with_suffix(".stl"), *buckling_flags(result.report))
    except RuntimeError as error:
        print(error, file=sys.stderr)
        return f"| {name} | {job.foam.fill:.0%} | the referee failed |"
    path.with_suffix(".json").write_text(json.dumps({"report": report, "referee": judged}, indent=2))
    deflection, stress = (
        max(case[key] for case in judged["cases"].values()) for key in ("max_deflection_mm", "stress_p99_MPa")
    )
    truths = {"compliance_Nmm": judged["compliance_Nmm"], "max_deflection_mm": deflection, "stress_MPa": stress}
    cells = [f"{report[key] / truth - 1:+.1%}" for key, truth in truths.items()]
    safety = true_safety_factor(judged, job)
    cells += [f"{safety:.3g}", f"{report['safety_factor'] / safety:.2f}"]
    return f"| {name} | {report['fill']:.0%} | {' | '.join(cells)} |"


def main() -> None:
    known = jobs()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of: {', '.join(known)}")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="where to leave the jobs, parts and figures")
    args = parser.parse_args()
    if unknown := set(args.names) - set(known):
        parser.error(f"no such job: {', '.join(sorted(unknown))}")
    print(
        "| Job | Fill | Compliance error | Deflection error | Stress error | True safety factor | Reported over true |"
    )
    print("|---" * 7 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        folder = args.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for name in args.names or known:
            print(compare(name, known[name], folder), flush=True)


if __name__ == "__main__":
    main()
