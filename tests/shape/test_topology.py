"""Indices come in 32 bits from NumPy 1 on Windows, and from callers anywhere."""

import numpy as np

from vfoam.shape.topology import edge_index, equal_rows, is_closed

TETRAHEDRON = np.array([[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]], np.int32)


def test_equal_rows_are_found_among_32_bit_indices():
    first, index = equal_rows(TETRAHEDRON[[2, 0, 2, 1]])
    assert first.tolist() == [0, 1, 3] and index.tolist() == [0, 1, 0, 2]


def test_edges_stay_apart_where_their_keys_agree_in_32_bits():
    """With 2¹⁷ vertices, the edges from vertex 0 and from vertex 2¹⁵ to the last have keys 2³² apart."""
    faces = np.array([0, 2**15, 2**16, 2**17 - 1], np.int32)[TETRAHEDRON]
    assert edge_index(faces)[1].tolist() == [2] * 6
    assert is_closed(faces)
