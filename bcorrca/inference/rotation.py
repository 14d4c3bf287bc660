"""The step Z → Φ⁻¹Z, A → AΦ, which leaves the likelihood alone and raises the rest of the bound."""

import numpy as np

from bcorrca._typing import Array

MAX_STEP = 0.5
MAX_HALVINGS = 6


def rotation_objective(rotation: Array, second: Array, penalties: Array, excess: float) -> float:
    """The part of the bound that depends on Φ.

    Parameters
    ----------
    rotation : (K, K)
        Φ, any invertible matrix.
    second : (K, K)
        E = ⟨Z Zᵀ⟩.
    penalties : (K, K, K)
        The priors on the patterns charge φ_kᵀ Υ_k φ_k / 2 for column k of Φ.
    excess
        The number of rows that Φ multiplies, less the N columns that Φ⁻¹ multiplies.
    """
    inverse = np.linalg.inv(rotation)
    sources = np.vdot(inverse @ second, inverse)
    patterns = np.einsum("ik,kij,jk->", rotation, penalties, rotation)
    return float(excess * np.linalg.slogdet(rotation)[1] - (sources + patterns) / 2)


def newton_step(second: Array, penalties: Array, excess: float) -> Array:
    """Return a step Ξ for Φ = exp(Ξ), keeping only the curvature within each pair of components."""
    own = np.einsum("kik->ik", penalties)
    gradient = second + excess * np.eye(len(second)) - own
    direct = second.diagonal() + np.einsum("kii->ik", penalties)
    mutual = (direct.diagonal() + direct.diagonal()[:, None]) / 2
    # A pair of like components can turn almost freely, so its curvature is given a floor.
    lowest = (direct + direct.T) / 2 - np.hypot((direct - direct.T) / 2, mutual)
    direct = direct + np.maximum(0.01 * own.diagonal().mean() - lowest, 0)
    return (direct.T * gradient - mutual * gradient.T) / (direct * direct.T - mutual**2)


def find_rotation(second: Array, penalties: Array, excess: float) -> Array:
    """Return a Φ that does not lower the bound: the best for K = 1, else a damped Newton step."""
    if len(second) == 1:
        # The objective is stationary where Υ φ⁴ - excess φ² - E = 0.
        root = np.sqrt(excess**2 + 4 * penalties[0] * second)
        return np.sqrt(2 * second / (root - excess))
    identity = np.eye(len(second))
    step = newton_step(second, penalties, excess)
    step *= MAX_STEP / max(float(np.linalg.norm(step)), MAX_STEP)
    current = -(second.trace() + np.einsum("kkk->", penalties)) / 2
    for _ in range(MAX_HALVINGS):
        # This agrees with exp(Ξ) to second order, and is orthogonal for antisymmetric Ξ.
        rotation = np.linalg.solve(identity - step / 2, identity + step / 2)
        if rotation_objective(rotation, second, penalties, excess) >= current:
            return rotation
        step /= 2
    return identity
