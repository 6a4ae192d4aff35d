"""vfoam turns a solid shape into a light, stiff, printable Voronoi foam.

The names here are the whole public Python API. Each loads on first use, so importing the package is cheap.
"""

from importlib import import_module
from typing import Any

from vfoam import libraries as _libraries

_libraries.find_dlls()

_HOMES = {
    "job.errors": ("JobError",),
    "job.job": ("Job", "Mesh", "Box", "Ball", "Painted", "Resting", "Load", "Sink", "Solid", "CellSize"),
    "job.settings": ("Material", "GoalSettings", "FoamSettings", "SolverSettings", "PrintSettings"),
    "job.presets": ("MATERIALS",),
    "job.file": ("read_job", "write_job"),
    "progress": ("Progress",),
    "pipeline": ("run", "Result"),
    "storage.store": ("save_result", "save_design", "load_design"),
}
__all__ = [name for names in _HOMES.values() for name in names]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            if home == "pipeline":
                _libraries.load()
            return getattr(import_module(f"vfoam.{home}"), name)
    raise AttributeError(f"module 'vfoam' has no attribute {name!r}")
