"""The test that every solver's answer must pass: primal residual, dual residual and duality gap.

It is blockqp's own test, less what the peers do not promise: a bound may be missed by the
tolerance, zeros need not be exact, and all rows share one scale.
"""

from dataclasses import dataclass

import numpy as np
from folder import Point, Problem, Vector

CONE_ROUNDING = 1e-12  # the share of the multipliers by which one may miss its dual cone


@dataclass(frozen=True)
class Tolerance:
    absolute: float
    relative: float

    def times(self, factor: float) -> "Tolerance":
        return Tolerance(self.absolute * factor, self.relative * factor)

    def at(self, scale: float) -> float:
        return self.absolute + self.relative * scale

    def allows(self, error: float, scale: float) -> bool:
        return bool(error <= self.at(scale))  # never for NaN


@dataclass(frozen=True)
class Box:
    """The function weights . |z| on lower <= z <= upper."""

    lower: Vector
    upper: Vector
    weights: Vector

    def excess(self, z: Vector) -> Vector:
        return np.maximum(0, np.maximum(self.lower - z, z - self.upper))

    def admissible(self, slope: Vector) -> Vector:
        """The nearest slope at which the conjugate is finite."""
        slope = np.where(self.upper == np.inf, np.minimum(slope, self.weights), slope)
        return np.where(self.lower == -np.inf, np.maximum(slope, -self.weights), slope)

    def conjugate(self, slope: Vector) -> float:
        """For an admissible slope. One steeper than the weight pushes z to a bound."""
        z = np.clip(0.0, self.lower, self.upper)
        z = np.where(slope > self.weights, self.upper, np.where(slope < -self.weights, self.lower, z))
        return float(slope @ z - self.weights @ np.abs(z))


def largest(*vectors: Vector) -> float:
    return float(np.max([np.abs(v).max(initial=0.0) for v in vectors]))


def passes(p: Problem, point: Point, tolerance: Tolerance) -> bool:
    rows, variables = Box(p.l, p.u, np.zeros(p.l.size)), Box(p.lb, p.ub, p.weights)
    x, mu = point.x, point.mu
    nu, w = -rows.admissible(-point.nu), variables.admissible(point.w)
    Hx, Fx, Ax, Cx, Kx = p.H @ x, p.F @ x, p.A @ x, p.C @ x, p.K @ x

    quadratic, linear, reaction = Hx + p.F.T @ Fx, p.g - p.F.T @ p.y, p.A.T @ mu + p.C.T @ nu - p.K.T @ point.v
    gradient, penalty = quadratic + linear, p.weights @ np.abs(x)
    objective = x @ (Hx / 2 + p.g) + np.sum((Fx - p.y) ** 2) / 2 + penalty
    gap = x @ gradient - p.b @ mu + rows.conjugate(-nu) + penalty + variables.conjugate(w) - p.e @ point.v
    primal_scale = largest(Ax, p.b, Cx, Kx, p.e, x[p.bounded])
    room, rounding = tolerance.at(primal_scale), CONE_ROUNDING * largest(point.v)

    return (
        tolerance.allows(largest(Ax - p.b, rows.excess(Cx), variables.excess(x)), primal_scale)
        and all(k.contain(Kx + p.e, room, dual=False) and k.contain(-point.v, rounding, dual=True) for k in p.cones)
        and tolerance.allows(largest(gradient - reaction + w), largest(quadratic, linear, reaction, w))
        and tolerance.allows(abs(float(gap)), abs(float(objective)))
    )
