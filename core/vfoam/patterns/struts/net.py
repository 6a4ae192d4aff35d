"""The net: where Voronoi faces meet the surface, with the shape's outline, and ending at the pads."""

from dataclasses import replace

import numpy as np

from vfoam.foam.diagram import Diagram, Traces, inner_edges, trace, trio_keys
from vfoam.patterns.struts.skeleton import Skeleton
from vfoam.patterns.struts.surface_mesh import SurfaceMesh
from vfoam.shape.patch import Patch
from vfoam.shape.shape import Shape

NEWTON_STEPS = 8  # exact after one for a straight border; a step that would leave its bracket halves that


def net(cells: Diagram, surface: SurfaceMesh, lines: Traces | None = None) -> Skeleton:
    """One edge for each triangle that a border between cells crosses, and the outline, cut where they meet.

    A joint's third plane is its triangle. Joints with three seeds are where Voronoi edges pierce the surface.
    """
    lines = lines or trace(cells, surface.triangles)
    face, pair, stop = np.repeat(lines.face, 2), np.repeat(lines.pair, 2, axis=0), lines.stop.ravel()
    pierces = stop >= 0
    side = surface.sides[face, np.where(pierces, 0, -1 - stop)]
    seeds = np.column_stack([pair, np.maximum(stop, -1)])
    seeds[pierces] = np.sort(seeds[pierces], axis=1)
    trio = np.unique(trio_keys(seeds, len(cells.seeds)), return_inverse=True)[1]
    key = trio * (len(surface.edges) + len(surface.triangles)) + np.where(pierces, face, side)
    _, first, edges = np.unique(key, return_index=True, return_inverse=True)

    face, side = face[first], side[first]
    along = np.diff(surface.vertices[surface.edges[side]], axis=1)[:, 0]
    normals = np.stack([along * 0, np.cross(along, surface.normals[face]), surface.normals[face]], axis=1)
    owners = np.column_stack([seeds[first], np.full(len(first), -1)])
    edge_seeds = np.column_stack([lines.pair, np.full(len(lines.pair), -1)])
    points = lines.ends.reshape(-1, 3)[first]
    points += 1e-6 * (surface.triangles[face].mean(axis=1) - points)  # so that rounding never picks the nearest face
    lines_only = Skeleton(points, owners, normals, edges.reshape(-1, 2), edge_seeds)
    return _with_outline(lines_only, np.where(pierces[first], -1, side), surface, cells)


def _with_outline(skeleton: Skeleton, side: np.ndarray, surface: SurfaceMesh, cells: Diagram) -> Skeleton:
    """`side` is the surface's edge that each joint lies on, or -1."""
    ridges = np.flatnonzero(surface.outline)
    corners, ends = np.unique(surface.edges[ridges], return_inverse=True)
    crossing = np.flatnonzero((side >= 0) & surface.outline[side])
    joint = np.concatenate([len(skeleton.points) + ends.ravel(), crossing])
    ridge = np.concatenate([np.repeat(ridges, 2), side[crossing]])
    skeleton = skeleton.with_joints(surface.vertices[corners])
    way = np.linalg.norm(skeleton.points[joint] - surface.vertices[surface.edges[ridge, 0]], axis=1)
    order = np.lexsort((way, ridge))
    joint, same = joint[order], np.diff(ridge[order]) == 0
    edges = np.column_stack([joint[:-1], joint[1:]])[same]
    return skeleton.with_edges(edges, nearest_seeds(cells, skeleton.points[edges]))


def with_inner_struts(net: Skeleton, cells: Diagram, shape: Shape) -> Skeleton:
    """The net and, between Voronoi vertices and the net's joints, every stretch of an edge inside the shape."""
    piercing = np.flatnonzero(net.owners[:, 2] >= 0)
    points, edges, trios = inner_edges(cells, shape, net.points[piercing], net.owners[piercing, :3])
    joints = np.concatenate([piercing, len(net.points) + np.arange(len(cells.tetrahedra))])
    return net.with_joints(points[len(piercing) :], cells.tetrahedra).with_edges(joints[edges], trios)


def nearest_seeds(cells: Diagram, ends: np.ndarray) -> np.ndarray:
    """As (m, 1), the seed in whose cell the middle of each segment (m, 2, 3) lies."""
    return cells.nearest(ends.mean(axis=1))[:, None]


def outside_pads(skeleton: Skeleton, pads: Patch, margin: float) -> Skeleton:
    """The net without what lies within `margin` of the pads' patches, where it would add nothing."""
    covered = (pads.closest(skeleton.points)[0] < margin)[skeleton.edges]
    cut = covered[:, 0] != covered[:, 1]
    free, buried = np.where(covered[cut, :1], skeleton.edges[cut, ::-1], skeleton.edges[cut]).T
    start, step = skeleton.points[free], skeleton.points[buried] - skeleton.points[free]
    share, low, high, away = np.zeros(len(free)), np.zeros(len(free)), np.ones(len(free)), step
    for _ in range(NEWTON_STEPS):
        distance, _, nearest = pads.closest(places := start + share[:, None] * step)
        away = (places - nearest) / np.maximum(distance, 1e-9 * margin)[:, None]
        low, high = np.where(distance < margin, (low, share), (share, high))
        share = share + (distance - margin) / np.maximum(-(away * step).sum(axis=1), 1e-3 * margin)
        share = np.where((low <= share) & (share <= high), share, (low + high) / 2)

    edge_seeds, border = skeleton.edge_seeds[cut], start + share[:, None] * step
    facing = pads.normals[pads.closest(border)[1]]
    owners = np.column_stack([edge_seeds[:, :2], np.full((len(free), 2), -1)])
    longer = skeleton.with_joints(border, owners, np.stack([away * 0, away, facing], axis=1))
    kept = ~covered.any(axis=1)
    shortened = np.column_stack([free, len(skeleton.points) + np.arange(len(free))])
    return replace(longer, edges=skeleton.edges[kept], edge_seeds=skeleton.edge_seeds[kept]).with_edges(
        shortened, edge_seeds
    )
