import numpy as np

import shapes
from vfoam import Box
from vfoam.models.check.rims import near_rim
from vfoam.problem.prepare import prepare


def test_only_a_support_that_ends_on_a_face_has_a_rim():
    points = np.array([(7.8, 10, 0.3), (8.4, 10, 0.3), (3, 10, 0.3), (8, 10, 3)])
    partly, wholly = (prepare(shapes.job(fixtures=(Box((-1, -1, -1), (end, 21, 0.1)),))) for end in (8, 21))
    assert near_rim(partly, points, 1.0).tolist() == [True, True, False, False]
    assert not near_rim(wholly, points, 1.0).any()
