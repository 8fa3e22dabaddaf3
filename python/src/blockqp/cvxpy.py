"""blockqp as a solver for CVXPY: `problem.solve(solver=BLOCKQP(), eps_abs=1e-8)`."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any, ClassVar

import numpy as np
import scipy.sparse as sp
from cvxpy import settings
from cvxpy.constraints import SOC, ExpCone, PowCone3D, SvecPSD
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.utilities.psd_utils import TriangleKind

from ._result import Result
from ._solver import Solver
from ._types import Method, Term

__all__ = ["BLOCKQP"]

_STATUSES = {
    "solved": settings.OPTIMAL,
    "primal_infeasible": settings.INFEASIBLE,
    "dual_infeasible": settings.UNBOUNDED,
    "iteration_limit": settings.USER_LIMIT,
    "time_limit": settings.USER_LIMIT,
    "interrupted": settings.USER_LIMIT,
}
# On a curved cone x has half the digits of the objective, and CVXPY's users expect four of them.
_TOLERANCE = 1e-8
# A run that stalls within so many tolerances still meets the library's usual one. It is inaccurate, not a failure.
_INACCURATE = 100


class BLOCKQP(ConicSolver):
    """Takes quadratic objectives, bounds and every cone, and no integer variables.

    Further arguments of `Problem.solve` are the options of `blockqp.solve`, but both tolerances are
    1e-8 by default. The `blockqp.Result` is `problem.solver_stats.extra_stats`.
    """

    MIP_CAPABLE = False
    BOUNDED_VARIABLES = True
    SUPPORTED_CONSTRAINTS: ClassVar = [*ConicSolver.SUPPORTED_CONSTRAINTS, SOC, SvecPSD, ExpCone, PowCone3D]
    EXP_CONE_ORDER: ClassVar = [0, 1, 2]
    PSD_TRIANGLE_KIND = TriangleKind.LOWER
    PSD_SQRT2_SCALING = True

    def __init__(self, *, method: Method = "auto") -> None:
        """`method` is given here, since `Problem.solve` has an argument of that name."""
        super().__init__()
        self._method = method

    # CVXPY compiles a problem anew, and drops its solver, when it is given one that is not equal.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, BLOCKQP) and other._method == self._method

    def __hash__(self) -> int:
        return hash(self._method)

    def name(self) -> str:
        return "BLOCKQP"

    def import_solver(self) -> None:
        """The solver is this package."""

    def supports_quad_obj(self) -> bool:
        return True

    def cite(self, data: dict[str, Any]) -> str:
        return "@misc{blockqp,\n  title = {blockqp: a solver for large sparse convex problems}\n}\n"

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: dict[str, Any] | None = None,
    ) -> Result:
        problem = _problem_of(data)
        defaults = {"eps_abs": _TOLERANCE, "eps_rel": _TOLERANCE, "at_unit_size": "eps_abs" not in solver_opts}
        options = {**defaults, "method": self._method, **solver_opts, "verbose": bool(verbose)}
        options.pop("use_quad_obj", None)  # CVXPY's own
        cache = {} if solver_cache is None else solver_cache
        kept = cache.get(self.name())
        if kept is not None and kept.suits(problem, options):
            kept.update(problem)
        else:
            kept = cache[self.name()] = _Kept(Solver(**problem, **options), problem, options)
        return kept.solver.solve(warm_start=warm_start or "start" in options)

    def invert(self, solution: Result, inverse_data: Any) -> Solution:
        status = _STATUSES.get(solution.status, settings.SOLVER_ERROR)
        if solution.status == "stalled" and solution.distance <= _INACCURATE:
            status = settings.OPTIMAL_INACCURATE
        stats = {
            settings.SETUP_TIME: solution.seconds["setup"],
            settings.SOLVE_TIME: solution.seconds["solve"],
            settings.NUM_ITERS: solution.iterations,
            settings.EXTRA_STATS: solution,
        }
        if status in settings.SOLUTION_PRESENT:
            value = solution.objective + inverse_data[settings.OFFSET]
            duals = self._duals(inverse_data, solution.mu, solution.nu, solution.v)
            return Solution(status, value, {inverse_data[self.VAR_ID]: solution.x}, duals, stats)
        ray = solution.ray_mu, solution.ray_nu, solution.ray_v
        has_ray = any(part.size for part in ray)
        return failure_solution(status, stats, self._duals(inverse_data, *ray) if has_ray else {})

    def _duals(self, inverse_data: Any, *multipliers: np.ndarray) -> dict[int, Any]:
        constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
        negated = 0 - np.concatenate(multipliers)
        return dict(utilities.get_dual_values(negated, utilities.extract_dual_value, constraints))


@dataclass
class _Kept:
    """A solver, with what it was last given."""

    solver: Solver
    problem: dict[str, Any]
    options: dict[str, Any]

    def suits(self, problem: dict[str, Any], options: dict[str, Any]) -> bool:
        def shapes(data: dict[str, Any]) -> dict[str, object]:
            return {name: getattr(value, "shape", ()) for name, value in data.items()}

        def is_unchanged(name: str) -> bool:
            return np.isscalar(options[name]) and _equal(options[name], self.options[name])

        same_options = options.keys() == self.options.keys() and all(map(is_unchanged, options))
        return same_options and shapes(problem) == shapes(self.problem)

    def update(self, problem: dict[str, Any]) -> None:
        """Passes only what differs, since a new matrix costs a factorization."""
        self.solver.update(**{name: new for name, new in problem.items() if not _equal(new, self.problem[name])})
        self.problem = problem


def _equal(a: Any, b: Any) -> bool:
    if sp.issparse(a):
        return all(np.array_equal(getattr(a, part), getattr(b, part)) for part in ("indptr", "indices", "data"))
    return a == b if isinstance(a, list) else np.array_equal(a, b)


def _problem_of(data: dict[str, Any]) -> dict[str, Any]:
    """CVXPY has Ax + s = b, with s zero, then not negative, and then in the cones."""
    dims, rows, b = data[ConicSolver.DIMS], sp.csr_array(data[settings.A]), np.atleast_1d(data[settings.B])
    equalities, linear = dims.zero, dims.zero + dims.nonneg
    problem = {"g": data[settings.C], "lb": data[settings.LOWER_BOUNDS], "ub": data[settings.UPPER_BOUNDS]}
    if settings.P in data:
        problem["H"] = sp.csr_array(data[settings.P] + data[settings.P].T) / 2
    if dims.zero:
        problem |= {"A": rows[:equalities], "b": b[:equalities]}
    if dims.nonneg:
        problem |= {"C": rows[equalities:linear], "u": b[equalities:linear]}
    if linear < b.size:
        problem |= {"K": -rows[linear:], "e": b[linear:], "row_terms": list(_terms_of(dims))}
    return {name: value for name, value in problem.items() if value is not None}


def _terms_of(dims: Any) -> Iterator[Term]:
    cones: list[Term] = [{"type": "cone", "size": int(size)} for size in dims.soc]
    cones += [{"type": "psd_cone", "size": int(order * (order + 1) // 2)} for order in dims.psd]
    cones += [{"type": "exp_cone", "size": 3} for _ in range(dims.exp)]
    cones += [{"type": "power_cone", "size": 3, "alpha": float(alpha)} for alpha in dims.p3d]
    offset = 0
    for cone, run in groupby(cones):
        count = len(list(run))
        yield {**cone, "offset": offset, "count": count}
        offset += count * cone["size"]
