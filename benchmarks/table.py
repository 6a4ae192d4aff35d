"""Stiffness, truth and time of the reference jobs, by the referee: `python benchmarks/table.py [JOB ...]`.

Jobs on other people's meshes are left out where `../shared` is absent.
"""

import json
import sys
import time
from pathlib import Path

from judge import judge
from measure import Run, job_file, row, run

# The referee's compliance, in N·mm, of a uniform Voronoi foam with the job's fill, pads and skin.
UNIFORM = {"cube": 26.6, "bridge": 160.8, "corner": 270, "spot": 40, "spot_skin": 8.49, "insole": 26, "plate": 276}
COLUMNS = ("Job", "Faults", "Compliance", "Gain", "Compliance error", "Deflection error", "Stress error")


def judged(name: str, job: Path, made: Run) -> None:
    began = time.perf_counter()
    found = judge(job, made.part, *([] if name in UNIFORM else ["--print-only"]))
    seconds, figures = time.perf_counter() - began, [""] * 5
    made.part.with_suffix(".referee.json").write_text(json.dumps(found, indent=2))
    if "cases" in found:
        worst = [max(case[key] for case in found["cases"].values()) for key in ("max_deflection_mm", "stress_p99_MPa")]
        told = [made.report[key] for key in ("compliance_Nmm", "max_deflection_mm", "stress_MPa")]
        errors = [f"{ours / true - 1:+.1%}" for ours, true in zip(told, [found["compliance_Nmm"], *worst], strict=True)]
        figures = [found["compliance_Nmm"], f"{UNIFORM[name] / found['compliance_Nmm']:.2f}x", *errors]
    row(name, "; ".join(found["faults"]) or "none", *figures, made.seconds, made.gigabytes, seconds)


if __name__ == "__main__":
    jobs = {name: job for name in sys.argv[1:] or [*UNIFORM, "sparse"] if (job := job_file(name))}
    runs = {name: run(job, name) for name, job in jobs.items()}
    row(*COLUMNS, "Seconds", "GB", "Referee's seconds")
    row(*["---"] * (len(COLUMNS) + 3))
    for name, job in jobs.items():
        judged(name, job, runs[name])
