"""A solver for large sparse convex problems:

    minimize    ½xᵀHx + gᵀx + ½‖Fx − y‖² + Σθᵢ(xᵢ) + Σφₖ((Kx + e)ₖ) + constant
    subject to  Ax = b,  l ≤ Cx ≤ u,  lb ≤ x ≤ ub

The modules blockqp.cvxpy, blockqp.pulp and blockqp.sklearn connect it to those packages.
"""

from ._files import read, write
from ._result import Progress, Result
from ._solver import Solver, solve
from ._study import analyze, expect

__all__ = ["Progress", "Result", "Solver", "analyze", "expect", "read", "solve", "write"]
