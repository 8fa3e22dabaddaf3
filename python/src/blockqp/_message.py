"""The types of blockqp.h as Python values, which own their memory and can be pickled."""

import json
from collections.abc import Callable
from typing import Literal, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

Vector: TypeAlias = NDArray[np.float64]


class Stored(NamedTuple):
    """A matrix. Its arrays are contiguous, and `ptr` has the length that its shape implies."""

    values: Vector
    shape: tuple[int, int]
    by_columns: bool
    ptr: NDArray[np.int32] | None = None
    indices: NDArray[np.int32] | None = None


class Data(NamedTuple):
    keys: dict[str, str]  # each value is JSON text
    vectors: dict[str, Vector]
    matrices: dict[str, Stored]

    @staticmethod
    def empty() -> "Data":
        return Data({}, {}, {})

    def text(self) -> bytes | None:
        if not self.keys:
            return None
        return ("{" + ",".join(f"{json.dumps(key)}:{value}" for key, value in self.keys.items()) + "}").encode()

    def merge(self, other: "Data") -> None:
        self.keys.update(other.keys)
        self.vectors.update(other.vectors)
        self.matrices.update(other.matrices)


class Reply(NamedTuple):
    status: str
    error: str | None
    objective: float
    text: bytes
    vectors: dict[str, Vector]
    matrices: dict[str, Stored]
    solver: int = 0  # the one that "new" made

    def checked(self) -> "Reply":
        if self.error is None:
            return self
        if self.status == "bad_input":
            raise ValueError(self.error)
        if self.status == "file_error":
            raise OSError(json.loads(self.text)["errno"], self.error)
        raise RuntimeError(self.error)


Function: TypeAlias = Literal["new", "update", "solve", "read", "write", "expect", "analyze"]
Argument: TypeAlias = int | bytes | Data
Listener: TypeAlias = Callable[[Reply | None], bool]


class Backend(Protocol):
    """The C library, in this process or in another."""

    def call(self, function: Function, *arguments: Argument, listener: Listener | None = None) -> Reply:
        """Calls blockqp_FUNCTION. An exception in the listener or a signal handler stops it, and is raised."""

    def close(self, solver: int) -> None:
        """Releases a solver. A finalizer may call this at any moment."""
