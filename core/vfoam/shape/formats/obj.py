"""Wavefront OBJ: its vertices, in order, and its faces. Materials, texture and normals are ignored."""

import re

import numpy as np

from vfoam.job.files import as_utf8
from vfoam.job.job import Mesh
from vfoam.job.limits import check_triangles
from vfoam.shape.formats.polygons import TRUNCATED, all_numbers, coordinates, triangulated
from vfoam.shape.topology import boundary

VERTEX = re.compile(rb"\n[ \t]*v[ \t]+([^\n#]*)")
FACE = re.compile(rb"\n[ \t]*f[ \t]+([^\n#]*)")
CONTINUED = re.compile(rb"\n[vf][ \t](?:[^\n#]*\\\n)+")


def read_obj(data: bytes) -> Mesh:
    text = b"\n" + as_utf8(data)
    if b"\\\n" in text:
        text = CONTINUED.sub(lambda found: found[0].replace(b"\\\n", b" "), text)
    faces = FACE.findall(text)
    check_triangles(len(faces))
    vertices = coordinates(VERTEX.findall(text))
    if not faces:
        raise ValueError("it has no faces, so it is truncated or holds only points and lines")
    listed = re.sub(rb"/\S*", b"", b" 0 ".join(faces) + b" 0")  # no vertex is number 0, so that ends each face
    numbers = all_numbers(listed).astype(np.int64)
    sizes, corners = np.diff(np.flatnonzero(numbers == 0), prepend=-1) - 1, numbers[numbers != 0]
    if len(sizes) != len(faces):
        raise ValueError("a face uses vertex 0, but OBJ counts from 1")
    if corners.min(initial=1) < 0:  # counted back from the last vertex before the face
        places = [[found.start() for found in pattern.finditer(text)] for pattern in (VERTEX, FACE)]
        corners = np.where(corners < 0, corners + 1 + np.repeat(np.searchsorted(places[0], places[1]), sizes), corners)
    mesh = triangulated(vertices, sizes, corners - 1)
    unused = len(np.unique(corners)) < len(vertices)
    if not text.endswith(b"\n") and (sizes[-1] < 3 or unused and len(boundary(mesh.faces))):
        raise ValueError(f"{TRUNCATED}: it stops in the middle of a line, with faces missing")
    return mesh
