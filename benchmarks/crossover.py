"""Runs the beam and the solid model from 5% to 60% fill, and asks the referee which part is stiffer."""

import argparse
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from judge import judge

import vfoam
from vfoam.job.file import read_job, write_job
from vfoam.job.job import Job
from vfoam.part.export import write_part

JOBS = Path(__file__).parent / "jobs"
FILLS = [0.05, 0.15, 0.3, 0.45, 0.6]


def small_job(name: str, fill: float, model: str) -> Job:
    """A benchmark job with few cells, so that the referee is quick, and pads thin enough for 5% fill."""
    job = read_job(JOBS / f"{name}.toml")
    foam = replace(job.foam, fill=fill, cells=24, pad=1.0)
    return replace(job, foam=foam, solver=replace(job.solver, model=model))


def measure(job: Job, folder: Path) -> str:
    """The referee's compliance, what the model that guided the run claimed, and the run's processor time."""
    began = time.process_time()
    result = vfoam.run(job)
    seconds = time.process_time() - began
    write_job(job, folder / "job.toml")
    write_part(result.part.vertices, result.part.faces, folder / "part.stl", "part")
    verdict = judge(folder / "job.toml", folder / "part.stl")
    faults = "".join(f" ({fault})" for fault in verdict["faults"])
    claimed = result.report["history"][-1]["compliance_Nmm"]
    return f"{verdict['compliance_Nmm']:.3g}{faults} | {claimed:.3g} | {seconds:.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--job", default="bridge", choices=["bridge", "corner", "cube"])
    parser.add_argument("--fills", type=float, nargs="+", default=FILLS)
    arguments = parser.parse_args()
    print("| Fill | Beam: referee | claimed | CPU s | Solid: referee | claimed | CPU s |\n" + "|---" * 7 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for fill in arguments.fills:
            cells = (measure(small_job(arguments.job, fill, model), Path(folder)) for model in ("beam", "solid"))
            print(f"| {fill:.0%} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
