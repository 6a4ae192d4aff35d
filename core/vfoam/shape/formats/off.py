"""OFF, with or without colours and normals, which are ignored."""

import re

import numpy as np

from vfoam.job.files import as_utf8
from vfoam.job.job import Mesh
from vfoam.job.limits import check_triangles
from vfoam.shape.formats.polygons import TRUNCATED, coordinates, triangulated


def read_off(data: bytes) -> Mesh:
    text = re.sub(rb"#[^\n]*", b"", as_utf8(data))
    header = re.match(rb"(?i)\s*(?:(?:ST)?C?N?OFF)?\s*(\d+)[ \t]+(\d+)[^\n]*", text)
    if not header:
        raise ValueError("it does not begin with OFF and the counts of vertices and faces")
    vertices, faces = int(header[1]), int(header[2])
    check_triangles(faces)
    lines = [line for line in text[header.end() :].split(b"\n") if line.strip()]
    if len(lines) < vertices + faces:
        raise ValueError(f"{TRUNCATED}: it holds {len(lines):,} of the {vertices + faces:,} lines that it announces")
    sizes: list[int] = []
    corners: list[int] = []
    for line in lines[vertices : vertices + faces]:
        size, *words = line.split()
        if not size.isdigit() or len(words) < int(size) or not all(map(bytes.isdigit, words[: int(size)])):
            raise ValueError("a face is not a count and as many vertex numbers, so it is damaged or truncated")
        sizes.append(int(size))
        corners += map(int, words[: int(size)])
    return triangulated(coordinates(lines[:vertices]), np.array(sizes), np.array(corners))
