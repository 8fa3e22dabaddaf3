"""Reads problem and result folders with SciPy, so that no check depends on blockqp's reader."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from cones import TYPES, Cones
from numpy.typing import NDArray
from scipy import sparse
from scipy.io import mmread

Vector: TypeAlias = NDArray[np.float64]
Matrix: TypeAlias = sparse.csc_matrix

INFINITE_BOUND = 1e20


@dataclass(frozen=True)
class Problem:
    """blockqp's model, with a weighted l1 norm and cones on rows as its only terms. Nothing is absent."""

    H: Matrix
    g: Vector
    F: Matrix
    y: Vector
    A: Matrix
    b: Vector
    C: Matrix
    l: Vector
    u: Vector
    lb: Vector
    ub: Vector
    weights: Vector
    K: Matrix
    e: Vector
    cones: list[Cones]

    @property
    def bounded(self) -> NDArray[np.bool_]:
        return np.isfinite(self.lb) | np.isfinite(self.ub)

    @property
    def constrained(self) -> bool:
        return bool(self.b.size or self.l.size or self.bounded.any())


@dataclass(frozen=True)
class Point:
    """A solution and its multipliers, in blockqp's signs."""

    x: Vector
    mu: Vector
    nu: Vector
    w: Vector
    v: Vector = field(default_factory=lambda: np.zeros(0))


def load(folder: Path, symbol: str) -> Matrix | None:
    present = {path.name: path for path in folder.iterdir()}  # matches case on every file system
    path = present.get(f"{symbol}.mtx") or present.get(f"{symbol}.mtx.gz")
    return None if path is None else Matrix(mmread(path, spmatrix=True), dtype=float)


def load_vector(folder: Path, symbol: str, size: int, default: float = 0.0) -> Vector:
    stored = load(folder, symbol)
    return np.full(size, default) if stored is None else stored.toarray().ravel()


def load_bound(folder: Path, symbol: str, size: int, default: float) -> Vector:
    bound = load_vector(folder, symbol, size, default)
    return np.where(np.abs(bound) < INFINITE_BOUND, bound, np.copysign(np.inf, bound))


def load_manifest(folder: Path) -> dict[str, Any]:
    path = folder / "problem.json"
    manifest: dict[str, Any] = json.loads(path.read_text(encoding="utf-8-sig")) if path.exists() else {}
    for key in ("maximize", "files"):
        if manifest.get(key):
            raise ValueError(f'{path}: the comparison does not take "{key}"')
    for key, types in (("terms", ("l1",)), ("row_terms", TYPES)):
        for term in manifest.get(key, []):
            if term["type"] not in types:
                raise ValueError(f"{path}: in {key} the comparison takes only {' and '.join(types)}, not {term['type']}")
    return manifest


def cones_of(terms: list[dict[str, Any]], rows: int) -> list[Cones]:
    def run(term: dict[str, Any]) -> Cones:
        offset, count = term.get("offset", 0), term.get("count", 1)
        return Cones(term["type"], offset, term.get("size", (rows - offset) // count), count)

    return [run(term) for term in terms]


def weights_of(terms: list[dict[str, Any]], size: int) -> Vector:
    weights = np.zeros(size)
    for term in terms:
        first = term.get("offset", 0)
        weights[first : first + term.get("size", size)] = term.get("weights", term.get("weight"))
    return weights


def read_problem(folder: Path) -> Problem:
    manifest = load_manifest(folder)
    stored = [load(folder, symbol) for symbol in "HFACK"]
    widths = [m.shape[1] for m in stored if m is not None]
    if not widths:
        raise ValueError(f"{folder} has none of H.mtx, F.mtx, A.mtx, C.mtx and K.mtx")
    n = widths[0]
    H, F, A, C, K = (Matrix((rows, n)) if m is None else m for m, rows in zip(stored, (n, 0, 0, 0, 0)))
    return Problem(
        H=H, g=load_vector(folder, "g", n),
        F=F, y=load_vector(folder, "y", F.shape[0]),
        A=A, b=load_vector(folder, "b", A.shape[0]),
        C=C, l=load_bound(folder, "l", C.shape[0], -np.inf), u=load_bound(folder, "u", C.shape[0], np.inf),
        lb=load_bound(folder, "lb", n, -np.inf), ub=load_bound(folder, "ub", n, np.inf),
        weights=weights_of(manifest.get("terms", []), n),
        K=K, e=load_vector(folder, "e", K.shape[0]), cones=cones_of(manifest.get("row_terms", []), K.shape[0]),
    )


def read_point(folder: Path, p: Problem) -> Point:
    sizes = {"x": p.g.size, "mu": p.b.size, "nu": p.l.size, "w": p.g.size, "v": p.e.size}
    return Point(**{symbol: load_vector(folder, symbol, size) for symbol, size in sizes.items()})
