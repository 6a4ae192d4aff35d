import numpy as np
from manifold3d import Manifold

import shapes
from parts import lattice
from vfoam.foam.foam import Foam
from vfoam.printing.orientation import best_up
from vfoam.problem.prepare import prepare


def best(mesh=None, safety=None, foam=None, **changes):
    return best_up(prepare(shapes.job(mesh, process="filament", **changes)), foam or lattice(), safety)


def test_a_table_prints_best_on_its_top():
    table = Manifold.cylinder(20, 8, 8, 24) + Manifold.cylinder(8, 25, 25, 24).translate((0, 0, 20))
    assert best(shapes.mesh_of(table)) == "-z"


def test_layers_turn_away_from_the_pull_only_where_strength_is_short():
    assert best(safety=np.array([2.0, 1.5, 1.0]))[-1] == "x"
    assert best(safety=np.array([200.0, 150.0, 100.0])) == "z"


def test_walls_stand_along_their_axis():
    wall = Foam(np.array([(2, 10, 10), (18, 10, 10.0)]), np.array([(0, 1)]), np.array([0.4]), axis=1)
    assert best(foam=wall)[-1] == "y"
