"""Asks the referee about a part."""

import json
import subprocess
from pathlib import Path

REFEREE = Path(__file__).parent / "referee" / "referee"


def judge(job: Path, part: Path, *flags: str) -> dict:
    """The referee's figures. Raises RuntimeError where it can give none."""
    done = subprocess.run(["bash", REFEREE, job, part, *flags], capture_output=True, text=True)
    if not done.stdout.strip():
        raise RuntimeError(f"The referee failed on {part}: {done.stderr.strip()[-500:]}")
    return json.loads(done.stdout)
