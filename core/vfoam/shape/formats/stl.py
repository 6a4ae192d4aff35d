"""STL, binary and ASCII. Equal corners become one vertex, numbered in the order in which they first appear."""

import re

import numpy as np

from vfoam.job.files import as_utf8
from vfoam.job.job import Mesh
from vfoam.job.limits import check_triangles
from vfoam.shape.formats.polygons import TRUNCATED, coordinates
from vfoam.shape.topology import welded

HEADER = 84
FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


def read_stl(data: bytes) -> Mesh:
    count = int.from_bytes(data[HEADER - 4 : HEADER], "little")
    held, spare = divmod(len(data) - HEADER, FACET.itemsize)
    exact = held == count and not spare
    if not exact and re.search(rb"(?is)facet\s.*\svertex\s", as_utf8(data[:4096])):  # a binary one may say "solid" too
        corners = _ascii_corners(as_utf8(data).lower())
    elif held < 0 or b"\0" not in data[:4096] and held < count:
        raise ValueError(f"{TRUNCATED}, or is not an STL")
    elif held < count:
        raise ValueError(f"{TRUNCATED}: it holds {held:,} of the {count:,} triangles that it announces")
    else:
        count = count if spare else held  # some exporters leave the count at zero or too low; slicers go by the size
        check_triangles(count)
        corners = np.frombuffer(data, FACET, count, HEADER)["corners"]
    with np.errstate(invalid="ignore"):
        corners = corners.astype(np.float64).reshape(-1, 3)
        return welded(Mesh(corners, np.arange(len(corners)).reshape(-1, 3)))


def _ascii_corners(text: bytes) -> np.ndarray:
    check_triangles(text.count(b"endfacet"))
    if not re.search(rb"end ?solid", text[text.rfind(b"endfacet") :]):
        raise ValueError(f"{TRUNCATED}: it does not end with endsolid")
    text = re.sub(rb"(?m)^[ \t]*(?:end)?solid(?![^\n]*facet normal)[^\n]*", b"", text)  # a name may hold any word
    lines = re.findall(rb"vertex\s+(\S+[ \t]+\S+[ \t]+\S+)", text)
    if len(lines) != 3 * text.count(b"endfacet"):
        raise ValueError("a facet does not have three vertices")
    return coordinates(lines)
