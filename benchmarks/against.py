"""Today's code beside an earlier commit, from command to STL: `python benchmarks/against.py [NAME ...]`.

It needs an idle machine and the repository's history. Jobs in `../shared` are left out where that is absent.
"""

import argparse
import io
import subprocess
import tarfile
from dataclasses import dataclass
from pathlib import Path

from measure import FOLDERS, HERE, OUT, Run, job_file, row, run

FIRST_RELEASE = "80b29ef"
BOOT = FOLDERS[1].parent / "meshes" / "boot.obj"


@dataclass(frozen=True)
class Work:
    """`new` is for what the earlier commit cannot do."""

    job: Path | None
    changes: tuple[str, ...] = ()
    new: bool = False

    def timed(self, name: str, **environment: str) -> Run:
        return run(self.job, name, *(flag for each in self.changes for flag in ("--set", each)), **environment)


def unloaded(name: str, shape: Path, scale: float, foam: str) -> Path | None:
    """The file of an even foam's job."""
    (path := OUT / f"{name}.toml").write_text(
        f"shape = '{shape}'\nscale = {scale}\n[solver]\niterations = 0\n[foam]\n{foam}\n"
    )
    return path if shape.exists() else None


def works() -> dict[str, Work]:
    lace = "style = 'organic'\nfill = 0.1\ncells = 100\nsurface_cells = 3000\nmin_strut = 0.8"
    return {name: Work(job_file(name)) for name in ("cube", "spot", "sparse")} | {
        "5000_cells": Work(job_file("sparse"), ("cells=5000", "fill=0.06")),
        "3000_surface_cells": Work(unloaded("lace", BOOT.with_name("spot_quads.obj"), 90, lace), new=True),
        "thin_skin": Work(unloaded("skin", BOOT, 650, "fill = 0.15\ncells = 100\nskin = 0.5")),
    }


def unpacked(commit: str) -> str:
    """The folder of that commit's core."""
    archive = subprocess.run(["git", "archive", commit, "core"], cwd=HERE.parent, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(OUT / commit, filter="data")
    return str(OUT / commit / "core")


def main() -> None:
    OUT.mkdir(parents=True, exist_ok=True)
    known = works()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of: {', '.join(known)}")
    parser.add_argument("--commit", default=FIRST_RELEASE)
    asked = parser.parse_args()
    if unknown := set(asked.names) - set(known):
        parser.error(f"no such work: {', '.join(sorted(unknown))}")
    earlier = {"PYTHONPATH": unpacked(asked.commit)}
    for environment in (earlier, {}):  # compiles
        Work(job_file("cube"), ("iterations=2",)).timed("warm", **environment)
    row(
        "Work",
        f"Seconds at {asked.commit}",
        "now",
        "Speed-up",
        f"GB at {asked.commit}",
        "now",
        "Compliance then",
        "now",
    )
    row(*["---"] * 8)
    for name in asked.names or known:
        if (work := known[name]).job is None:
            continue
        now = work.timed(name)
        if work.new:
            row(name, "", now.seconds, "", "", now.gigabytes, "", "")
            continue
        then = work.timed(f"{name}_earlier", **earlier)
        compliances = [each.report["compliance_Nmm"] or "" for each in (then, now)]
        row(name, then.seconds, now.seconds, then.seconds / now.seconds, then.gigabytes, now.gigabytes, *compliances)


if __name__ == "__main__":
    main()
