"""Linear elasticity on the pieces of one grid."""

import numpy as np
import scipy.sparse as sp

from vfoam.linalg import fronts
from vfoam.models.check import bricks
from vfoam.models.check.pieces import Pieces, moments
from vfoam.models.model import Behaviour
from vfoam.problem.problem import Problem
from vfoam.shape.patch import Patch

GRIP = 100.0  # a fixture gives as much as a layer of material 1 / GRIP of a brick thick; stiffer ones lock bricks
POINTS_PER_BRICK = 3  # along each side, on fixtures and loads
SAMPLES = 150_000
GOLDEN = (np.sqrt(5) - 1) / 2


def behaviour(problem: Problem, pieces: Pieces, tree: fronts.Plan, curved: float) -> Behaviour:
    """How the pieces bear the problem's loads; `curved` is that of `bricks.stiffness`."""
    assert problem.fixture is not None
    size, material = pieces.runs.grid.size, problem.job.material
    roots = bricks.roots(moments(pieces), size)
    stiffness, springs = bricks.stiffness(size, material.poisson, curved), _springs(problem.fixture, pieces)

    def matrices(members: np.ndarray) -> np.ndarray:
        found = stiffness(roots[members])
        for axis in range(3):
            found[:, axis::3, axis::3] += springs[members]
        return found

    forces = _forces(problem, pieces)
    moved = fronts.factorize(tree, matrices, width=3)(forces)
    piece, points = _samples(pieces)
    monomials = bricks.monomials(pieces.local(piece, points))
    shapes = _rows(monomials @ bricks.BASIS, pieces.nodes[piece], pieces.node_count)
    displacement, stress = [], []
    for case in moved.T:
        displacement.append(shapes @ case.reshape(-1, 3) / material.young)
        fit = bricks.stress_fit(roots, case[fronts.unknowns(pieces.nodes)], size, material.poisson)
        stress.append(np.linalg.norm(np.einsum("nm,nms->ns", monomials[:, : bricks.LINEAR], fit[piece]), axis=1))
    volumes = np.full(len(points), pieces.runs.volumes.sum() / len(points))
    compliance = (forces * moved).sum(axis=0) / (2 * material.young)
    return Behaviour(points, volumes, compliance, np.array(displacement), np.array(stress))


def _springs(fixture: Patch, pieces: Pieces) -> np.ndarray:
    """The stiffness (n, 20, 20), alike in x, y and z, with which the fixture holds each piece."""
    size, count = pieces.runs.grid.size.min(), len(pieces.nodes)
    points, _, piece, _, areas = _contact(fixture, pieces)
    shapes = bricks.monomials(pieces.local(piece, points)) @ bricks.BASIS * np.sqrt(GRIP / size * areas)[:, None]
    held = _rows(shapes, 20 * piece[:, None] + np.arange(20), 20 * count)
    return (held.T @ shapes).reshape(count, 20, 20)


def _forces(problem: Problem, pieces: Pieces) -> np.ndarray:
    """Nodal forces (unknowns, cases). They act on the runs, because a sliver is limp anywhere else."""
    forces = np.zeros((pieces.node_count, 3, len(problem.cases)))
    for load in problem.loads:
        _, nearest, piece, triangle, areas = _contact(load.patch, pieces)
        shapes = bricks.monomials(pieces.local(piece, nearest)) @ bricks.BASIS
        spread = _rows(shapes, pieces.nodes[piece], pieces.node_count).T
        forces[..., load.case] += spread @ (load.traction[triangle] * areas[:, None])
    return forces.reshape(-1, len(problem.cases))


def _contact(patch: Patch, pieces: Pieces) -> tuple[np.ndarray, ...]:
    """Points of the patch, the nearest ones on the runs, and their pieces, triangles and areas.

    Where the part has a hole, such as a drain, the rest of the patch takes its share.
    """
    grid = pieces.runs.grid
    points, triangle, areas = patch.sample(grid.size.min() / POINTS_PER_BRICK)
    run, nearest = pieces.runs.nearest(points)
    gap = np.linalg.norm(nearest - points, axis=1)
    on = gap <= gap.min() + 2 * grid.steps.max()
    return points[on], nearest[on], pieces.owner[run[on]], triangle[on], areas[on] * areas.sum() / areas[on].sum()


def _samples(pieces: Pieces) -> tuple[np.ndarray, np.ndarray]:
    """Points that stand for equal volumes, and their pieces."""
    runs, index = pieces.runs, np.arange(SAMPLES)
    ends = np.cumsum(runs.top - runs.bottom)
    along = (index + index * GOLDEN % 1) * (ends[-1] / SAMPLES)
    run = np.searchsorted(ends, along)
    return pieces.owner[run], runs.grid.place(runs.x[run], runs.y[run], runs.top[run] - (ends[run] - along))


def _rows(values: np.ndarray, columns: np.ndarray, width: int) -> sp.csr_array:
    """The sparse matrix with `values` (n, k) in `columns` (n, k)."""
    starts = np.arange(0, values.size + 1, values.shape[1])
    return sp.csr_array((values.ravel(), columns.ravel(), starts), (len(values), width))
