"""Stiffness, truth and time of the reference jobs, by the referee: `python benchmarks/table.py [JOB ...]`.

Jobs on other people's meshes are left out where `../shared` is absent.
"""

import json
import sys
from pathlib import Path

from judge import buckling_flags, judge, true_safety_factor
from measure import OUT, Run, job_file, row, run

import vfoam

# The referee's compliance, in N·mm, of a uniform Voronoi foam with the job's fill, pads and skin.
UNIFORM = {"cube": 26.6, "bridge": 160.8, "corner": 270, "spot": 40, "spot_skin": 8.49, "insole": 26, "plate": 276}
IN_USE = ("bridge_resting", "twist", "spot_resting", "cube_spread", "corner_light", "cushion")
# Jobs that are another one with some text replaced.
VARIANTS = {
    "spot_resting": ("spot", "[[fixture]]", '[[fixture]]\nrests = "y"'),
    "cube_spread": ("cube", "[foam]", "[goal]\nspread = 15\n\n[foam]"),
    "cube_askew": ("cube", "force = [100, 0, 0]", "force = {}"),
}
STYLED = ("spot_lace", "corner_filament", "spot_filament")
COLUMNS = ("Job", "Faults", "Fill", "Compliance", "Gain", "Compliance error", "Deflection error", "True safety factor")


def file_of(name: str, *values: object) -> Path | None:
    if name not in VARIANTS:
        return job_file(name)
    base, old, new = VARIANTS[name]
    if (source := job_file(base)) is None:
        return None
    OUT.mkdir(parents=True, exist_ok=True)
    text = source.read_text().replace(old, new.format(*values)).replace('"../', f'"{source.parents[1].as_posix()}/')
    (path := OUT / f"{name}.toml").write_text(text)
    return path


def judged(name: str, job: Path, made: Run) -> None:
    """A part made for a spread is judged in the worst direction that its report names."""
    told, asked = made.report | (made.report["worst_direction"] or {}), vfoam.read_job(job)
    job = file_of("cube_askew", [100 * each for each in told["direction"]]) if name == "cube_spread" else job
    found, figures = judge(job, made.part, *(["--print-only"] if name == "sparse" else buckling_flags(told))), [""] * 6
    made.part.with_suffix(".referee.json").write_text(json.dumps(found, indent=2))
    if "cases" in found:
        compliance, safety = found["compliance_Nmm"], true_safety_factor(found, asked)
        deflection = max(case["max_deflection_mm"] for case in found["cases"].values())
        errors = [
            f"{error:+.1%}"
            for error in (told["compliance_Nmm"] / compliance - 1, told["max_deflection_mm"] / deflection - 1)
        ]
        gain = f"{UNIFORM[name] / compliance:.1f}x" if name in UNIFORM else ""
        figures = [compliance, gain, *errors, safety, told["safety_factor"] / safety]
    row(name, "; ".join(found["faults"]) or "none", f"{found['fill']:.1%}", *figures, made.seconds, made.gigabytes)


if __name__ == "__main__":
    jobs = {name: job for name in sys.argv[1:] or [*UNIFORM, *IN_USE, *STYLED, "sparse"] if (job := file_of(name))}
    row(*COLUMNS, "Reported over true", "Seconds", "GB")
    row(*["---"] * (len(COLUMNS) + 3))
    for name, job in jobs.items():
        judged(name, job, run(job, name))
