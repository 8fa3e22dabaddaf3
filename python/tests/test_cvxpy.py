import cvxpy as cp
import numpy as np
import pytest
from numpy.testing import assert_allclose

from blockqp.cvxpy import BLOCKQP


def test_a_quadratic_with_bounds_and_duals() -> None:
    x = cp.Variable(3, bounds=[0, None])
    rows = [cp.sum(x) == 1, x[0] <= 0.25]
    problem = cp.Problem(cp.Minimize(cp.sum_squares(x - [2, 1, -1]) / 2 + 7), rows)
    problem.solve(solver=BLOCKQP())
    assert_allclose(x.value, [0.25, 0.75, 0], atol=1e-7)
    assert_allclose([row.dual_value for row in rows], [0.25, 1.5], atol=1e-6)
    assert problem.solution.opt_val == pytest.approx(9.0625)
    assert problem.solver_stats.extra_stats.status == "solved" and problem.solver_stats.solve_time >= 0


def test_every_cone_at_once() -> None:
    x, p, X, t = cp.Variable(2), cp.Variable(3), cp.Variable((3, 3), symmetric=True), cp.Variable()
    M = np.array([[2.0, 1, 0], [1, 3, -2], [0, -2, 1]])
    rows = [cp.norm(x) <= 1, cp.sum(p) == 1, X >> 0, cp.trace(X) == 1, cp.PowCone3D(16.0, 1.0, t, 0.25)]
    gain = x @ [3, 4] + cp.sum(cp.entr(p)) - cp.trace(M @ X) + t
    least = np.linalg.eigvalsh(M)[0]
    assert cp.Problem(cp.Maximize(gain), rows).solve(solver=BLOCKQP()) == pytest.approx(5 + np.log(3) - least + 2)
    assert_allclose(rows[2].dual_value, M - least * np.eye(3), atol=1e-4)


def test_certificates_and_limits() -> None:
    x, A, b = cp.Variable(2), np.array([[1, 0], [0, 1], [-1, -1]]), np.array([0, 0, -1])
    row = A @ x <= b
    assert cp.Problem(cp.Minimize(0), [row]).solve(solver=BLOCKQP()) == np.inf
    assert_allclose(row.dual_value / row.dual_value[0], 1, atol=1e-5)
    assert b @ row.dual_value < 0
    assert cp.Problem(cp.Minimize(cp.sum(x)), [x <= 1]).solve(solver=BLOCKQP()) == -np.inf
    problem = cp.Problem(cp.Minimize(cp.sum(x)), [cp.norm(x) <= 1])
    with pytest.warns(UserWarning):
        problem.solve(solver=BLOCKQP(), max_iter=1)
    assert problem.status == cp.USER_LIMIT
    with pytest.raises(cp.SolverError, match="integer"):
        cp.Problem(cp.Minimize(cp.abs(cp.Variable(integer=True)))).solve(solver=BLOCKQP())


def test_parameters_reuse_the_solver() -> None:
    x, target, slope, floor = cp.Variable(2), cp.Parameter(2), cp.Parameter(), cp.Parameter()
    y = cp.Variable(bounds=[floor, None])
    problem = cp.Problem(cp.Minimize(cp.sum_squares(x - target) + y), [slope * x <= 1])
    solvers = []
    for k, warm in enumerate([True, True, False], 1):
        target.value, slope.value, floor.value = np.array([5, -k]), k, k
        problem.solve(solver=BLOCKQP(), warm_start=warm)
        assert_allclose([*x.value, y.value], [1 / k, -k, k], atol=1e-6)
        solvers.append(problem._solver_cache["BLOCKQP"].solver)
    assert solvers[0] is solvers[1] is solvers[2]
    problem.solve(solver=BLOCKQP(method="split"))
    assert problem.solver_stats.extra_stats.method == "split"
