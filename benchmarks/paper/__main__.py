"""Repeats the paper's experiments: prints a table for each, and draws it as paper-NAME.png."""

import argparse
import time
from pathlib import Path

from benchmarks.paper import foams, solid, walls
from benchmarks.paper.pictures import save

EXPERIMENTS = {
    each.__name__: each
    for each in (
        *(walls.bridge, walls.corner),
        *(foams.shear, foams.dome, foams.insole, foams.starts),
        *(solid.steps, solid.coarsening),
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.paper", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(EXPERIMENTS)}; default: all")
    parser.add_argument("--out", type=Path, default=Path("docs/images"), help="the folder for the pictures")
    parser.add_argument("--iterations", type=int, help="the most steps of every run, in place of its own number")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(EXPERIMENTS):
        parser.error(f"no experiment is called {', '.join(sorted(unknown))}; choose from {', '.join(EXPERIMENTS)}")
    arguments.out.mkdir(parents=True, exist_ok=True)
    for name in arguments.names or EXPERIMENTS:
        began, experiment = time.process_time(), EXPERIMENTS[name]
        rows, figure = experiment(arguments.iterations) if arguments.iterations else experiment()
        save(figure, arguments.out / f"paper-{name}.png")
        print(f"\n{name}: {experiment.__doc__} ({time.process_time() - began:.0f} s of CPU)\n")
        for cells in (rows[0], ["---"] * len(rows[0]), *(row.values() for row in rows)):
            print(
                "|",
                " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells),
                "|",
                flush=True,
            )


if __name__ == "__main__":
    main()
