"""Repeats the fit of the beam model's joints: `python benchmarks/beam_constants.py`.

Even foams bend at their joints, so they show how far a joint stiffens its struts. Each row is the beams' compliance
over the solid check's, at one value of `rods.STIFF_ZONE`.
"""

from measure import job_file, row

import vfoam
from vfoam.job.overrides import overridden
from vfoam.models.beam import rods
from vfoam.models.equilibrium import Equilibrium
from vfoam.problem.prepare import prepare
from vfoam.study import study_of

FOAMS = [("cube", 0.1, 30), ("cube", 0.15, 100), ("cube", 0.3, 40), ("bridge", 0.15, 60), ("corner", 0.2, 60)]
ZONES = (0.0, 0.3, 0.6, 0.9, 1.2)


def ratios(name: str, fill: float, cells: int) -> list[float]:
    job = overridden(vfoam.read_job(job_file(name)), [f"fill={fill}", f"cells={cells}", "iterations=0"])
    result, study, found = vfoam.run(job), study_of(prepare(job)), []
    for rods.STIFF_ZONE in ZONES:
        beams = Equilibrium(study.beams.analyse(result.part.foam), study.problem.cases).compliance.sum()
        found.append(float(beams) / result.report["compliance_Nmm"])
    return found


if __name__ == "__main__":
    columns = [ratios(*each) for each in FOAMS]
    row("Stiff zone", *(f"`{name}`, {fill:.0%}" for name, fill, _ in FOAMS))
    row(*["---"] * (len(FOAMS) + 1))
    for values in zip(ZONES, *columns, strict=True):
        row(*values)
