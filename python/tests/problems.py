"""Small problems with known answers."""

from typing import Any

import numpy as np


def planted(n: int = 6, seed: int = 0) -> tuple[dict[str, Any], np.ndarray, np.ndarray]:
    """Returns a QP with equalities and small whole entries, its x and its mu."""
    rng = np.random.default_rng(seed)
    root = rng.integers(-1, 2, (n, n))
    H = root.T @ root + np.eye(n)
    A = np.hstack([np.eye(2), rng.integers(-2, 3, (2, n - 2))])
    x, mu = rng.standard_normal(n), rng.standard_normal(2)
    return {"H": H, "g": A.T @ mu - H @ x, "A": A, "b": A @ x}, x, mu


def endless(n: int) -> dict[str, Any]:
    """Returns arguments under which a solve runs for days."""
    return planted(n)[0] | {"method": "admm", "plain": True, "eps_abs": 0, "eps_rel": 0, "max_iter": 10**15}
