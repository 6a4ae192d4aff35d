"""Fewer triangles for a closed, smooth surface, by Garland and Heckbert's edge collapses.

In place of their queue the edges are swept several times, with a rising limit on the error, which is many times
quicker. Half-edge 3f + c runs from corner c of face f to its next corner.
"""

from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np

from vfoam.shape.topology import compact

LIMITS = (0.15, 0.25, 0.35, 0.5, 0.65, 0.8, 0.9, 1.0, 1.0, 1.0)  # of the tolerance, in each sweep
APART = 8  # sweeps in which the surface's two halves go side by side; the rest take in the seam between them
CENTRING = 0.03  # draws a merged vertex to the middle of its edge, in the directions that the planes leave free
FACING = 0.6  # the least cosine between a new triangle and the surface that it stands for
SLIMMEST = 0.06  # twice a new triangle's area over the sum of its squared sides; an equilateral one has 0.29
MOST_FACES = 14  # at a vertex

# A vertex's quadric sums over its planes, by area: xx, xy, xz, yy, yz, zz, then x, y, z times the offset, the offset
# squared, the area, and the normal.
AREA, NORMAL, COLUMNS = 10, 11, 14

Index = int | np.int64


def decimate(vertices: np.ndarray, faces: np.ndarray, tolerance: float) -> tuple[np.ndarray, np.ndarray]:
    """The surface with about `tolerance` as its root mean square distance from the given one, at the most."""
    vertices, corners = vertices.copy(), faces.astype(np.int32).ravel()
    twins, quadrics = _twins(corners, len(vertices)), _quadrics(vertices, corners)

    def sweep(free: np.ndarray, limits: tuple[float, ...]) -> None:
        for limit in limits:
            _sweep(vertices, corners, twins, quadrics, limit * tolerance, ~free)

    with ThreadPoolExecutor() as pool:
        list(pool.map(sweep, _halves(vertices, faces), [LIMITS[:APART]] * 2))
    sweep(np.ones(len(vertices), bool), LIMITS[APART:])
    mesh = compact(vertices, corners[twins >= 0].reshape(-1, 3).astype(np.int64))
    return mesh.vertices, mesh.faces


def _halves(vertices: np.ndarray, faces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Two sets of vertices, so far apart that no collapse in one touches what a collapse in the other reads."""
    low = vertices[:, 0] < vertices[:, 0].sum() / max(len(vertices), 1)
    first, second, third = low[faces.T]
    seam = np.zeros(len(vertices), bool)
    seam[faces[(first != second) | (first != third)]] = True
    return low & ~seam, ~low & ~seam


@numba.njit(cache=True)
def _next(half: Index) -> Index:
    return half - 2 if half % 3 == 2 else half + 1


@numba.njit(cache=True)
def _before(half: Index) -> Index:
    return half + 2 if half % 3 == 0 else half - 1


@numba.njit(cache=True)
def _twins(corners: np.ndarray, count: int) -> np.ndarray:
    """The opposite of each half-edge, found in a linked list of those that leave its end."""
    first, onward, twins = np.full(count, -1, np.int32), np.empty_like(corners), np.empty_like(corners)
    for half in range(len(corners)):
        onward[half], first[corners[half]] = first[corners[half]], half
    for half in range(len(corners)):
        other = first[corners[_next(half)]]
        while other >= 0 and corners[_next(other)] != corners[half]:
            other = onward[other]
        twins[half] = other
    return twins


@numba.njit(cache=True, inline="always")
def _triangle(points: np.ndarray, x: float, y: float, z: float, b: int, c: int) -> tuple[float, float, float, float]:
    """Twice the area vector of the triangle from (x, y, z) to two of the points, and the sum of its squared sides."""
    ux, uy, uz = points[b, 0] - x, points[b, 1] - y, points[b, 2] - z
    vx, vy, vz = points[c, 0] - x, points[c, 1] - y, points[c, 2] - z
    squares = 2 * (ux * ux + uy * uy + uz * uz + vx * vx + vy * vy + vz * vz - ux * vx - uy * vy - uz * vz)
    return uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx, squares


@numba.njit(cache=True)
def _quadrics(points: np.ndarray, corners: np.ndarray) -> np.ndarray:
    quadrics = np.zeros((len(points), COLUMNS))
    for half in range(0, len(corners), 3):
        px, py, pz = points[corners[half], 0], points[corners[half], 1], points[corners[half], 2]
        x, y, z, _ = _triangle(points, px, py, pz, corners[half + 1], corners[half + 2])
        area = np.sqrt(x * x + y * y + z * z) + 1e-300
        x, y, z = x / area, y / area, z / area
        offset = x * px + y * py + z * pz
        plane = (x * x, x * y, x * z, y * y, y * z, z * z, x * offset, y * offset, z * offset, offset**2, 1.0, x, y, z)
        for corner in range(3):
            for column in range(COLUMNS):
                quadrics[corners[half + corner], column] += area * plane[column]
    return quadrics


@numba.njit(cache=True)
def _merged(points: np.ndarray, a: int, b: int, q: np.ndarray) -> tuple[float, float, float, float]:
    """Where the two points merge best by their summed quadric, and the mean squared error there."""
    pull = CENTRING * q[AREA]
    xx, xy, xz, yy, yz, zz = q[0] + pull, q[1], q[2], q[3] + pull, q[4], q[5] + pull
    u = q[6] + pull * (points[a, 0] + points[b, 0]) / 2
    v = q[7] + pull * (points[a, 1] + points[b, 1]) / 2
    w = q[8] + pull * (points[a, 2] + points[b, 2]) / 2
    of_xx, of_xy, of_xz = yy * zz - yz * yz, xz * yz - xy * zz, xy * yz - xz * yy  # cofactors
    of_yy, of_yz, of_zz = xx * zz - xz * xz, xy * xz - xx * yz, xx * yy - xy * xy
    scale = 1 / (xx * of_xx + xy * of_xy + xz * of_xz)
    x = scale * (of_xx * u + of_xy * v + of_xz * w)
    y = scale * (of_xy * u + of_yy * v + of_yz * w)
    z = scale * (of_xz * u + of_yz * v + of_zz * w)
    square = q[0] * x * x + q[3] * y * y + q[5] * z * z + 2 * (xy * x * y + xz * x * z + yz * y * z)
    return x, y, z, (square - 2 * (q[6] * x + q[7] * y + q[8] * z) + q[9]) / q[AREA]


@numba.njit(cache=True, nogil=True)
def _sweep(
    points: np.ndarray, corners: np.ndarray, twins: np.ndarray, quadrics: np.ndarray, limit: float, moved: np.ndarray
) -> None:
    """Collapses each edge that may be, but none at a vertex that has `moved`. A face that is gone has no twins."""
    seen = np.full(len(points), -1, np.int32)
    summed, fan = np.empty(COLUMNS), np.empty(MOST_FACES, np.int64)
    for half in range(len(corners)):
        twin, a, b = np.int64(twins[half]), corners[half], corners[_next(half)]
        if twin < half or moved[a] or moved[b]:
            continue
        for column in range(COLUMNS):
            summed[column] = quadrics[a, column] + quadrics[b, column]
        x, y, z, error = _merged(points, a, b, summed)
        if error > limit**2:
            continue
        count = _fan(corners, twins, half, seen, fan)
        if count < 3 or not _stays_sound(points, corners, quadrics, summed, fan, count, x, y, z):
            continue
        for each in range(count):
            corners[fan[each]] = a
        for gone in (half, twin):
            left, right = twins[_next(gone)], twins[_before(gone)]
            twins[left], twins[right] = right, left
            twins[gone] = twins[_next(gone)] = twins[_before(gone)] = -1
        points[a, 0], points[a, 1], points[a, 2], moved[a] = x, y, z, True
        for column in range(COLUMNS):
            quadrics[a, column] = summed[column]


@numba.njit(cache=True)
def _fan(corners: np.ndarray, twins: np.ndarray, half: int, seen: np.ndarray, fan: np.ndarray) -> int:
    """Lists the half-edges that would leave the merged vertex, and returns their number.

    It is 0 if they are too many, or if two lead to one neighbour, as the collapse would then pinch the surface.
    """
    count = 0
    for start in (half, np.int64(twins[half])):
        at, last = twins[_before(start)], _next(twins[start])
        while at != last:
            neighbour = corners[_next(at)]
            if count == MOST_FACES or seen[neighbour] == half:
                return 0
            fan[count], seen[neighbour], count = at, half, count + 1
            at = twins[_before(at)]
    return count


@numba.njit(cache=True)
def _stays_sound(
    points: np.ndarray,
    corners: np.ndarray,
    quadrics: np.ndarray,
    summed: np.ndarray,
    fan: np.ndarray,
    count: int,
    x: float,
    y: float,
    z: float,
) -> bool:
    """Whether the faces round a vertex at (x, y, z) would face outward, and none become a sliver that was not."""
    for each in range(count):
        a, b, c = corners[fan[each]], corners[_next(fan[each])], corners[_before(fan[each])]
        nx, ny, nz, squares = _triangle(points, x, y, z, b, c)
        area, own, other, third = (
            np.sqrt(nx * nx + ny * ny + nz * nz),
            summed[AREA],
            quadrics[b, AREA],
            quadrics[c, AREA],
        )
        mx = summed[NORMAL] / own + quadrics[b, NORMAL] / other + quadrics[c, NORMAL] / third
        my = summed[NORMAL + 1] / own + quadrics[b, NORMAL + 1] / other + quadrics[c, NORMAL + 1] / third
        mz = summed[NORMAL + 2] / own + quadrics[b, NORMAL + 2] / other + quadrics[c, NORMAL + 2] / third
        if nx * mx + ny * my + nz * mz <= FACING * area * np.sqrt(mx * mx + my * my + mz * mz):
            return False
        if area < SLIMMEST * squares:
            ox, oy, oz, squares_before = _triangle(points, points[a, 0], points[a, 1], points[a, 2], b, c)
            if area / squares < np.sqrt(ox * ox + oy * oy + oz * oz) / squares_before:
                return False
    return True
