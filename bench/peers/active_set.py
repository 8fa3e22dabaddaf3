"""DAQP and HiGHS, which take bounds apart from rows, and problems without F or terms."""

import daqp
import highspy
import numpy as np
from folder import Point, Problem
from numpy.typing import NDArray
from optimality import Tolerance
from scipy import sparse

DENSE_ENTRIES = 1e6  # the most that DAQP is given
DAQP_INFINITY = 1e30
DAQP_ACTIVE, DAQP_LOWER, DAQP_EQUALITY = 1, 2, 5  # its flags for a constraint
HIGHS_LEAST_TOLERANCE = 1e-10


def is_plain(p: Problem) -> bool:
    return not (p.y.size or p.weights.any() or p.cones)


def suits_daqp(p: Problem) -> bool:
    return is_plain(p) and p.H.nnz > 0 and p.g.size * (p.g.size + p.b.size + p.l.size) <= DENSE_ENTRIES


class Daqp:
    """The dense matrices of a problem, for solves with its own vectors or with others."""

    def __init__(self, p: Problem) -> None:
        self.H, self.rows = p.H.toarray(order="C"), sparse.vstack([p.A, p.C]).toarray(order="C")
        self.bounds = p.g.size if p.bounded.any() else 0
        self.duals = np.zeros(self.bounds + self.rows.shape[0])

    def flags(self, fixed: NDArray[np.bool_], warm: bool) -> NDArray[np.int32]:
        start = DAQP_ACTIVE * (self.duals != 0) + DAQP_LOWER * (self.duals < 0) if warm else 0
        return np.where(fixed, DAQP_EQUALITY, start).astype(np.int32)

    def solve(self, p: Problem, tolerance: Tolerance, warm: bool = False) -> tuple[Point, float]:
        """A warm solve starts from the last active set. Its set-up is not charged, as the C library would keep it."""
        lower = np.r_[p.lb[: self.bounds], p.b, p.l].clip(min=-DAQP_INFINITY)
        upper = np.r_[p.ub[: self.bounds], p.b, p.u].clip(max=DAQP_INFINITY)
        x, _, _, info = daqp.solve(self.H, p.g, self.rows, upper, lower, self.flags(lower == upper, warm),
                                   primal_tol=tolerance.absolute)
        self.duals = np.array(info["lam"])
        w, mu, nu = np.split(self.duals, [self.bounds, self.bounds + p.b.size])
        point = Point(np.array(x), -mu, -nu, w if self.bounds else np.zeros(p.g.size))
        return point, info["solve_time"] + (0.0 if warm else info["setup_time"])


class Highs:
    """A model in HiGHS, which keeps what it can between solves."""

    def __init__(self, p: Problem, tolerance: Tolerance, limit: float, solver: str = "choose") -> None:
        self.highs, accuracy = highspy.Highs(), max(tolerance.absolute, HIGHS_LEAST_TOLERANCE)
        options = {
            "output_flag": False, "time_limit": limit, "solver": solver,
            "primal_feasibility_tolerance": accuracy, "dual_feasibility_tolerance": accuracy,
            "ipm_optimality_tolerance": max(tolerance.relative, HIGHS_LEAST_TOLERANCE),
            "qp_regularization_value": accuracy / 10,
        }
        for name, value in options.items():
            self.highs.setOptionValue(name, value)
        model, rows = highspy.HighsModel(), sparse.vstack([p.A, p.C], format="csc")
        lp, lower = model.lp_, sparse.tril(p.H, format="csc")
        lp.num_row_, lp.num_col_ = rows.shape
        lp.col_cost_, lp.col_lower_, lp.col_upper_ = p.g, p.lb, p.ub
        lp.row_lower_, lp.row_upper_ = np.r_[p.b, p.l], np.r_[p.b, p.u]
        lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = rows.indptr, rows.indices, rows.data
        if lower.nnz:
            h = model.hessian_
            h.dim_, h.start_, h.index_, h.value_ = p.g.size, lower.indptr, lower.indices, lower.data
        self.highs.passModel(model)

    def update(self, p: Problem) -> None:
        columns = np.arange(p.g.size)
        self.highs.changeColsCost(columns.size, columns, p.g)
        self.highs.changeColsBounds(columns.size, columns, p.lb, p.ub)
        for row, bounds in enumerate(zip(np.r_[p.b, p.l], np.r_[p.b, p.u])):
            self.highs.changeRowBounds(row, *bounds)

    def solve(self, p: Problem) -> tuple[Point, float]:
        before = self.highs.getRunTime()
        self.highs.run()
        seconds, answer = self.highs.getRunTime() - before, self.highs.getSolution()
        mu, nu = np.split(np.array(answer.row_dual), [p.b.size])
        return Point(np.array(answer.col_value), mu, nu, -np.array(answer.col_dual)), seconds
