"""Cold solves and re-solves in a running process, on problems that share their matrices.

Each solver is timed over every step but the first, and must pass the same test at each of them. A
peer's time is its own count, which leaves out Python. Testing waits, to leave its cache warm.
"""

import ctypes
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import pairwise
from pathlib import Path
from time import perf_counter
from typing import TypeAlias

import numpy as np
from active_set import Daqp, Highs, is_plain, suits_daqp
from folder import Point, Problem, read_point, read_problem
from optimality import Tolerance, passes
from solvers import TIGHTENING, new_osqp
from standard import Ranged
from table import Row
from trial import INACCURATE, SCRATCH, TIMED_OUT, Outcome, go_program

TOLERANCE = Tolerance(1e-6, 0.0)  # that of instance.SequenceOptions
ROUNDS = 20  # of which the fastest counts

# With polishing or an active set, a much looser setting may still give an answer that passes.
FACTORS = (1e3, 100.0, 10.0, *TIGHTENING)

# A replay gives the answer and the seconds of each step but the first.
Answers: TypeAlias = Iterator[tuple[Point, float]]
Replay: TypeAlias = Callable[[list[Ranged], Tolerance, float], Answers]


def cold_osqp(forms: list[Ranged], tolerance: Tolerance, limit: float) -> Answers:
    for form in forms[1:]:
        answer = new_osqp(form, tolerance, limit, polishing=True).solve(raise_error=False)
        yield form.recover(answer.x, answer.y), answer.info.run_time


def warm_osqp(polishing: bool, forms: list[Ranged], tolerance: Tolerance, limit: float) -> Answers:
    solver = new_osqp(forms[0], tolerance, limit, polishing)
    solver.solve(raise_error=False)
    for old, form in pairwise(forms):
        changes = {} if np.array_equal(old.q, form.q) else {"q": form.q}
        if not (np.array_equal(old.lower, form.lower) and np.array_equal(old.upper, form.upper)):
            changes |= {"l": form.lower, "u": form.upper}
        solver.update(**changes)
        answer = solver.solve(raise_error=False)
        yield form.recover(answer.x, answer.y), answer.info.run_time


def replay_daqp(warm: bool, forms: list[Ranged], tolerance: Tolerance, limit: float) -> Answers:
    solver = Daqp(forms[0].problem)
    solver.solve(forms[0].problem, tolerance)
    for form in forms[1:]:
        yield solver.solve(form.problem, tolerance, warm)


def cold_highs(forms: list[Ranged], tolerance: Tolerance, limit: float) -> Answers:
    for form in forms[1:]:
        yield Highs(form.problem, tolerance, limit).solve(form.problem)


def warm_highs(forms: list[Ranged], tolerance: Tolerance, limit: float) -> Answers:
    solver = Highs(forms[0].problem, tolerance, limit)
    solver.solve(forms[0].problem)
    for form in forms[1:]:
        solver.update(form.problem)
        yield solver.solve(form.problem)


REPLAYS: dict[str, dict[str, Replay]] = {
    "cold": {"osqp": cold_osqp, "daqp": partial(replay_daqp, False), "highs": cold_highs},
    "warm": {"osqp": partial(warm_osqp, False), "osqp-polish": partial(warm_osqp, True),
             "daqp": partial(replay_daqp, True), "highs": warm_highs},
}


@contextmanager
def silenced() -> Iterator[None]:
    """OSQP reports on its polishing even when told to be silent, through the C library's own output."""
    sys.stdout.flush()
    saved = os.dup(1)
    with open(os.devnull, "w") as null:
        os.dup2(null.fileno(), 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        ctypes.CDLL(None).fflush(None)
        os.dup2(saved, 1)
        os.close(saved)


def time_round(replay: Replay, forms: list[Ranged], factor: float, limit: float) -> Outcome:
    total, points = 0.0, []
    with silenced():
        for point, seconds in replay(forms, TOLERANCE.times(factor), limit):
            total += seconds
            if total >= limit:
                return TIMED_OUT
            points.append(point)
    passed = all(passes(form.problem, point, TOLERANCE) for form, point in zip(forms[1:], points))
    return Outcome(total / len(points)) if passed else INACCURATE


def best_round(replay: Replay, forms: list[Ranged], limit: float) -> Outcome:
    """Repeats the loosest setting that passes."""
    for factor in FACTORS:
        outcome = time_round(replay, forms, factor, limit)
        if outcome != INACCURATE:
            break
    end = perf_counter() + limit
    for _ in range(ROUNDS - 1):
        if outcome.seconds is None or perf_counter() > end:
            break
        again = time_round(replay, forms, factor, limit)
        if again.seconds is not None and again.seconds < outcome.seconds:
            outcome = again
    return outcome


def time_blockqp(start: str, folder: Path, steps: dict[str, Problem]) -> Outcome:
    out = SCRATCH / "steps"
    seconds = float(go_program("harness", "-rounds", ROUNDS, start, folder, out))
    passed = all(passes(p, read_point(out / name, p), TOLERANCE) for name, p in steps.items())
    return Outcome(seconds) if passed else INACCURATE


def compare_sequence(folder: Path, peers: list[str], limit: float) -> Iterator[Row]:
    """Gives the mean seconds of a step, from cold and warm."""
    steps = {path.name: read_problem(path) for path in sorted(folder.iterdir()) if path.is_dir()}
    forms = [Ranged(p) for p in steps.values()]
    for start, replays in REPLAYS.items():
        ours, first = time_blockqp(start, folder, steps), forms[0]
        if any(form.K.shape != first.K.shape or (form.K != first.K).nnz for form in forms):
            raise ValueError(f"{folder}: the peers need the same variables to have bounds at every step")
        applies = {"daqp": suits_daqp(first.problem), "highs": is_plain(first.problem)}
        theirs = {name: best_round(replay, forms, limit) for name, replay in replays.items()
                  if name.removesuffix("-polish") in peers and applies.get(name, True)}
        yield Row(f"{folder.resolve().name} {start}", ours, theirs, limit)
