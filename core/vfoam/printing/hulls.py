"""A scaffold as solids, each the convex hull of a few balls."""

import numpy as np
from manifold3d import Manifold

from vfoam.part.solids import union
from vfoam.printing.printer import Printer
from vfoam.printing.scaffold import Scaffold

SIDES = 10  # as many as the thinnest struts have
KEEL_SIDES = 16
# A ball's reach along, across and down, in radii. It is a little proud of a strut, so that no facets lie in one plane.
ROUND = (1.0, 1.013, 1.013)
DEEP = (1.0, 0.97, 1.07)  # under a level strut's lowest ridge: a bridge starts with a flat one line wide


def _ball() -> np.ndarray:
    """Rings about the first axis, with flats that face along the third, a unit from the centre."""
    ring = np.exp(2j * np.pi * np.arange(SIDES) / SIDES) / np.cos(np.pi / SIDES)
    rings = [
        np.column_stack([np.full(SIDES, np.sin(at)), np.cos(at) * ring.real, np.cos(at) * ring.imag])
        for at in (-0.8, 0, 0.8)
    ]
    return np.vstack([*rings, [(-1, 0, 0), (1, 0, 0)]])


BALL = _ball()


def balls(centres: np.ndarray, printer: Printer, reach: tuple[float, ...] = ROUND) -> np.ndarray:
    """The corners (n, c, 3) of thinnest balls round each row of centres (n, k, 3), facing along its first two."""
    along = unit(centres[:, min(1, centres.shape[1] - 1)] - centres[:, 0], printer.frame[0])
    across = unit(np.cross(printer.up, along), printer.frame[1])
    frames = np.stack([along, across, np.cross(along, across)], axis=1)
    sizes = printer.radius * (np.array(reach) + 0.01 * np.random.default_rng(0).random((len(centres), 1, 1)))
    return (centres[:, :, None] + (sizes * BALL @ frames)[:, None]).reshape(
        len(centres), centres.shape[1] * len(BALL), 3
    )


def unit(vectors: np.ndarray, otherwise: np.ndarray) -> np.ndarray:
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    return np.where(lengths > 1e-6, vectors / np.maximum(lengths, 1e-6), otherwise)


def scaffold_solid(scaffold: Scaffold, printer: Printer) -> Manifold:
    """A keel meets its strut at the ring where a ball's underside begins to overhang."""
    turn = 2 * np.pi * np.arange(KEEL_SIDES) / KEEL_SIDES
    ring = np.cos(printer.lean) * np.column_stack([np.cos(turn), np.sin(turn)]) @ printer.frame[:2]
    cap = np.vstack([ring - np.sin(printer.lean) * printer.up, ring / 2 + printer.up / 2])
    tops = scaffold.ends[:, :, None] + scaffold.radii[:, None, None, None] * cap
    keels = np.concatenate([tops.reshape(len(tops), 2 * len(cap), 3), balls(scaffold.keels, printer, DEEP)], axis=1)
    clouds = [*keels, *balls(scaffold.webs[:, [0, 2, 1]], printer, DEEP), *balls(scaffold.props, printer)]
    return union([Manifold.hull_points(cloud) for cloud in clouds])
