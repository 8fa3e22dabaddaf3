"""The cones on the rows of Kx + e that the comparison takes."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import isqrt

import numpy as np
from numpy.typing import NDArray

TYPES = ("cone", "exp_cone", "psd_cone")


@dataclass(frozen=True)
class Cones:
    """Some cones of one type and size, on consecutive rows."""

    type: str
    offset: int
    size: int
    count: int

    @property
    def order(self) -> int:
        """That of a semidefinite cone's matrix."""
        return isqrt(2 * self.size)

    def contain(self, values: NDArray[np.float64], room: float, dual: bool) -> bool:
        """Whether their rows lie in them, or in their duals, after a move of `room` along the axis."""
        rows = values[self.offset : self.offset + self.size * self.count].reshape(self.count, self.size)
        if self.type == "cone":
            return bool((np.linalg.norm(rows[:, 1:], axis=1) <= rows[:, 0] + room).all())
        if self.type == "psd_cone":
            column, row = np.triu_indices(self.order)
            lower = np.zeros((self.count, self.order, self.order))
            lower[:, row, column] = np.where(row == column, rows, rows / np.sqrt(2))
            return bool(np.linalg.eigvalsh(lower).min() >= -room)
        x, y, z = (rows + room * np.array([-1, 1, 1])).T
        if dual:
            x, y = x - y, -x
        return bool((y > 0).all() and (z > 0).all() and (x <= y * np.log(z / y)).all())


def each_cone(cones: list[Cones]) -> Iterator[Cones]:
    """Each run once for every cone in it, in the order of the rows."""
    for run in sorted(cones, key=lambda run: run.offset):
        yield from [run] * run.count


def triangles_by_rows(cones: list[Cones], first: int, rows: int) -> NDArray[np.intp]:
    """An order of the rows, of which K's begin at `first`, that lists each lower triangle row by row."""
    order = np.arange(rows)
    for run in cones:
        if run.type == "psd_cone":
            column, row = np.triu_indices(run.order)
            part = order[first + run.offset :][: run.size * run.count]
            part[:] = part.reshape(run.count, run.size)[:, np.lexsort((column, row))].ravel()
    return order
