"""Rewrites a problem in the forms that general QP solvers take, and maps their answers back."""

from dataclasses import replace

import numpy as np
from folder import Matrix, Point, Problem, Vector
from scipy import sparse


class Ranged:
    """minimize z'Pz/2 + q'z subject to lower <= Kz <= upper, the form of OSQP.

    z holds x, then the misfit Fx - y, then a ceiling on |x| for each variable with an l1 weight.
    P holds its upper triangle.
    """

    def __init__(self, p: Problem) -> None:
        penalized, identity = p.weights > 0, sparse.identity(p.g.size, format="csr")
        n, misfits, ceilings = p.g.size, p.y.size, int(penalized.sum())
        self.problem = p
        self.on_x = sparse.vstack([identity[p.bounded], identity[penalized], -identity[penalized]])

        parts = sparse.vstack([p.A, p.C, p.F, self.on_x])
        self.first_on_x = parts.shape[0] - self.on_x.shape[0]
        ceiling_rows = parts.shape[0] - 2 * ceilings

        def minus_identity(first_row: int, size: int) -> Matrix:
            return -sparse.eye(parts.shape[0], size, k=-first_row, format="csc")

        misfit = minus_identity(self.first_on_x - misfits, misfits)
        ceiling = minus_identity(ceiling_rows, ceilings) + minus_identity(ceiling_rows + ceilings, ceilings)
        self.K = sparse.hstack([parts, misfit, ceiling], format="csc").sorted_indices()
        self.lower = np.r_[p.b, p.l, p.y, p.lb[p.bounded], np.full(2 * ceilings, -np.inf)]
        self.upper = np.r_[p.b, p.u, p.y, p.ub[p.bounded], np.zeros(2 * ceilings)]

        curvature = sparse.triu(p.H, format="csc")
        curvature.resize(self.K.shape[1], self.K.shape[1])
        self.P = Matrix(curvature + sparse.diags(np.repeat([0.0, 1.0, 0.0], [n, misfits, ceilings])))
        self.q = np.r_[p.g, np.zeros(misfits), p.weights[penalized]]

    def recover(self, z: Vector, duals: Vector) -> Point:
        """The duals satisfy Pz + q + K'duals = 0."""
        p = self.problem
        mu, nu = -duals[: p.b.size], -duals[p.b.size : p.b.size + p.l.size]
        return Point(z[: p.g.size].copy(), mu, nu, self.on_x.T @ duals[self.first_on_x :])


class Conic:
    """The same with Gz + s = h, where s is zero in its first rows, then not negative, then in the cones."""

    def __init__(self, p: Problem) -> None:
        self.ranged = r = Ranged(p)
        fixed = r.lower == r.upper
        capped, floored = (np.flatnonzero(np.isfinite(side) & ~fixed) for side in (r.upper, r.lower))
        self.rows = np.r_[np.flatnonzero(fixed), capped, floored]
        self.signs = np.repeat([1.0, -1.0], [self.rows.size - floored.size, floored.size])
        self.equalities, self.inequalities = int(fixed.sum()), capped.size + floored.size
        self.P, self.q = r.P, r.q
        on_cones = sparse.hstack([-p.K, Matrix((p.e.size, r.q.size - p.g.size))])
        self.G = Matrix(sparse.vstack([sparse.diags(self.signs) @ r.K.tocsr()[self.rows], on_cones])).sorted_indices()
        self.h = np.r_[np.where(self.signs > 0, r.upper[self.rows], -r.lower[self.rows]), p.e]

    def recover(self, z: Vector, duals: Vector) -> Point:
        summed = np.zeros(self.ranged.lower.size)
        np.add.at(summed, self.rows, self.signs * duals[: self.rows.size])
        return replace(self.ranged.recover(z, summed), v=-duals[self.rows.size :])
