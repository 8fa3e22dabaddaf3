"""Update plus Solve against OSQP's update and warm start, on problems that share their matrices.

Both are timed over every step but the first, and both must pass the same test at every step.
"""

from itertools import pairwise
from pathlib import Path
from time import perf_counter

import numpy as np
from folder import read_point, read_problem
from optimality import Tolerance, passes
from solvers import TIGHTENING, new_osqp
from standard import Ranged
from trial import INACCURATE, SCRATCH, TIMED_OUT, Outcome, go_program

TOLERANCE = Tolerance(1e-6, 0.0)  # that of instance.SequenceOptions
ROUNDS = 20  # of which the fastest counts

# With polishing, a much looser setting may still give an answer that passes.
FACTORS = (1e3, 100.0, 10.0, *TIGHTENING)


def replay_osqp(forms: list[Ranged], factor: float, polishing: bool, limit: float) -> Outcome:
    """The time is OSQP's own count, which leaves out Python. Testing waits, to leave its cache warm."""
    solver = new_osqp(forms[0], TOLERANCE.times(factor), limit, polishing)
    solver.solve(raise_error=False)
    seconds, answers = 0.0, []
    for old, form in pairwise(forms):
        changes = {} if np.array_equal(old.q, form.q) else {"q": form.q}
        if not (np.array_equal(old.lower, form.lower) and np.array_equal(old.upper, form.upper)):
            changes |= {"l": form.lower, "u": form.upper}
        solver.update(**changes)
        answer = solver.solve(raise_error=False)
        seconds += answer.info.run_time
        if seconds >= limit:
            return TIMED_OUT
        answers.append((form, answer.x.copy(), answer.y.copy()))
    passed = all(passes(form.problem, form.recover(z, duals), TOLERANCE) for form, z, duals in answers)
    return Outcome(seconds) if passed else INACCURATE


def best_osqp(forms: list[Ranged], polishing: bool, limit: float) -> Outcome:
    """Repeats the loosest setting that passes."""
    for factor in FACTORS:
        outcome = replay_osqp(forms, factor, polishing, limit)
        if outcome != INACCURATE:
            break
    end = perf_counter() + limit
    for _ in range(ROUNDS - 1):
        if outcome.seconds is None or perf_counter() > end:
            break
        again = replay_osqp(forms, factor, polishing, limit)
        if again.seconds is not None and again.seconds < outcome.seconds:
            outcome = again
    return outcome


def compare_sequence(folder: Path, limit: float) -> tuple[Outcome, dict[str, Outcome]]:
    out = SCRATCH / "steps"
    ours = Outcome(float(go_program("harness", "-rounds", ROUNDS, "resolve", folder, out)))
    steps = {path.name: read_problem(path) for path in sorted(folder.iterdir()) if path.is_dir()}
    if not all(passes(p, read_point(out / name, p), TOLERANCE) for name, p in steps.items()):
        ours = INACCURATE
    forms = [Ranged(p) for p in steps.values()]
    if any(form.K.shape != forms[0].K.shape or (form.K != forms[0].K).nnz for form in forms):
        raise ValueError(f"{folder}: OSQP needs the same variables to have bounds at every step")
    return ours, {"osqp": best_osqp(forms, False, limit), "osqp-polish": best_osqp(forms, True, limit)}
