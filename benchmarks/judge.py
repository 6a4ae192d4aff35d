"""Asks the referee about a part."""

import json
import subprocess
from pathlib import Path

REFEREE = Path(__file__).parent / "referee" / "referee"


def true_safety_factor(found: dict, strength: float, layer_strength: float = 0.0) -> float:
    """The least factor over the cases, from a verdict with `--buckling`."""
    cases = found["cases"].values()
    factors = [min(strength / case["stress_p999_MPa"], case["buckling_factor"]) for case in cases]
    return min(factors + [layer_strength / case["layer_tension_p999_MPa"] for case in cases if layer_strength])


def judge(job: Path, part: Path, *flags: str) -> dict:
    """The referee's figures. Raises RuntimeError where it can give none."""
    done = subprocess.run(["bash", REFEREE, job, part, *flags], capture_output=True, text=True)
    if not done.stdout.strip():
        raise RuntimeError(f"The referee failed on {part}: {done.stderr.strip()[-500:]}")
    return json.loads(done.stdout)
