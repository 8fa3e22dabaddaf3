"""The peers. Each returns its last point, whatever its own status, and its seconds.

The seconds cover set-up and solve but not the rewriting of the problem, and come from the
solver's own clock where it has one.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from time import perf_counter

import clarabel
import numpy as np
import osqp
import scs
from active_set import Daqp, Highs, is_plain, suits_daqp
from cones import each_cone, triangles_by_rows
from folder import Point, Problem
from optimality import Tolerance
from scipy import sparse
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import Lasso
from sksparse.cholmod import cho_factor
from standard import Conic, Ranged
from threadpoolctl import threadpool_limits

UNLIMITED = 2**30  # iterations, so that only time ends a run
NEVER_INFEASIBLE = 1e-15  # a certificate's tolerance, so that no false alarm ends a run
NONE = np.zeros(0)

# A solver's own test differs from ours, so one that fails is asked for more until it passes.
TIGHTENING = (1.0, 0.1, 0.01, 1e-3, 1e-4)


@dataclass(frozen=True)
class Peer:
    name: str
    solve: Callable[[Problem, Tolerance, float], tuple[Point, float]]
    factors: tuple[float, ...] = TIGHTENING  # on the tolerance, in the order to try


def new_osqp(form: Ranged, tolerance: Tolerance, limit: float, polishing: bool) -> osqp.OSQP:
    solver = osqp.OSQP()
    solver.setup(
        form.P, form.q, form.K, form.lower, form.upper,
        eps_abs=tolerance.absolute, eps_rel=tolerance.relative, polishing=polishing,
        eps_prim_inf=NEVER_INFEASIBLE, eps_dual_inf=NEVER_INFEASIBLE,
        max_iter=UNLIMITED, time_limit=limit, verbose=False,
    )
    return solver


def by_osqp(p: Problem, tolerance: Tolerance, limit: float) -> tuple[Point, float]:
    form = Ranged(p)
    answer = new_osqp(form, tolerance, limit, polishing=True).solve(raise_error=False)
    return form.recover(answer.x, answer.y), answer.info.run_time


def by_scs(backend: scs.LinearSolver, p: Problem, tolerance: Tolerance, limit: float) -> tuple[Point, float]:
    threadpool_limits(1, user_api="blas")  # on SCS's short passes, threads cost more than they save
    form = Conic(p)
    answer = scs.SCS(
        {"P": form.P, "c": form.q, "A": form.G, "b": form.h}, {"z": form.equalities, "l": form.inequalities},
        linear_solver=backend, eps_abs=tolerance.absolute, eps_rel=tolerance.relative,
        eps_infeas=NEVER_INFEASIBLE, max_iters=UNLIMITED, time_limit_secs=limit, verbose=False,
    ).solve()
    milliseconds = answer["info"]["setup_time"] + answer["info"]["solve_time"]
    return form.recover(answer["x"], answer["y"]), milliseconds * 1e-3


def by_clarabel(p: Problem, tolerance: Tolerance, limit: float) -> tuple[Point, float]:
    form, settings = Conic(p), clarabel.DefaultSettings()
    settings.tol_feas = settings.tol_gap_abs = tolerance.absolute
    settings.tol_gap_rel = tolerance.relative
    settings.time_limit = limit
    settings.verbose = False
    cones = [clarabel.ZeroConeT(form.equalities), clarabel.NonnegativeConeT(form.inequalities)]
    for cone in each_cone(p.cones):
        if cone.type == "psd_cone":
            cones.append(clarabel.PSDTriangleConeT(cone.order))
        else:
            cones.append(clarabel.SecondOrderConeT(cone.size) if cone.type == "cone" else clarabel.ExponentialConeT())
    rows = triangles_by_rows(p.cones, form.equalities + form.inequalities, form.h.size)
    answer = clarabel.DefaultSolver(form.P, form.q, form.G[rows].sorted_indices(), form.h[rows], cones, settings).solve()
    return form.recover(np.asarray(answer.x), np.asarray(answer.z)[np.argsort(rows)]), answer.solve_time


def by_daqp(p: Problem, tolerance: Tolerance, limit: float) -> tuple[Point, float]:
    return Daqp(p).solve(p, tolerance)


def by_highs(solver: str, p: Problem, tolerance: Tolerance, limit: float) -> tuple[Point, float]:
    return Highs(p, tolerance, limit, solver).solve(p)


def by_scikit_learn(gram: bool, p: Problem, tolerance: Tolerance, limit: float) -> tuple[Point, float]:
    """scikit-learn divides the misfit by the rows, and forms a Gram matrix only from dense data."""
    data = p.F.toarray(order="F") if gram else p.F
    lasso = Lasso(p.weights[0] / p.y.size, fit_intercept=False, precompute=gram, copy_X=False,
                  tol=tolerance.relative, max_iter=UNLIMITED)
    warnings.simplefilter("ignore", ConvergenceWarning)
    start = perf_counter()
    lasso.fit(data, p.y)
    seconds = perf_counter() - start
    x = lasso.coef_
    w = np.where(x != 0, np.copysign(p.weights, x), p.F.T @ (p.y - p.F @ x))
    return Point(x, NONE, NONE, w), seconds


def by_cholmod(p: Problem, tolerance: Tolerance, limit: float) -> tuple[Point, float]:
    matrix = sparse.csc_array(p.H)
    start = perf_counter()
    x = cho_factor(matrix).solve(-p.g)
    seconds = perf_counter() - start
    return Point(x, NONE, NONE, np.zeros_like(x)), seconds


# scikit-learn measures its gap against |y|^2, so a looser setting than ours may do.
LASSO_FACTORS = (100.0, 10.0, *TIGHTENING)

CLARABEL = Peer("clarabel", by_clarabel)
GENERAL = [
    Peer("osqp", by_osqp),
    Peer("scs", partial(by_scs, scs.LinearSolver.AUTO)),
    Peer("scs-cg", partial(by_scs, scs.LinearSolver.CPU_INDIRECT)),
    CLARABEL,
]
LASSO = Peer("sklearn", partial(by_scikit_learn, False), LASSO_FACTORS)
TALL_LASSO = Peer("sklearn-gram", partial(by_scikit_learn, True), LASSO_FACTORS)
CHOLMOD = Peer("cholmod", by_cholmod, (1.0,))
DAQP = Peer("daqp", by_daqp)
HIGHS = Peer("highs", partial(by_highs, "choose"))  # the dual simplex method, or for a QP an active-set method
HIGHS_INTERIOR = Peer("highs-ipm", partial(by_highs, "ipm"))
ALL = [*GENERAL, LASSO, TALL_LASSO, CHOLMOD, DAQP, HIGHS, HIGHS_INTERIOR]


def peers_for(p: Problem) -> list[Peer]:
    """The specialists if the problem has any, and otherwise the general solvers."""
    if p.cones:
        return [CLARABEL]
    if p.constrained and is_plain(p) and not p.H.nnz:
        return [HIGHS, HIGHS_INTERIOR, CLARABEL]
    if p.constrained:
        return [*GENERAL, DAQP, HIGHS] if suits_daqp(p) else GENERAL
    if not p.y.size and not p.weights.any():
        return [CHOLMOD]
    if p.H.nnz or p.g.any() or p.weights.min() != p.weights.max() or not p.weights.any():
        return GENERAL
    return [LASSO, TALL_LASSO] if p.y.size > 10 * p.g.size else [LASSO]
