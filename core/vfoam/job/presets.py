"""Typical values for common materials and printers. A real spool or resin may differ by a fifth or more."""

from dataclasses import dataclass

from vfoam.job.settings import Material

LINING = 1.5  # mm round the bolt holes of a new set-up: as deep as a pad, and three or four lines of filament

MATERIALS: dict[str, Material] = {
    "PLA": Material(),
    "PETG": Material(young=1860.0, poisson=0.35, density=1.24, strength=30.0),
    "ABS": Material(young=2000.0, poisson=0.36, density=1.08, strength=30.0),
    "ASA": Material(young=2000.0, poisson=0.36, density=1.08, strength=30.0),
    "TPU": Material(young=50.0, poisson=0.45, density=1.22, strength=25.0),
    "Resin": Material(young=2800.0, poisson=0.35, density=1.15, strength=40.0),
    "Nylon": Material(young=1800.0, poisson=0.40, density=0.93, strength=45.0),
}


@dataclass(frozen=True)
class Process:
    """What a kind of printer can make, in mm: its thinnest strut and upright wall, and the drain hole it needs."""

    min_strut: float
    min_wall: float
    drain: float


LINE_WIDTH = 0.4  # mm, for new set-ups: the usual nozzle, and half the thinnest wall

PROCESSES: dict[str, Process] = {
    "filament": Process(min_strut=2.0, min_wall=0.8, drain=0.0),
    "resin": Process(min_strut=0.8, min_wall=0.8, drain=3.0),
    "powder": Process(min_strut=0.8, min_wall=0.8, drain=4.0),
}
