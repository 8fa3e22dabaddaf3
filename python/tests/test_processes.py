"""Signals, threads and forks."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import blockqp
from problems import endless, planted

# Only a hang lasts this many seconds.
PATIENCE = 120
posix = pytest.mark.skipif(os.name != "posix", reason="needs fork and kill")
inherited: list[blockqp.Solver] = []


def interrupt(call: Callable[[], object]) -> None:
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
            call()
    finally:
        signal.signal(signal.SIGINT, previous)


@posix
@pytest.mark.parametrize("n", [6, 600])
def test_ctrl_c_ends_a_solve(n: int) -> None:
    solver = blockqp.Solver(**endless(n))
    interrupt(solver.solve)
    solver.update(constant=1)  # it is no longer busy


@posix
def test_ctrl_c_ends_a_study() -> None:
    interrupt(lambda: blockqp.expect(**planted()[0], blocks=3, iterations=1000, replicas=10**9))


@pytest.mark.parametrize("n", [6, 600])
def test_two_threads_solve_at_once(n: int) -> None:
    both_inside = threading.Barrier(2, timeout=PATIENCE)

    def solve(_: int) -> blockqp.Result:
        return blockqp.solve(**endless(n), callback=lambda p: both_inside.wait() >= 0 and p.iteration == 5)

    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(solve, range(2))
    assert first.iterations == 5
    assert_array_equal(first.x, second.x)


def in_child(seed: int) -> tuple[blockqp.Result, np.ndarray]:
    problem = planted(seed=seed)[0]
    inherited[0].update(g=problem["g"], b=problem["b"])
    nested: list[blockqp.Result] = []
    blockqp.solve(**endless(6), callback=lambda _: nested.append(blockqp.solve(**problem)) is None)
    with pytest.raises(ValueError, match=r"^g: "):
        blockqp.solve(**problem | {"g": [1]})
    interrupt(blockqp.Solver(**endless(6)).solve)
    return nested[0], inherited[0].solve().x


@posix
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_pool_that_forks_after_a_solve() -> None:
    shared = planted()[0]
    inherited[:] = [blockqp.Solver(**shared)]
    inherited[0].solve()
    with multiprocessing.get_context("fork").Pool(2) as pool:
        answers = pool.map_async(in_child, [1, 2]).get(PATIENCE)
    for seed, (result, x) in enumerate(answers, 1):
        problem = planted(seed=seed)[0]
        assert_array_equal(result.x, blockqp.solve(**problem).x)
        assert_allclose(x, blockqp.solve(**shared | {"g": problem["g"], "b": problem["b"]}).x, atol=1e-6)
