"""Joints near the surface move inward, so that the shape does not cut their struts in half."""

from dataclasses import dataclass

import numpy as np

from vfoam.foam.foam import Foam, Pullback, Slope
from vfoam.shape.shape import Shape

ROUNDS = 3  # a corner has three faces
SUNK_SHARE = 0.6  # of a radius above the least: a thick strut may show a flat, as it works best far out


@dataclass(frozen=True, eq=False)
class Sunk:
    """Points (n, 3), with their derivatives by the points before (n, 3, 3) and by the wanted depths (n, 3)."""

    points: np.ndarray
    by_point: np.ndarray
    by_depth: np.ndarray


def sink(shape: Shape, points: np.ndarray, depths: np.ndarray) -> Sunk:
    """Each point at least its depth below the surface, or midway through a wall too thin for that."""
    points, by_point, by_depth = points.copy(), np.tile(np.eye(3), (len(points), 1, 1)), np.zeros_like(points)
    shallow, hair = np.arange(len(points)), 1e-7 * shape.size
    for _ in range(ROUNDS):
        distance, face, nearest = shape.closest(points[shallow])
        offset, normal = points[shallow] - nearest, shape.normals[face]
        height = (offset * normal).sum(axis=1)
        depth = np.where(height < 0, distance, -distance)
        by_edge = (np.abs(height) < 0.99 * distance) & (distance > hair)
        depth[by_edge] = shape.depth(points[shallow[by_edge]])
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
    return Sunk(points, by_point, by_depth)


def _outer(vectors: np.ndarray) -> np.ndarray:
    return vectors[:, :, None] * vectors[:, None]


def _room(shape: Shape, starts: np.ndarray, inward: np.ndarray, faces: np.ndarray, depths: np.ndarray) -> np.ndarray:
    """Half the shape's thickness, or a third of the depth where a wedge tapers to nothing."""
    aside = shape.triangles[faces].mean(axis=1) - starts  # keeps the ray from grazing the next face
    reach = shape.cast(starts + 1e-3 * (aside + inward * depths[:, None]), inward)
    return np.maximum(reach / 2, depths / 3)


def joint_radii(edges: np.ndarray, radii: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """A smooth greatest radius at each joint, and its derivative (m, 2) by each strut that ends there."""
    weight = np.maximum(np.bincount(edges.ravel(), np.repeat(radii**4, 2), count), 1e-300)
    greatest = np.bincount(edges.ravel(), np.repeat(radii**5, 2), count) / weight
    return greatest, radii[:, None] ** 3 * (5 * radii[:, None] - 4 * greatest[edges]) / weight[edges]


def wanted_depth(radii: np.ndarray, least: float) -> np.ndarray:
    return least + SUNK_SHARE * (radii - least)


def sunk_foam(shape: Shape, foam: Foam, least: float) -> tuple[Foam, Pullback]:
    """The foam with every joint as deep as its struts need; `least` is the least radius."""
    greatest, by_radius = joint_radii(foam.edges, foam.radii, len(foam.points))
    sunk = sink(shape, foam.points, wanted_depth(greatest, least))

    def pullback(slope: Slope) -> Slope:
        on_joint = SUNK_SHARE * (slope.points * sunk.by_depth).sum(axis=1)
        on_points = (slope.points[:, None] @ sunk.by_point)[:, 0]
        return Slope(on_points, slope.radii + (on_joint[foam.edges] * by_radius).sum(axis=1))

    return Foam(sunk.points, foam.edges, foam.radii), pullback
