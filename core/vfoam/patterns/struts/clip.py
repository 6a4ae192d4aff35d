"""The pieces of Voronoi edges that lie inside the shape."""

import numpy as np

from vfoam.foam.diagram import GHOSTS, Diagram
from vfoam.foam.voronoi import corner_points
from vfoam.patterns.struts.net import trio_keys
from vfoam.patterns.struts.skeleton import Skeleton
from vfoam.shape.shape import Shape

OTHERS = np.array([[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]])


def with_inner_struts(net: Skeleton, cells: Diagram, shape: Shape) -> Skeleton:
    """The net and, between Voronoi vertices and the net's joints, every stretch of an edge whose middle is inside."""
    count, tetrahedra = len(cells.seeds), cells.tetrahedra
    vertices = corner_points(cells.seeds, tetrahedra, np.zeros((1, 3, 3)), np.zeros((1, 3)))
    one, corner = np.nonzero(cells.across > np.arange(len(tetrahedra))[:, None])
    trios = np.sort(tetrahedra[one[:, None], OTHERS[corner]], axis=1)
    real = trios[:, 2] < count - len(GHOSTS)
    ends = len(net.points) + np.column_stack([one, cells.across[one, corner]])[real]
    piercing = np.flatnonzero(net.owners[:, 2] >= 0)
    skeleton = net.with_joints(vertices, tetrahedra)

    joint = np.concatenate([ends.ravel(), piercing])
    trio = np.vstack([np.repeat(trios[real], 2, axis=0), net.owners[piercing, :3]])
    a, b, c = cells.seeds[trio.T]
    key = trio_keys(trio, count)
    order = np.lexsort(((np.cross(b - a, c - a) * (skeleton.points[joint] - a)).sum(axis=1), key))
    same = np.diff(key[order]) == 0
    edges = np.column_stack([joint[order][:-1], joint[order][1:]])[same]
    inside = shape.depth(skeleton.points[edges].mean(axis=1)) > 0
    return skeleton.with_edges(edges[inside], trio[order][1:][same][inside])
