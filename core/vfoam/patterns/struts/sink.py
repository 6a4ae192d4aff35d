"""Joints near the surface move inward, so that the shape does not cut their struts in half."""

from dataclasses import dataclass

import numpy as np

from vfoam.foam.foam import Foam, Gradient, Pullback, joint_radii
from vfoam.shape.mirror import Mirror
from vfoam.shape.shape import Shape

ROUNDS = 3  # a corner has three faces
SLIDES = 0.82  # a joint may slide over an edge of the mesh whose turn has a greater cosine than this
PROBE_DEPTH = 1.35  # of a joint's own depth: deep enough to meet both faces of a blunt ridge
LIFT = 0.9  # of its depth: a joint lifted this far sinks anew with its radius, and is still inside
IN_PLANE = 0.05  # of its depth: a joint this near a mirror plane lies in it, but for the shaking of the seeds
SUNK_SHARE = 0.6  # of a radius above the least: a thick strut may show a flat, as it works best far out


@dataclass(frozen=True, eq=False)
class Sunk:
    """Points (n, 3), with their derivatives by the points before (n, 3, 3) and by the wanted depths (n, 3)."""

    points: np.ndarray
    by_point: np.ndarray
    by_depth: np.ndarray


def sink(shape: Shape, points: np.ndarray, depths: np.ndarray, mirror: Mirror = ()) -> Sunk:
    """Each point at least its depth below the surface, or midway through a wall too thin for that.

    One that lies in a plane of the mirror stays in it.
    """
    in_planes = [np.abs(plane.height(points)) < IN_PLANE * depths for plane in mirror]
    points, by_point, by_depth = points.copy(), np.tile(np.eye(3), (len(points), 1, 1)), np.zeros_like(points)
    shallow, hair = np.arange(len(points)), 1e-7 * shape.size
    for _ in range(ROUNDS):
        depth, face, nearest = shape.signed_closest(points[shallow])
        offset, normal = points[shallow] - nearest, shape.normals[face]
        by_edge = (np.abs((offset * normal).sum(axis=1)) < 0.99 * np.abs(depth)) & (np.abs(depth) > hair)
        moved = depth < depths[shallow] - hair
        shallow, offset, normal, nearest, depth = (each[moved] for each in (shallow, offset, normal, nearest, depth))
        inward = np.divide(offset, depth[:, None], out=-normal, where=np.abs(depth[:, None]) > hair)
        room = _room(shape, nearest, inward, face[moved], depths[shallow])
        points[shallow] = nearest + inward * np.minimum(depths[shallow], room)[:, None]
        around = np.cross(inward, np.cross(inward, normal)) * by_edge[moved, None]  # round a hollow edge, a fan opens
        around /= np.linalg.norm(around, axis=1, keepdims=True) + 1e-300
        fan = np.minimum(depths[shallow], room) / np.where(by_edge[moved], depth, np.inf) - 1
        flatten = np.eye(3) - _outer(inward) + fan[:, None, None] * _outer(around)
        by_point[shallow] = flatten @ by_point[shallow]
        by_depth[shallow] = (flatten @ by_depth[shallow, :, None])[..., 0] + inward * (depths[shallow] < room)[:, None]
    for plane, held in zip(mirror, in_planes, strict=True):
        points[held, plane.axis], by_point[held, plane.axis], by_depth[held, plane.axis] = plane.at, 0, 0
    return Sunk(points, by_point, by_depth)


def _outer(vectors: np.ndarray) -> np.ndarray:
    return vectors[:, :, None] * vectors[:, None]


def _room(shape: Shape, starts: np.ndarray, inward: np.ndarray, faces: np.ndarray, depths: np.ndarray) -> np.ndarray:
    """Half the shape's thickness, or a third of the depth where a wedge tapers to nothing."""
    aside = shape.triangles[faces].mean(axis=1) - starts  # keeps the ray from grazing the next face
    reach = shape.cast(starts + 1e-3 * (aside + inward * depths[:, None]), inward)
    return np.maximum(reach / 2, depths / 3)


def wanted_depth(radii: np.ndarray, least: float) -> np.ndarray:
    return least + SUNK_SHARE * (radii - least)


def sliding(shape: Shape, foam: Foam, least: float) -> tuple[np.ndarray, np.ndarray]:
    """For each joint, the step (n, 3) back up to the surface that it was sunk from, and the projection (n, 3, 3) on
    the ways in which it can move: over a face, along a ridge, or anywhere if it lies deep."""
    depths = wanted_depth(joint_radii(foam.edges, foam.radii, len(foam.points))[0], least)
    was_sunk = shape.depth(foam.points) < 1.01 * depths
    deeper = sink(shape, foam.points, PROBE_DEPTH * depths)
    lift = -LIFT * (depths * was_sunk)[:, None] * deeper.by_depth
    follows = np.where(lift.any(axis=1)[:, None, None], deeper.by_point, np.eye(3))
    _, share, ways = np.linalg.svd(follows)
    free_ways = ways * (share > SLIDES)[..., None]
    return lift, free_ways.swapaxes(1, 2) @ free_ways


def sunk_foam(shape: Shape, foam: Foam, least: float, mirror: Mirror = ()) -> tuple[Foam, Pullback]:
    """The foam with every joint as deep as its struts need; `least` is the least radius."""
    greatest, by_radius = joint_radii(foam.edges, foam.radii, len(foam.points))
    sunk = sink(shape, foam.points, wanted_depth(greatest, least), mirror)

    def pullback(gradient: Gradient) -> Gradient:
        on_joint = SUNK_SHARE * (gradient.points * sunk.by_depth).sum(axis=1)
        on_points = (gradient.points[:, None] @ sunk.by_point)[:, 0]
        return Gradient(on_points, gradient.radii + (on_joint[foam.edges] * by_radius).sum(axis=1))

    return Foam(sunk.points, foam.edges, foam.radii), pullback
