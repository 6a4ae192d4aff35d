"""First guesses at the printed size, the fill and the number of cells."""

import math
from dataclasses import dataclass, replace

from vfoam.job.settings import FoamSettings

PRINTABLE = (10.0, 500.0)  # mm: the longest side of what desktop printers make
ORNAMENT = 80.0  # mm: the size for a shape whose own size means nothing

# Of a relaxed Voronoi diagram with cells of unit size, as for truncated octahedra and hexagons:
STRUT_LENGTH = 5.4  # per volume
NET_LENGTH = 2.2  # per area of the surface
WALL_LENGTH = 1.9  # per area

FOAM_SHARE = {"struts": 0.15, "walls": 0.3}  # of what pads and skin leave; near the benchmark jobs' fills
HEADROOM = {"struts": 2.0, "walls": 1.5}  # the foam's volume over its least, so that there is material to move
CELL_COUNTS = (150, 120, 100, 80, 60, 45, 30, 20)  # the first takes about a minute
MOST_FILL = 0.9


@dataclass(frozen=True)
class Room:
    """A shape in mm: its volume, its area, its area as seen along the walls, and the volume of all that is solid."""

    volume: float
    area: float
    shadow: float
    solid: float


def millimetres_per_unit(longest: float, scene_millimetres: float) -> float:
    """For a shape with this longest side in Blender units; 0 if the scene's own units give a printable size."""
    if longest <= 0 or PRINTABLE[0] <= longest * scene_millimetres <= PRINTABLE[1]:
        return 0.0
    if PRINTABLE[0] <= longest <= PRINTABLE[1]:
        return 1.0
    return ORNAMENT / longest


def cell_size(room: Room, pattern: str, cells: int) -> float:
    return math.sqrt(room.shadow / cells) if pattern == "walls" else math.cbrt(room.volume / cells)


def cell_count(room: Room, pattern: str, size: float) -> int:
    return round(room.shadow / size**2 if pattern == "walls" else room.volume / size**3)


def thinnest_fill(room: Room, foam: FoamSettings, cells: int) -> float:
    """About the share of the shape that the foam takes with every strut or wall at its thinnest."""
    size = cell_size(room, foam.pattern, cells)
    bare = 0.0 if foam.skin else room.area
    if foam.pattern == "walls":
        return foam.min_strut * WALL_LENGTH / size
    return math.pi * foam.min_strut**2 / 4 * (STRUT_LENGTH / size**2 + NET_LENGTH * bare / room.volume / size)


def completed(foam: FoamSettings, room: Room) -> FoamSettings:
    """The settings with a guess for a fill or a number of cells that is 0."""
    headroom = HEADROOM[foam.pattern]
    solid = min(room.solid / room.volume, 1.0)
    share = max(foam.fill - solid, 0) / max(1 - solid, 1e-9) if foam.fill else FOAM_SHARE[foam.pattern]
    fitting = (count for count in CELL_COUNTS if headroom * thinnest_fill(room, foam, count) <= share)
    cells = foam.cells or next(fitting, CELL_COUNTS[-1])
    share = max(share, headroom * thinnest_fill(room, foam, cells))
    fill = foam.fill or min(round(100 * (solid + share * (1 - solid))) / 100, MOST_FILL)
    return replace(foam, fill=fill, cells=cells)
