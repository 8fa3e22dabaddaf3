"""Times blockqp beside other solvers in one run, and holds all to the same optimality test."""

import argparse
import json
import math
import shutil
import sys
import timeit
from collections.abc import Iterator
from functools import partial
from importlib.metadata import version
from pathlib import Path

import highspy
import solvers
import table
from folder import read_problem
from optimality import Tolerance
from scipy.io import mmread
from sequence import compare_sequence
from table import Row
from trial import SCRATCH, Outcome, go_program, try_blockqp, try_peer

DEFAULT_EPS = 1e-6
READ_ROUNDS = 3  # of which the fastest counts
PACKAGES = ("osqp", "scs", "clarabel", "scikit-learn", "scikit-sparse", "scipy", "highspy", "daqp")


class Options(argparse.Namespace):
    mode: str
    paths: list[Path]
    only: list[str]
    peers: list[str]
    scale: float
    seed: int
    eps: float | None
    limit: float
    csv: Path | None


def positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise ValueError
    return float(text)


def names(text: str) -> list[str]:
    return text.split(",")


def parse(instances: list[str]) -> Options:
    peers = [peer.name for peer in solvers.ALL]
    parser = argparse.ArgumentParser(prog="bench/compare", description=__doc__)
    add = parser.add_argument
    add("mode", nargs="?", default="solve", choices=MODES,
        help="cold solves (the default), the steps of a sequence in a running process, or reading files")
    add("paths", nargs="*", type=Path, metavar="PATH",
        help="your own problem folders, folders of steps, or .mtx, .mps and .lp files, in place of generated ones")
    add("--only", type=names, default=instances, metavar="A,B", help=f"some of {', '.join(instances)}")
    add("--peers", type=names, default=peers, metavar="A,B", help=f"some of {', '.join(peers)}")
    add("--scale", type=positive, default=1.0, help="the factor on the generated sizes (default 1)")
    add("--seed", type=int, default=1, help="the seed of the generated data (default 1)")
    add("--eps", type=positive, help=f"the tolerance of cold solves (default: the instance's own, or {DEFAULT_EPS})")
    add("--limit", type=positive, default=120.0, metavar="SECONDS", help="the time limit of each run (default 120)")
    add("--csv", type=Path, metavar="FILE", help="also write the table there, for bench/chart")
    options = parser.parse_intermixed_args(namespace=Options())
    for given, known in ((options.only, instances), (options.peers, peers)):
        if unknown := [name for name in given if name not in known]:
            parser.error(f"unknown name {unknown[0]!r}: the choices are {', '.join(known)}")
    return options


def generate(name: str, options: Options, ending: str = "") -> Path:
    path = SCRATCH / (name + ending)
    go_program("harness", "-scale", options.scale, "-seed", options.seed, "write", name, path)
    return path


def tolerances() -> dict[str, float]:
    return {kind["Name"]: kind["Tolerance"] for kind in json.loads(go_program("harness", "list"))}


def solve_row(folder: Path, eps: float, options: Options) -> Row:
    p, tolerance = read_problem(folder), Tolerance(eps, eps)
    ours = try_blockqp(folder, p, tolerance, options.limit)
    peers = [peer for peer in solvers.peers_for(p) if peer.name in options.peers]
    theirs = {peer.name: try_peer(peer, p, tolerance, options.limit) for peer in peers}
    return Row(folder.resolve().name, ours, theirs, options.limit)


def solve_rows(options: Options) -> Iterator[Row]:
    for folder in options.paths:
        yield solve_row(folder, options.eps or DEFAULT_EPS, options)
    for name in [] if options.paths else options.only:
        folder = generate(name, options)
        yield solve_row(folder, options.eps or tolerances()[name], options)
        shutil.rmtree(folder)


def sequence_rows(options: Options) -> Iterator[Row]:
    for folder in options.paths or [generate("sequence", options)]:
        yield from compare_sequence(folder, options.peers, options.limit)


def read_with_scipy(path: Path) -> None:
    mmread(str(path), spmatrix=True).tocsr()


def read_with_highs(path: Path) -> None:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    if highs.readModel(str(path)) == highspy.HighsStatus.kError:
        raise ValueError(f"HiGHS cannot read {path}")


def read_rows(options: Options) -> Iterator[Row]:
    generated = (("matrix", ".mtx"), ("plan", ".mps"), ("plan", ".lp"))
    for path in options.paths or (generate(name, options, ending) for name, ending in generated):
        is_matrix = ".mtx" in path.suffixes
        task, peer, read = ("read", "scipy", read_with_scipy) if is_matrix else ("load", "highs", read_with_highs)
        ours = float(go_program("harness", "-rounds", READ_ROUNDS, task, path))
        theirs = timeit.repeat(partial(read, path), repeat=READ_ROUNDS, number=1)
        yield Row(path.name, Outcome(ours), {peer: Outcome(min(theirs))}, options.limit)


MODES = {"solve": solve_rows, "sequence": sequence_rows, "read": read_rows}


def main() -> int:
    options = parse(list(tolerances()))
    print(go_program("blockqp", "version"), end="")
    print("peers   ", ", ".join(f"{name} {version(name)}" for name in PACKAGES), end="\n\n")
    print(table.heading(), flush=True)
    rows: list[Row] = []
    for row in MODES[options.mode](options):
        rows.append(row)
        print(row, flush=True)
        if options.csv:
            table.write_csv(options.csv, rows)
    print(f"\n{table.summary(rows)}")
    return 1 if any(row.ours.failure for row in rows) else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (OSError, ValueError) as error:
        sys.exit(f"bench/compare: {error}")
