"""The job file."""

import tomllib
from pathlib import Path
from typing import Any

from vfoam.job.job import Ball, Box, Job, Load, Region
from vfoam.job.settings import FoamSettings, Material, PrintSettings, SolverSettings


def read_job(path: str | Path) -> Job:
    path = Path(path)
    table = tomllib.loads(path.read_text())
    return Job(
        shape=path.parent / table["shape"],
        scale=table.get("scale", 1.0),
        fixtures=tuple(_region(each) for each in table.get("fixture", ())),
        loads=tuple(
            Load(
                _region(each),
                each.get("force") and tuple(each["force"]),
                each.get("pressure"),
                each.get("case", "default"),
            )
            for each in table.get("load", ())
        ),
        material=Material(**table.get("material", {})),
        foam=FoamSettings(**table.get("foam", {})),
        solver=SolverSettings(**table.get("solver", {})),
        print=PrintSettings(**table.get("print", {})),
    )


def _region(table: dict[str, Any]) -> Region:
    if "box" in table:
        return Box(tuple(table["box"][0]), tuple(table["box"][1]))
    return Ball(tuple(table["center"]), table["radius"])
