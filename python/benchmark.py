"""Measures the installed package.

benchmark.py memory               resident memory over 100,000 solves (Linux)
benchmark.py steps FOLDER...      update and solve beside OSQP, on problems that differ in their vectors
benchmark.py go BINARY PROBLEM    time and bits beside the command
benchmark.py interrupt PROBLEM    the delay of Ctrl-C
"""

import json
import os
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse as sp

import blockqp

TOLERANCE = {"eps_abs": 1e-6, "eps_rel": 0}


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def memory() -> None:
    rng = np.random.default_rng(0)
    problem = {"H": np.eye(10) + 1, "lb": np.zeros(10)}
    solver = blockqp.Solver(**problem)
    for count in range(1, 100_001):
        if count % 4:
            solver.update(g=rng.standard_normal(10))
            solver.solve()
        else:
            blockqp.solve(**problem, g=rng.standard_normal(10))
        if count % 10_000 == 0:
            pages = int(Path("/proc/self/statm").read_text().split()[1])
            print(f"{count} solves: {pages * os.sysconf('SC_PAGE_SIZE') / 1e6:.1f} MB")


def steps(*folders: str) -> None:
    """Takes problems with H, g, C and u, and perhaps l. Only the steps after the first are timed."""
    import osqp

    first, *rest = problems = [blockqp.read(folder) for folder in folders]
    vectors = [name for name in "glu" if any(not np.array_equal(p.get(name), first.get(name)) for p in rest)]
    changes = [{name: p[name] for name in vectors} for p in problems]

    def run(solver: Any, names: dict[str, str], check: Callable[[Any], bool], **options: bool) -> float:
        renamed = [{names.get(name, name): value for name, value in change.items()} for change in changes[1:]]
        results = [solver.solve(**options)]
        taken = seconds(lambda: results.extend(solver.update(**c) or solver.solve(**options) for c in renamed))
        assert all(map(check, results))
        return taken / len(renamed)

    def theirs() -> float:
        solver, lower = osqp.OSQP(), first.get("l", np.full(first["u"].size, -np.inf))
        P, A = sp.csc_matrix(first["H"]), sp.csc_matrix(first["C"])
        solver.setup(P, first["g"], A, lower, first["u"], verbose=False, max_iter=10**6, **TOLERANCE)
        return run(solver, {"g": "q"}, lambda r: r.info.status == "solved", raise_error=False)

    def ours() -> float:
        return run(blockqp.Solver(**first, **TOLERANCE), {}, lambda r: r.status == "solved")

    mine, other = map(statistics.median, zip(*[(ours(), theirs()) for _ in range(101)], strict=True))
    print(f"a step: blockqp {1e6 * mine:.1f} µs, OSQP {1e6 * other:.1f} µs, {other / mine:.2f} times as fast")


def go(binary: str, path: str) -> None:
    problem, times, results = blockqp.read(path), [], []
    with tempfile.TemporaryDirectory() as out:
        for _ in range(5):
            subprocess.run([binary, "solve", path, "--out", out], check=True, capture_output=True)
            reported = json.loads(Path(out, "result.json").read_text())["seconds"]
            taken = seconds(lambda: results.append(blockqp.solve(**problem)))
            times.append((taken, reported["setup"] + reported["solve"]))
        same = np.array_equal(scipy.io.mmread(Path(out, "x.mtx")).ravel(), results[0].x)
    mine, other = map(statistics.median, zip(*times, strict=True))
    print(f"Python {mine:.3f} s, Go {other:.3f} s, ratio {mine / other:.3f}; the same bits: {same}")


def interrupt(path: str) -> None:
    problem = blockqp.read(path)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for after in 0.05, 0.2, 0.5, 1:
        timer, began = threading.Timer(after, os.kill, (os.getpid(), signal.SIGINT)), time.perf_counter()
        try:
            timer.start()
            blockqp.solve(**problem, eps_abs=0, eps_rel=0)
            timer.cancel()
        except KeyboardInterrupt:
            print(f"Ctrl-C after {after} s ended the solve {time.perf_counter() - began - after:.3f} s later")


if __name__ == "__main__":
    benchmarks = {run.__name__: run for run in (memory, steps, go, interrupt)}
    if len(sys.argv) < 2 or sys.argv[1] not in benchmarks:
        sys.exit(__doc__)
    benchmarks[sys.argv[1]](*sys.argv[2:])
