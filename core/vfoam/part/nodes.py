"""The nodes of a fine grid that a contour has met so far, and a field's values at them.

A node's key packs its three grid coordinates into one integer; the mean of two keys is then their midpoint's.
"""

from collections.abc import Callable

import numba
import numpy as np

Field = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]
"""At points (n, 3): a signed distance, positive inside, and the depth in the region where its accuracy matters."""

STRIDES = np.array([1 << 40, 1 << 20, 1], np.int64)
SCRAMBLE = 0x1E3779B97F4A7C15  # the golden ratio's digits, which spread neighbouring keys over a hash table


class Nodes:
    """Nodes are numbered as they are first named. Their arrays have room to spare; a value not yet asked for is NaN."""

    def __init__(self, field: Field, origin: np.ndarray, unit: float, extent: np.ndarray) -> None:
        self.field, self.origin, self.unit, self.extent, self.count = field, origin, unit, extent, 0
        self.keys, self.values, self.depths = np.empty(0, np.int64), np.empty(0), np.empty(0)
        self.is_corner, self._table = np.empty(0, bool), np.empty(0, np.int32)

    def points(self, numbers: np.ndarray) -> np.ndarray:
        return self.origin + self.unit * _unpack(self.keys[numbers])

    def number(self, keys: np.ndarray) -> np.ndarray:
        asked, numbers, done = np.ascontiguousarray(keys, np.int64).ravel(), np.empty(keys.size, np.int32), 0
        while done < len(asked):
            if self.count == len(self.keys):
                self._grow()
            done, self.count = _look_up(asked, done, numbers, self._table, self.keys, self.count)
        return numbers.reshape(keys.shape)

    def middles(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        return self.number((self.keys[starts] + self.keys[ends]) >> 1)

    def evaluate(self, numbers: np.ndarray) -> np.ndarray:
        asked = np.zeros(self.count, bool)
        asked[numbers] = True
        new = np.flatnonzero(asked & np.isnan(self.values[: self.count]))
        if len(new):
            values, self.depths[new] = self.field(self.points(new))
            border = (_unpack(self.keys[new]) % self.extent == 0).any(axis=1)
            self.values[new] = np.where(border, -np.abs(values), values)  # which closes the surface
        return self.values[numbers]

    def _grow(self) -> None:
        more = max(self.count, 1 << 14)
        self.keys, self.is_corner = (np.pad(old, (0, more)) for old in (self.keys, self.is_corner))
        self.values, self.depths = (
            np.pad(old, (0, more), constant_values=np.nan) for old in (self.values, self.depths)
        )
        self._table = np.full(2 * len(self.keys), -1, np.int32)
        _look_up(self.keys[: self.count], 0, np.empty(self.count, np.int32), self._table, self.keys, 0)


def _unpack(keys: np.ndarray) -> np.ndarray:
    return keys[..., None] >> np.array([40, 20, 0]) & (STRIDES[1] - 1)


@numba.njit(cache=True)
def _look_up(
    asked: np.ndarray, done: int, numbers: np.ndarray, table: np.ndarray, keys: np.ndarray, count: int
) -> tuple[int, int]:
    """Numbers the asked keys from `done` on, until `keys` is full. Returns how far it came, and the count of keys."""
    mask = len(table) - 1
    while done < len(asked) and count < len(keys):
        key = asked[done]
        slot = ((key ^ key >> 29) * SCRAMBLE >> 32) & mask
        while table[slot] >= 0 and keys[table[slot]] != key:
            slot = (slot + 1) & mask
        if table[slot] < 0:
            table[slot], keys[count], count = count, key, count + 1
        numbers[done], done = table[slot], done + 1
    return done, count
