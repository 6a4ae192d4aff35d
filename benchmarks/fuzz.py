"""Runs many small random jobs. Each must give a sound part or a clear refusal, within a time limit.

python benchmarks/fuzz.py                         jobs 0 to 199
python benchmarks/fuzz.py 17 200-249
python benchmarks/fuzz.py 17 --write JOB.toml     saves that job instead
"""

import argparse
import faulthandler
import sys
import time
import traceback
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

import vfoam  # noqa: E402
from random_jobs import random_job, verdict  # noqa: E402
from vfoam.models.check import analysis  # noqa: E402

PASSING = {"sound", "refused"}


def numbers(text: str) -> range:
    first, _, last = text.partition("-")
    return range(int(first), int(last or first) + 1)


def tried(number: int, limit: float) -> str:
    """The kind of verdict. A hang, or a crash in compiled code, ends the process and shows where it was."""
    job, began = random_job(number), time.process_time()
    print(f"{number:4} {job.foam.pattern}, {job.foam.style}, {job.goal.aim}: ", end="", flush=True)
    faulthandler.dump_traceback_later(limit, exit=True)
    try:
        kind, detail = verdict(job)
    except Exception:
        kind, detail = "crash", traceback.format_exc()
    print(kind, f"({time.process_time() - began:.0f} s of CPU)", detail, flush=True)
    return kind


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("jobs", nargs="*", type=numbers, default=[range(200)])
    parser.add_argument("--limit", type=float, default=300, help="seconds for each job")
    parser.add_argument("--quick", action="store_true", help="check the parts on a coarse grid")
    parser.add_argument("--write", type=Path)
    options = parser.parse_args()
    if options.write:
        vfoam.write_job(random_job(options.jobs[0][0]), options.write)
        return 0
    if options.quick:
        analysis.FINE, analysis.FEWEST_PIECES, analysis.RUNS = 1.3, 800, 1.5e5
    faulthandler.enable()
    kinds = Counter(tried(number, options.limit) for each in options.jobs for number in each)
    print(", ".join(f"{count} {kind}" for kind, count in kinds.most_common()))
    return not kinds.keys() <= PASSING


if __name__ == "__main__":
    sys.exit(main())
