"""The inner struts and the net as one skeleton, whose joints on the surface come first."""

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from vfoam.patterns.struts.skeleton import Skeleton
from vfoam.shape.mirror import Mirror
from vfoam.shape.shape import Shape

ON_SURFACE = 1e-4  # of the shape's size


def under_net(
    net: Skeleton, inner: Skeleton, free: np.ndarray, shape: Shape, shallow: float, mirror: Mirror = ()
) -> Skeleton:
    """Both together. Each of the `free` ends of the inner struts moves to the nearest fork of the net.

    A strut from fork to fork that stays `shallow` would only double the net. One that leaves the shape, or leads
    nowhere, would be a stub.
    """
    forks = np.flatnonzero(np.bincount(net.edges.ravel(), minlength=len(net.points)) > 2)
    forks = forks if len(forks) else np.arange(len(net.points))
    joint = len(net.points) + np.arange(len(inner.points))
    if len(forks):
        towards_kept = sum(ON_SURFACE * shape.size * plane.normal for plane in mirror)  # of a fork and its image
        joint[free] = forks[cKDTree(net.points[forks]).query(inner.points[free] + towards_kept)[1]]
    both = net.with_joints(inner.points, inner.owners, inner.normals)
    edges, first = np.unique(np.sort(joint[inner.edges], axis=1), axis=0, return_index=True)
    kept = edges[:, 0] != edges[:, 1]
    chords = np.flatnonzero(kept & (edges[:, 0] < len(net.points)) & (edges[:, 1] < len(net.points)))
    kept[chords] = shape.depth(both.points[edges[chords]].mean(axis=1)) > shallow
    moved = np.flatnonzero(kept & (edges[:, 0] < len(net.points)))
    fork, other = both.points[edges[moved].T]
    kept[moved] = shape.contains(np.linspace(fork, other, 7)[1:4]).reshape(3, -1).all(axis=0)
    is_vertex = both.owners[:, 3] >= 0
    while (
        stubs := kept & (is_vertex & (np.bincount(edges[kept].ravel(), None, len(is_vertex)) == 1))[edges].any(axis=1)
    ).any():
        kept &= ~stubs
    return both.with_edges(edges[kept], inner.edge_seeds[first[kept]]).trimmed()


def surface_first(skeleton: Skeleton, shape: Shape, tolerance: float) -> tuple[Skeleton, int]:
    """The skeleton with its joints on the surface first, and their number.

    An edge between two of them then lies on the surface within the `tolerance`: any other gets a joint in its middle.
    """
    on_surface = (skeleton.owners[:, 3] < 0) & (shape.closest(skeleton.points)[0] < ON_SURFACE * shape.size)
    chords = np.flatnonzero(on_surface[skeleton.edges].all(axis=1))
    middles = skeleton.points[skeleton.edges[chords]].mean(axis=1)
    deep = shape.depth(middles) > 1.2 * tolerance
    chords, joints = chords[deep], len(on_surface) + np.arange(deep.sum())
    edges = skeleton.edges.copy()
    halves = np.column_stack([joints, edges[chords, 1]])
    edges[chords, 1] = joints
    skeleton = replace(skeleton, edges=edges).with_joints(middles[deep]).with_edges(halves, skeleton.edge_seeds[chords])

    order = np.argsort(np.append(~on_surface, np.ones(len(joints), bool)), kind="stable")
    points, owners, normals = skeleton.points[order], skeleton.owners[order], skeleton.normals[order]
    return Skeleton(points, owners, normals, np.argsort(order)[skeleton.edges], skeleton.edge_seeds), int(
        on_surface.sum()
    )
