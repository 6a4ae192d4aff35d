"""Runs many small random jobs. Each must give a sound part or a clear refusal, within a time limit.

python benchmarks/fuzz.py              jobs 0 to 199
python benchmarks/fuzz.py --first 200 --count 50 --workers 2
python benchmarks/fuzz.py --job 17     that job alone, in this process; --write JOB.toml saves it instead
"""

import argparse
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PASSING = {"sound", "refused"}


def run_here(number: int, write: Path | None) -> int:
    sys.path[:0] = [str(ROOT / "core"), str(ROOT / "tests")]
    import vfoam
    from random_jobs import random_job, verdict

    job = random_job(number)
    if write:
        vfoam.write_job(job, write)
        return 0
    kind, detail = verdict(job)
    print(kind, f"({job.foam.pattern}{', skin' if job.foam.skin else ''}, {time.process_time():.0f} s of CPU)", detail)
    return kind not in PASSING


def run_apart(number: int, limit: float) -> str:
    """The job's verdict, from a process of its own, so that a crash or a hang ends that job alone."""
    command = [sys.executable, "-X", "utf8", __file__, "--job", str(number)]
    try:
        done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=limit)
    except subprocess.TimeoutExpired:
        return f"hang (over {limit:g} s)"
    last = (done.stdout.strip().splitlines() or [""])[-1]
    if last.startswith(("unsound", *PASSING)):
        return last
    return f"crash (exit code {done.returncode}) {(done.stderr.strip().splitlines() or [''])[-1]}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--limit", type=float, default=300, help="seconds for each job")
    parser.add_argument("--job", type=int)
    parser.add_argument("--write", type=Path)
    options = parser.parse_args()
    if options.job is not None:
        return run_here(options.job, options.write)
    numbers = range(options.first, options.first + options.count)
    kinds: Counter[str] = Counter()
    with ThreadPoolExecutor(options.workers) as pool:
        for number, line in zip(numbers, pool.map(partial(run_apart, limit=options.limit), numbers), strict=True):
            print(f"{number:4} {line}", flush=True)
            kinds[line.split()[0]] += 1
    print(", ".join(f"{count} {kind}" for kind, count in kinds.most_common()))
    return not kinds.keys() <= PASSING


if __name__ == "__main__":
    sys.exit(main())
