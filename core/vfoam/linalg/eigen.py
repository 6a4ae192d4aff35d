"""The greatest eigenvalues of G·u = μ·K·u, for several problems in step, by Lanczos's method."""

from collections.abc import Callable

import numpy as np

FEWEST_STEPS, MOST_STEPS = 10, 30  # a mode in one thin strut takes about ten steps to show
FADE = 6  # the residual of a lesser mode counts by its share of the greatest μ to this power

Operator = Callable[[np.ndarray], np.ndarray]


def greatest_modes(
    solve: Operator, multiply: Operator, shape: tuple[int, ...], count: int, tolerance: float, negligible: float
) -> tuple[np.ndarray, np.ndarray]:
    """The `count` greatest μ (problems, count), falling, and their modes (problems, count, ...) with uᵀKu = 1.

    `solve` applies K⁻¹ and `multiply` G, to arrays of this `shape` (problems, nodes, width). It ends when each
    problem's residuals are within `tolerance` of its greatest μ, or of a `negligible` one.
    """

    def dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return np.einsum("pnw,pnw->p", a, b)[:, None, None]

    force = multiply(np.broadcast_to(np.random.default_rng(0).normal(size=shape[1:]), shape))
    basis: list[np.ndarray] = []
    held: list[tuple[np.ndarray, np.ndarray]] = []  # modes that the next one must not repeat, each with its K·mode
    tridiagonal = np.zeros((shape[0], MOST_STEPS + 1, MOST_STEPS + 1))
    values, mixes = np.zeros((shape[0], 0)), np.zeros((shape[0], 0, 0))
    for step in range(MOST_STEPS + 1):
        mode = solve(force)
        norm = np.sqrt(np.maximum(dot(mode, force), 0))
        if step:
            tridiagonal[:, step, step - 1] = norm.ravel()
            values, mixes = np.linalg.eigh(tridiagonal[:, :step, :step])
            scale = np.maximum(values[:, -1:], negligible)
            residuals = norm.reshape(-1, 1) * np.abs(mixes[:, -1, -count:]) / scale
            settled = residuals * np.maximum(values[:, -count:] / scale, 0) ** FADE <= tolerance
            if step == MOST_STEPS or (step >= FEWEST_STEPS and settled.all()):
                break
        unit = np.divide(1, norm, out=np.zeros_like(norm), where=norm > 1e-150)
        basis.append(mode * unit)
        # Two suffice in theory. Rounding then brings the greatest mode back, which would pass for the second.
        held = [(basis[-1], force * unit), *(held if count > 1 else held[:1])]
        force = multiply(basis[-1])
        tridiagonal[:, step, step] = dot(basis[-1], force).ravel()
        for earlier, its_force in held:
            force = force - dot(earlier, force) * its_force
    top = slice(None, -count - 1, -1)
    return values[:, top], np.einsum("psk,sp...->pk...", mixes[:, :, top], np.array(basis))
