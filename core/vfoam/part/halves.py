"""A mesh in which every vertex has its mirror image: the positive side of each plane, glued to the image of it."""

import numpy as np
from manifold3d import Manifold

from vfoam.shape.mirror import Mirror, Plane
from vfoam.shape.topology import compact, half_edges


def kept_side(solid: Manifold, mirror: Mirror) -> Manifold:
    for plane in mirror:
        solid = solid.trim_by_plane(plane.normal, plane.at)
    return solid


def with_image_solids(solids: list[Manifold], mirror: Mirror) -> list[Manifold]:
    for plane in mirror:
        solids = solids + [plane.solid_image(solid) for solid in solids]
    return solids


def glued(vertices: np.ndarray, faces: np.ndarray, mirror: Mirror, gap: float) -> tuple[np.ndarray, np.ndarray]:
    """From a closed mesh of the kept side. Faces within `gap` of a plane are its cut, and all else keeps that far."""
    for plane in mirror:
        in_cut = (plane.height(vertices) < gap)[faces].all(axis=1)
        on_rim = np.bincount(faces[in_cut].ravel(), minlength=len(vertices)) > 0
        vertices, faces = _without_chords(vertices, faces[~in_cut], on_rim)
        on_rim = np.append(on_rim, np.zeros(len(vertices) - len(on_rim), bool))
        vertices = _at_heights(vertices, np.where(on_rim, 0, np.maximum(plane.height(vertices), gap)), plane)
        image = np.arange(len(vertices)) + len(vertices) * ~on_rim
        whole = compact(np.vstack([vertices, plane.image(vertices)]), np.vstack([faces, image[faces[:, ::-1]]]))
        vertices, faces = whole.vertices, whole.faces
    return vertices, faces


def _at_heights(vertices: np.ndarray, heights: np.ndarray, plane: Plane) -> np.ndarray:
    return plane.onto(vertices) + np.outer(heights, plane.normal)


def _without_chords(vertices: np.ndarray, faces: np.ndarray, on_rim: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Halves each inner edge between two vertices of the rim. With its image, such an edge would have four faces."""
    ends = half_edges(faces)
    along_rim = np.sort(ends[on_rim[ends].all(axis=1)], axis=1)
    edges, uses = np.unique(along_rim, axis=0, return_counts=True)
    for chord in edges[uses == 2]:
        beside = np.isin(faces, chord).sum(axis=1) == 2
        halves = [np.where(faces[beside] == end, len(vertices), faces[beside]) for end in chord]
        vertices, faces = np.vstack([vertices, vertices[chord].mean(axis=0)]), np.vstack([faces[~beside], *halves])
    return vertices, faces
