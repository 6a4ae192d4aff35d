"""A small renderer for looking at parts: smooth normals, and soft shadows from a sky of shadow maps."""

from pathlib import Path

import numba
import numpy as np
from PIL import Image

CLAY, PAPER = np.array([0.86, 0.47, 0.22]), np.array([0.93, 0.92, 0.9])  # linear light
KEY = np.array([-0.45, 0.7, 0.55]) / np.linalg.norm([-0.45, 0.7, 0.55])  # as the camera sees it
SHADOW_PIXELS = 700


def camera(up: str, turn: float, tilt: float) -> np.ndarray:
    """Rows: to the right, upward, and towards the viewer. The angles are in degrees."""
    east, north, sky = np.roll(np.eye(3), -"xyz".index(up) - 1, axis=0)
    turn, tilt = np.radians([turn, tilt])
    back = np.cos(tilt) * (np.cos(turn) * east + np.sin(turn) * north) + np.sin(tilt) * sky
    right = np.cross(sky, back) / np.cos(tilt)
    return np.array([right, np.cross(back, right), back])


def render(vertices, faces, normals, view, pixels=700, zoom=1.0, aim=(0.5, 0.5), lights=20, samples=2) -> np.ndarray:
    """A square picture of bytes. `aim` is its middle, as shares of the part's width and height."""
    points, size = vertices @ view.T, pixels * samples
    low, high = points.min(axis=0), points.max(axis=0)
    scale = zoom * size / (1.06 * (high - low)[:2].max())
    middle = np.append(low[:2] + aim * (high - low)[:2], 0)
    _, face, shares = _rasterize((points - middle) * scale + size / 2, faces, size)
    hit = face >= 0
    at = np.einsum("nc,ncd->nd", shares[hit], points[faces[face[hit]]].astype(np.float32))
    normal = np.einsum("nc,ncd->nd", shares[hit], normals[face[hit]]) @ view.T.astype(np.float32)
    normal /= np.linalg.norm(normal, axis=1, keepdims=True) + 1e-20

    sky = _spiral(lights, -0.25)
    lamp = KEY + 0.16 * _spiral(max(lights // 4, 1), -1)
    lamp /= np.linalg.norm(lamp, axis=1, keepdims=True)
    ambient = sum(_light(points, faces, at, normal, each) * (1 + 0.5 * each[1]) for each in sky) / len(sky)
    direct = sum(_light(points, faces, at, normal, each) for each in lamp) / len(lamp)
    halfway = (KEY + [0, 0, 1]) / np.linalg.norm(KEY + [0, 0, 1])
    gloss = 0.22 * direct * np.maximum(normal @ halfway, 0) ** 40
    picture = np.tile(PAPER, (size, size, 1))
    picture[hit] = CLAY * (0.035 + 1.15 * ambient + 0.55 * direct)[:, None] + gloss[:, None]
    picture = picture.clip(0, 1).reshape(pixels, samples, pixels, samples, 3).mean(axis=(1, 3))
    return np.round(255 * picture[::-1] ** (1 / 2.2)).astype(np.uint8)


def save_png(picture: np.ndarray, path: Path, colours: int = 0) -> None:
    """With few `colours` the file is a third the size, and a part of one hue looks the same."""
    image = Image.fromarray(np.ascontiguousarray(picture))
    (image.quantize(colours, kmeans=2) if colours else image).save(path, optimize=bool(colours))


def _spiral(count: int, lowest: float) -> np.ndarray:
    """Directions spread evenly over the sphere, down to a height along the view."""
    height = 1 - (1 - lowest) * (np.arange(count) + 0.5) / count
    around = np.sqrt(1 - height**2) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * np.arange(count))
    return np.column_stack([around.real, around.imag, height])


def _light(points, faces, at, normal, towards) -> np.ndarray:
    """How much a far lamp lights each place."""
    right = np.cross([0.1, 1, 0.01], towards)
    right /= np.linalg.norm(right)
    view = np.array([right, np.cross(towards, right), towards])
    seen = points @ view.T
    low, scale = seen.min(axis=0), (SHADOW_PIXELS - 1) / np.ptp(seen, axis=0)[:2].max()
    heights = _rasterize((seen - low) * scale, faces, SHADOW_PIXELS)[0]
    return _lit(heights, at, normal, view, low, scale)


@numba.njit(cache=True)
def _lit(heights, at, normal, view, low, scale):
    light, place = np.zeros(len(at)), np.empty(3)
    for each in range(len(at)):
        facing = normal[each, 0] * view[2, 0] + normal[each, 1] * view[2, 1] + normal[each, 2] * view[2, 2]
        if facing <= 0:
            continue
        for row in range(3):
            place[row] = -low[row] * scale
            for axis in range(3):  # lifted off the surface, so that it does not shade itself
                place[row] += view[row, axis] * (at[each, axis] * scale + 1.6 * normal[each, axis])
        x, y = min(max(place[0], 0), len(heights) - 1.001), min(max(place[1], 0), len(heights) - 1.001)
        for right, above in np.ndindex(2, 2):
            share = (x % 1 if right else 1 - x % 1) * (y % 1 if above else 1 - y % 1)
            light[each] += facing * share * (heights[int(y) + above, int(x) + right] < place[2] + 1)
    return light


@numba.njit(cache=True)
def _rasterize(points, faces, size):
    """For each pixel: the height of the nearest face, that face, and the shares of its corners."""
    heights, nearest = np.full((size, size), -np.inf), np.full((size, size), -1, np.int32)
    shares = np.empty((size, size, 3), np.float32)
    for face in range(len(faces)):
        a, b, c = points[faces[face, 0]], points[faces[face, 1]], points[faces[face, 2]]
        area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
        if area <= 0:
            continue
        left, right = int(np.ceil(min(a[0], b[0], c[0]))), int(max(a[0], b[0], c[0]))
        for y in range(max(int(np.ceil(min(a[1], b[1], c[1]))), 0), min(int(max(a[1], b[1], c[1])) + 1, size)):
            for x in range(max(left, 0), min(right + 1, size)):
                of_b = ((x - a[0]) * (c[1] - a[1]) - (y - a[1]) * (c[0] - a[0])) / area
                of_c = ((b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0])) / area
                height = a[2] + of_b * (b[2] - a[2]) + of_c * (c[2] - a[2])
                if min(of_b, of_c, 1 - of_b - of_c) >= -1e-9 and height > heights[y, x]:
                    heights[y, x], nearest[y, x] = height, face
                    shares[y, x, 0], shares[y, x, 1], shares[y, x, 2] = 1 - of_b - of_c, of_b, of_c
    return heights, nearest, shares
