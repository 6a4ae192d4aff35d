"""3MF: the items of its build, placed and in millimetres. Their components may lie in other files of the archive."""

import io
import re
import zipfile
import zlib
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from urllib.parse import unquote
from xml.parsers import expat

import numpy as np

from vfoam.job.errors import JobError
from vfoam.job.job import Mesh
from vfoam.job.limits import MOST_MESH_BYTES, check_triangles
from vfoam.shape.formats.polygons import TRUNCATED, triangulated

UNITS = {"micron": 0.001, "millimeter": 1.0, "centimeter": 10.0, "inch": 25.4, "foot": 304.8, "meter": 1000.0}
BUILD = "<build>"  # stands for the build among the objects' ids, which are numbers
MOST_PLACED = 100_000  # objects that use each other many times over can describe billions in a few lines
DEEPEST = 100


@dataclass
class Item:
    """An object's own mesh, and the objects that it places: their file, their id and a matrix for rows (4, 4)."""

    vertices: array = field(default_factory=lambda: array("d"))
    corners: array = field(default_factory=lambda: array("q"))
    parts: list[tuple[str, str, np.ndarray]] = field(default_factory=list)


def read_3mf(data: bytes) -> Mesh:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return _build(archive)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError):
        raise ValueError(f"{TRUNCATED}, or is not a 3MF archive") from None
    except expat.ExpatError as error:
        raise ValueError(f"its model is damaged or truncated ({error})") from None
    except LookupError as error:
        raise ValueError(f"its model lacks {error}") from None


def _build(archive: zipfile.ZipFile) -> Mesh:
    unpacked = sum(entry.file_size for entry in archive.infolist())
    if unpacked > MOST_MESH_BYTES:
        raise JobError(
            f"The 3MF unpacks to {unpacked / 1e6:,.0f} MB; the limit is {MOST_MESH_BYTES / 1e6:,.0f} MB. "
            "Export the one object that you need, with fewer triangles."
        )
    entries = {_key(entry.filename): entry for entry in archive.infolist()}
    links = archive.open(entries["_rels/.rels"]).read(1_000_000) if "_rels/.rels" in entries else b""
    target = re.search(rb"(?i)Target=[\"']([^\"']*\.model)[\"']", links)
    root = _key(target[1].decode()) if target else "3d/3dmodel.model"

    @cache
    def model(name: str) -> tuple[dict[str, Item], float]:
        return _parse(archive, entries[name], name)

    def placed(name: str, key: str, matrix: np.ndarray, depth: int) -> Iterator[tuple[Item, np.ndarray]]:
        if depth > DEEPEST:
            raise ValueError("an object contains itself")
        item = model(name)[0][key]
        yield item, matrix
        for other, part, placing in item.parts:
            yield from placed(other, part, placing @ matrix, depth + 1)

    vertices, faces, count, triangles = [], [], 0, 0
    for number, (item, matrix) in enumerate(placed(root, BUILD, np.eye(4), 0)):
        triangles += len(item.corners) // 3
        check_triangles(max(triangles, count // 3))
        if number > MOST_PLACED:
            raise ValueError(f"it places more than {MOST_PLACED:,} objects")
        mesh = triangulated(
            np.array(item.vertices).reshape(-1, 3), np.full(len(item.corners) // 3, 3), np.array(item.corners)
        )
        with np.errstate(all="ignore"):
            vertices.append(mesh.vertices @ matrix[:3, :3] + matrix[3, :3])
            faces.append(count + (mesh.faces[:, ::-1] if np.linalg.det(matrix) < 0 else mesh.faces))
        count += len(mesh.vertices)
    return Mesh(model(root)[1] * np.concatenate(vertices), np.concatenate(faces))


def _key(name: str) -> str:
    return unquote(name).replace("\\", "/").lstrip("/").lower()


def _parse(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, name: str) -> tuple[dict[str, Item], float]:
    """One file's objects by id, and its unit in mm."""
    items, item, unit = {BUILD: Item()}, Item(), "millimeter"

    def start(tag: str, given: dict[str, str]) -> None:
        nonlocal item, unit
        match tag.rpartition(":")[2]:
            case "vertex":
                item.vertices.extend((float(given["x"]), float(given["y"]), float(given["z"])))
            case "triangle":
                item.corners.extend((int(given["v1"]), int(given["v2"]), int(given["v3"])))
                check_triangles(len(item.corners) // 3)
            case "object":
                item = Item()
                items[given["id"]] = Item() if "support" in given.get("type", "") else item
            case "item" | "component" as kind:
                file = next((_key(value) for key, value in given.items() if key.endswith(":path")), name)
                matrix = np.eye(4)
                if "transform" in given:
                    matrix[:, :3] = np.array(given["transform"].split(), float).reshape(4, 3)
                (items[BUILD] if kind == "item" else item).parts.append((file, given["objectid"], matrix))
            case "model":
                unit = given.get("unit", unit).lower()

    def doctype(*_: object) -> None:
        raise ValueError("it has a DOCTYPE, which 3MF forbids")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.StartDoctypeDeclHandler = start, doctype
    with archive.open(entry) as file:
        while chunk := file.read(1 << 20):
            parser.Parse(chunk)
        parser.Parse(b"", True)
    if unit not in UNITS:
        raise ValueError(f"its unit {unit!r} is none of {', '.join(UNITS)}")
    return items, UNITS[unit]
