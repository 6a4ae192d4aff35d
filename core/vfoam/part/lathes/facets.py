"""Triangles for flat faces that are known by their edges."""

import numba
import numpy as np
from manifold3d import triangulate

from vfoam.part.lathes.clipping import ZERO

TOUCHING = 1e-9  # of an ear's area: a vertex this near its cut counts as on it


class OpenOutline(ArithmeticError):
    """A face's edges do not close."""


def triangles_of(vertices: np.ndarray, edges: np.ndarray, faces: np.ndarray, normals: np.ndarray) -> np.ndarray:
    """Each of the `edges` (e, 2) has `faces` (e, 2) to its left and right. Faces with holes go to manifold3d."""
    order = np.argsort(faces.ravel(), kind="stable")
    face, starts, ends = faces.ravel()[order], edges.ravel()[order], edges[:, ::-1].ravel()[order]
    first = np.append(np.flatnonzero(np.diff(face, prepend=-1)), len(face))
    closes = np.zeros(len(face), bool)
    if not _chain(first, starts, ends, closes):
        raise OpenOutline
    flat, triangles = np.empty((len(face), 2)), np.empty((len(face), 3), np.int64)
    _flatten(vertices, starts, normals, face, flat)
    skipped = np.zeros(len(first) - 1, bool)
    found = [triangles[: _clip_faces(first, flat, closes, skipped, triangles)]]
    for low, high in zip(first[:-1][skipped], first[1:][skipped], strict=True):
        loops = np.split(flat[low:high], np.flatnonzero(closes[low : high - 1]) + 1)
        found.append(low + triangulate(loops).astype(np.int64))
    return starts[np.vstack(found)]


@numba.njit(cache=True)
def _chain(first: np.ndarray, starts: np.ndarray, ends: np.ndarray, closes: np.ndarray) -> bool:
    """Sorts each face's edges into loops, and marks the last of each. Returns whether all loops close."""
    for face in range(len(first) - 1):
        origin = first[face]
        for at in range(first[face], first[face + 1]):
            if ends[at] == starts[origin]:
                if at < origin + 2:
                    return False
                closes[at], origin = True, at + 1
                continue
            onward = at + 1
            while onward < first[face + 1] and starts[onward] != ends[at]:
                onward += 1
            if onward == first[face + 1]:
                return False
            starts[at + 1], starts[onward] = starts[onward], starts[at + 1]
            ends[at + 1], ends[onward] = ends[onward], ends[at + 1]
    return True


@numba.njit(cache=True)
def _flatten(vertices: np.ndarray, vertex: np.ndarray, normals: np.ndarray, face: np.ndarray, flat: np.ndarray) -> None:
    """Each vertex as seen from outside its face, along the nearest axis."""
    for at in range(len(vertex)):
        x, y, z = abs(normals[face[at], 0]), abs(normals[face[at], 1]), abs(normals[face[at], 2])
        axis = 0 if x > max(y, z) else 1 if y > z else 2
        flat[at, 0] = vertices[vertex[at], (axis + 1) % 3] * (1 if normals[face[at], axis] > 0 else -1)
        flat[at, 1] = vertices[vertex[at], (axis + 2) % 3]


@numba.njit(cache=True)
def _clip_faces(first: np.ndarray, flat: np.ndarray, closes: np.ndarray, skipped: np.ndarray, found: np.ndarray) -> int:
    """Cuts ears off each loop, the shortest cut first. A face is `skipped` if it runs out of ears, as a hole does."""
    count, loop = 0, np.empty(len(flat), np.int64)
    for face in range(len(first) - 1):
        before, size = count, ZERO
        for at in range(first[face], first[face + 1]):
            loop[size], size = at, size + 1
            if not closes[at]:
                continue
            while size > 2:
                ear = _best_ear(flat, loop, size)
                if ear < 0:
                    skipped[face] = True
                    break
                for corner in range(3):
                    found[count, corner] = loop[(ear + size - 1 + corner) % size]
                count, size = count + 1, size - 1
                for each in range(ear, size):
                    loop[each] = loop[each + 1]
            size = ZERO
        if skipped[face]:
            count = before
    return count


@numba.njit(cache=True)
def _best_ear(flat: np.ndarray, loop: np.ndarray, size: int) -> int:
    best, shortest = -1, np.inf
    for ear in range(size):
        a, b, c = loop[(ear + size - 1) % size], loop[ear], loop[(ear + 1) % size]
        cut, area = (flat[a, 0] - flat[c, 0]) ** 2 + (flat[a, 1] - flat[c, 1]) ** 2, _area(flat, a, b, c)
        if area <= 0 or cut >= shortest:
            continue
        for each in range(ear + 2, ear + size - 1):
            other = loop[each % size]
            if min(_area(flat, a, b, other), _area(flat, b, c, other), _area(flat, c, a, other)) > -TOUCHING * area:
                break
        else:
            best, shortest = ear, cut
    return best


@numba.njit(cache=True)
def _area(flat: np.ndarray, a: int, b: int, c: int) -> float:
    return (flat[b, 0] - flat[a, 0]) * (flat[c, 1] - flat[a, 1]) - (flat[b, 1] - flat[a, 1]) * (flat[c, 0] - flat[a, 0])
