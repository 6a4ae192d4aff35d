"""The last pass: whatever the layer check still finds in the mesh gets a *corbel* under it, on a prop."""

import numpy as np
from manifold3d import Manifold

from vfoam.part.solids import shells_of, union
from vfoam.printing.feet import Footholds, place_props
from vfoam.printing.hulls import balls
from vfoam.printing.islands import low_points
from vfoam.printing.layers import hanging_places
from vfoam.printing.printer import LAYER
from vfoam.printing.site import Site
from vfoam.shape.topology import members

ROUNDS = 3  # a corbel may itself need one; the third round seldom finds any
WIDTH = 5.0  # of a corbel, in radii: a wider one weighs more than a second prop
SPECK = 0.45  # mm²: a millimetre of one line of filament, which the rest of that line holds


def mended(solid: Manifold, footholds: Footholds, site: Site) -> Manifold:
    """The solid, which the shape has yet to cut, with nothing left hanging where no support reaches."""
    shape, printer = site.problem.shape, site.printer
    shells = shells_of(solid ^ shape.solid)
    vertices, faces = shells.only(np.flatnonzero(np.abs(shells.volumes) > (2 * printer.radius) ** 3))
    if not len(faces):
        return solid
    islands = low_points(vertices, faces, printer.up)
    places = list(islands[printer.out_of_reach(shape, islands), None])
    added: list[Manifold] = []
    for _ in range(ROUNDS):
        if site.problem.job.print.process == "filament":
            places = _hanging(vertices, faces, places, site)
        if not places:
            break
        corbels, footholds = _corbels(places, footholds, site)
        added, places, more = [*added, corbels], [], shells_of(corbels ^ shape.solid)
        vertices, faces = np.vstack([vertices, more.vertices]), np.vstack([faces, len(vertices) + more.faces])
    return solid + union(added)


def _hanging(vertices: np.ndarray, faces: np.ndarray, islands: list[np.ndarray], site: Site) -> list[np.ndarray]:
    """The islands and the hanging points, in groups that one corbel can carry. The mesh's shells may overlap."""
    printer = site.printer
    found = hanging_places(vertices, faces, printer)
    points = np.vstack([*islands, found.points[printer.out_of_reach(site.problem.shape, found.points)]])
    if not len(points):
        return []
    box = np.unique(np.floor(points / (WIDTH * printer.radius)), axis=0, return_inverse=True)[1].ravel()
    return [points[each] for each in members(box) if each.min() < len(islands) or len(each) * found.pixel**2 > SPECK]


def _corbels(places: list[np.ndarray], footholds: Footholds, site: Site) -> tuple[Manifold, Footholds]:
    """Each place's points grow from one thinnest ball, which a prop holds."""
    printer = site.printer
    tips = np.empty((len(places), 3))
    for tip, points in zip(tips, places, strict=True):
        tip[:] = (points.min(axis=0) + points.max(axis=0)) / 2
        rise, run = printer.rise_and_run(points - tip)
        tip += (rise - np.maximum(run / printer.run - printer.radius, 0)).min() * printer.up
    tips = site.kept_inside(tips - printer.radius / 3 * printer.up)
    props, footholds = place_props(np.repeat(tips[:, None], 2, axis=1), footholds, site.problem.shape, printer)
    clouds = [
        np.vstack([ball, points - LAYER / 2 * printer.up, points + LAYER * printer.up])
        for ball, points in zip(balls(tips[:, None], printer), places, strict=True)
    ]
    return union([Manifold.hull_points(cloud) for cloud in (*clouds, *balls(props.ends, printer))]), footholds
