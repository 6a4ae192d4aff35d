"""A foam with its props as struts of its own, for the beam model."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from vfoam.foam.foam import Foam
from vfoam.printing.feet import Footholds, distance_to
from vfoam.shape.topology import groups

NEAREST = 24  # places tried for each end of a prop
KEEL = 1.5  # in its radii: a strut's keel lies no farther from its axis than this


def with_props(foam: Foam, props: np.ndarray, radius: float) -> Foam:
    """Each end of a prop (p, 2, 3) is joined to the strut or prop that it touches, which is split there.

    An end that touches none is on a plate or the bed. The foam's own joints keep their numbers.
    """
    if not len(props):
        return foam
    count, tips = len(foam.edges), props.reshape(-1, 3)
    edges = np.vstack([foam.edges, len(foam.points) + np.arange(len(tips)).reshape(-1, 2)])
    points, radii = np.vstack([foam.points, tips]), np.append(foam.radii, np.full(len(props), radius))
    stops = Footholds.along(points[edges], radii, 3 * radius)

    near = KDTree(stops.points).query(tips, np.arange(1, min(NEAREST, len(stops.points)) + 1))[1]
    member, own = stops.member[near], count + np.arange(len(tips))[:, None] // 2
    apart = distance_to(stops.ends[member.ravel()], np.repeat(tips, near.shape[1], axis=0)).reshape(near.shape)
    touches = (apart < KEEL * radii[member]) & (member != own)
    joined = touches.any(axis=1)
    stop = near[np.arange(len(tips)), touches.argmax(axis=1)][joined]

    node = len(foam.points) + np.arange(len(stops.points))  # before the props' ends, so that struts stay straight
    edges[count:] += len(node)
    at_end = (stops.share == 0) | (stops.share == 1)
    node[at_end] = edges[stops.member[at_end], stops.share[at_end].astype(int)]
    kept = np.union1d(np.flatnonzero(at_end), stop)
    pieces = np.column_stack([kept[:-1], kept[1:]])[np.diff(stops.member[kept]) == 0]

    points = np.vstack([foam.points, stops.points, tips])
    same = groups(len(points), np.column_stack([edges[count:].ravel()[joined], node[stop]]))
    leader = np.full(len(points), len(points))
    np.minimum.at(leader, same, np.arange(len(points)))
    merged = np.append(np.arange(len(foam.points)), leader[same[len(foam.points) :]])
    edges, radii = merged[node[pieces]], radii[stops.member[pieces[:, 0]]]
    whole = edges[:, 0] != edges[:, 1]
    used = np.union1d(np.arange(len(foam.points)), edges[whole])
    return replace(foam, points=points[used], edges=np.searchsorted(used, edges[whole]), radii=radii[whole])
