"""Times one solver on one problem, and tests its answer."""

import json
import multiprocessing
import os
import resource
import subprocess
import sys
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path

from folder import Problem, read_point
from optimality import Tolerance, passes
from solvers import Peer

SCRATCH = Path(os.environ["BLOCKQP_SCRATCH"])  # bench/compare builds the Go programs there

# A peer's clock does not stop its set-up, so its process is ended at the limit plus these seconds,
# which are for rewriting the problem and testing the answer.
GRACE = 20.0
MEMORY_SHARE = 0.75  # of the machine's, past which a peer fails before the system must step in


@dataclass(frozen=True)
class Outcome:
    """The seconds to an answer that passed, or else why there was none."""

    seconds: float | None = None
    failure: str = ""

    def __str__(self) -> str:
        return self.failure or f"{self.seconds:.3g}"


TIMED_OUT, INACCURATE, CRASHED = Outcome(failure="limit"), Outcome(failure="inexact"), Outcome(failure="error")


def go_program(name: str, *args: str | float | Path, check: bool = True) -> str:
    command = [str(SCRATCH / name), *map(str, args)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode and (check or not done.stdout):
        raise ValueError(done.stderr.strip())
    return done.stdout


def try_blockqp(folder: Path, p: Problem, tolerance: Tolerance, limit: float) -> Outcome:
    out = SCRATCH / "result"
    result = json.loads(go_program(
        "blockqp", "solve", folder, "--json", "--out", out, "--time-limit", f"{limit:f}s",
        "--eps-abs", tolerance.absolute, "--eps-rel", tolerance.relative, check=False,
    ))
    if result["status"] != "solved":
        return TIMED_OUT if result["status"] == "time_limit" else Outcome(failure=result["status"])
    if not passes(p, read_point(out, p), tolerance):
        return INACCURATE
    return Outcome(result["seconds"]["setup"] + result["seconds"]["solve"])


def try_peer(peer: Peer, p: Problem, tolerance: Tolerance, limit: float) -> Outcome:
    """Only the run that passes is charged."""
    for factor in peer.factors:
        outcome = run_apart(peer, factor, p, tolerance, limit)
        if outcome != INACCURATE:
            return outcome
    return INACCURATE


def run_apart(peer: Peer, factor: float, p: Problem, tolerance: Tolerance, limit: float) -> Outcome:
    """Runs in a process of its own, which can be stopped and may crash."""

    def child(pipe: Connection) -> None:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if sys.platform == "linux":
            allowed = int(MEMORY_SHARE * os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
            resource.setrlimit(resource.RLIMIT_DATA, (allowed, allowed))
        point, seconds = peer.solve(p, tolerance.times(factor), limit)
        pipe.send(TIMED_OUT if seconds >= limit else Outcome(seconds) if passes(p, point, tolerance) else INACCURATE)

    receiver, sender = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.get_context("fork").Process(target=child, args=(sender,), name=peer.name)
    process.start()
    sender.close()
    try:
        outcome: Outcome = receiver.recv() if receiver.poll(limit + GRACE) else TIMED_OUT
    except EOFError:
        outcome = CRASHED
    finally:
        process.kill()
        process.join()
    return outcome
