"""Asks the referee about a part."""

import hashlib
import json
import math
import subprocess
from pathlib import Path

from measure import HERE, OUT

from vfoam import Job

REFEREE = HERE / "referee" / "referee"
FAR_FROM_BUCKLING = 2.5  # times the safety factor; short of this the referee looks for buckling, which takes minutes


def buckling_flags(report: dict) -> list[str]:
    return ["--buckling"] * (report["buckling_factor"] < FAR_FROM_BUCKLING * report["safety_factor"])


def true_safety_factor(found: dict, job: Job) -> float:
    """The least factor over the cases."""
    cases, strength = found["cases"].values(), job.material.strength
    layer_strength = strength * job.print.layer_bond * (job.print.process == "filament")
    factors = [min(strength / case["stress_p999_MPa"], case.get("buckling_factor", math.inf)) for case in cases]
    return min(factors + [layer_strength / case["layer_tension_p999_MPa"] for case in cases if layer_strength])


def judge(job: Path, part: Path, *flags: str) -> dict:
    """The referee's figures, which are kept for the same bytes. Raises RuntimeError where it can give none."""
    asked = hashlib.sha256(Path(job).read_bytes() + Path(part).read_bytes() + " ".join(flags).encode()).hexdigest()
    if not (kept := OUT / "verdicts" / f"{asked}.json").exists():
        done = subprocess.run(["bash", REFEREE, job, part, *flags], capture_output=True, text=True)
        if not done.stdout.strip():
            raise RuntimeError(f"The referee failed on {part}: {done.stderr.strip()[-500:]}")
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_text(done.stdout)
    return json.loads(kept.read_text())
