"""How many times its loads a frame bears before struts buckle."""

import numpy as np
from scipy.linalg import eigh

from vfoam.foam.voronoi import scatter
from vfoam.models.beam.algebra import dot
from vfoam.models.beam.frame import Frame
from vfoam.models.beam.stress import axial_forces

HELD_ENDS = 0.8  # Euler's length factor, between pinned (1) and clamped (0.5): joints hold, but not rigidly
LANCZOS_STEPS = 24  # the lowest mode stands out within a dozen


def buckling_factors(frame: Frame, forces: np.ndarray) -> np.ndarray:
    """Per load case, the lesser of Euler's load on any one strut and the load at which rows of them sway."""
    springs, tension = frame.springs, axial_forces(frame, frame.moved(forces))
    euler = np.pi**2 * springs.bending / springs.free / HELD_ENDS**2
    rates = [max((-each / euler).max(initial=0), _sway(frame, each, forces.shape[1])) for each in tension]
    return 1 / np.maximum(rates, 1e-12)


def _sway(frame: Frame, tension: np.ndarray, nodes: int) -> float:
    """The greatest μ with G·u = μ·K·u, where G is how the axial forces push a displaced joint further aside."""
    axis, push = frame.springs.axis, -tension / np.maximum(frame.foam.lengths, frame.foam.radii)

    def softening(moved: np.ndarray) -> np.ndarray:
        change = np.diff(moved.reshape(nodes, 6)[frame.ends, :3], axis=1)[:, 0]
        aside = push[:, None] * (change - dot(change, axis)[:, None] * axis)
        return np.pad(scatter(frame.ends.T.ravel(), np.vstack([-aside, aside]), nodes), ((0, 0), (0, 3))).ravel()

    force = softening(np.random.default_rng(0).normal(size=6 * nodes))
    shapes, forces = np.empty((0, len(force))), np.empty((0, len(force)))  # each force gives its shape: K·u = f
    for _ in range(LANCZOS_STEPS):
        shape = frame.solve(force)
        before = shape @ force
        for _ in range(2):
            along = shapes @ force
            shape, force = shape - along @ shapes, force - along @ forces
        if not shape @ force > 1e-10 * before > 0:
            break
        norm = np.sqrt(shape @ force)
        shapes, forces = np.vstack([shapes, shape / norm]), np.vstack([forces, force / norm])
        force = softening(shapes[-1])
    return float(eigh(shapes @ np.transpose([softening(each) for each in shapes]))[0][-1]) if len(shapes) else 0.0
