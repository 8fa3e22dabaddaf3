"""Calls the C library in this process. The structures are those of blockqp.h."""

import ctypes
import sys
from collections.abc import Generator
from ctypes import POINTER, c_char_p, c_double, c_int, c_int32, c_int64, c_uint64, c_void_p
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._message import Argument, Data, Function, Listener, Reply, Stored, Vector

SUFFIX = {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")
Number = TypeVar("Number", np.float64, np.int32)


class CArray(ctypes.Structure):
    _fields_ = (
        ("name", c_char_p),
        ("count", c_int64),
        ("values", c_void_p),
        ("rows", c_int32),
        ("cols", c_int32),
        ("by_columns", c_int32),
        ("ptr", c_void_p),
        ("indices", c_void_p),
    )


class CData(ctypes.Structure):
    _fields_ = (("json", c_char_p), ("arrays", POINTER(CArray)), ("count", c_int32))


class CReply(ctypes.Structure):
    _fields_ = (("status", c_char_p), ("error", c_char_p), ("objective", c_double), ("data", CData))


# The monitor leaves out its last parameter, as C's calling convention allows.
CMonitor = ctypes.CFUNCTYPE(c_int, c_void_p)
DATA = POINTER(CData)
# A view of whatever follows an address. One type for every length saves making a type for each.
Memory = ctypes.c_char * sys.maxsize
NoBytes = ctypes.c_char * 0
PARAMETERS: dict[Function, tuple[type, ...]] = {
    "new": (DATA, DATA, POINTER(c_uint64)),
    "update": (c_uint64, DATA),
    "solve": (c_uint64, CMonitor, c_void_p),
    "read": (c_char_p, DATA, CMonitor, c_void_p),
    "write": (c_char_p, DATA),
    "expect": (DATA, DATA, CMonitor, c_void_p),
    "analyze": (DATA, DATA, CMonitor, c_void_p),
}


def address_of(own: Vector) -> int:
    """Is `own.ctypes.data`, which takes as long as the rest of a small update."""
    return ctypes.addressof(NoBytes.from_buffer(own.data)) if own.flags.writeable else own.ctypes.data


def to_c(data: Data) -> CData:
    """Returns a structure that points into `data`, and so must not outlive it."""
    arrays = [CArray(name.encode(), v.size, address_of(v)) for name, v in data.vectors.items()]
    for name, m in data.matrices.items():
        ptr, indices = (None if part is None else part.ctypes.data for part in (m.ptr, m.indices))
        arrays.append(CArray(name.encode(), m.values.size, m.values.ctypes.data, *m.shape, m.by_columns, ptr, indices))
    return CData(data.text(), (CArray * len(arrays))(*arrays), len(arrays))


def copied(address: int | None, count: int, dtype: type[Number]) -> NDArray[Number]:
    if not address:
        return np.empty(0, dtype)
    memory: Any = Memory.from_address(address)  # before Python 3.12 no type says that it is a buffer
    return np.frombuffer(memory, dtype, count).copy()


def from_c(address: int) -> Reply:
    reply = CReply.from_address(address)
    data, error = reply.data, reply.error
    vectors, matrices = {}, {}
    for a in data.arrays[: data.count]:
        values = copied(a.values, a.count, np.float64)
        if a.ptr:
            ptr = copied(a.ptr, (a.cols if a.by_columns else a.rows) + 1, np.int32)
            indices = copied(a.indices, a.count, np.int32)
            matrices[a.name.decode()] = Stored(values, (a.rows, a.cols), bool(a.by_columns), ptr, indices)
        else:
            vectors[a.name.decode()] = values
    message = None if error is None else error.decode(errors="replace")
    return Reply(reply.status.decode(), message, reply.objective, data.json or b"{}", vectors, matrices)


class Monitor:
    """Passes events to a listener, and keeps any exception for the caller.

    Python runs a pending signal handler as it enters a function, before any `try` in it, and ctypes
    would discard the KeyboardInterrupt. A generator resumes inside its `try`, so C calls one of those.
    """

    def __init__(self) -> None:
        self.listener: Listener | None = None
        self.raised: list[BaseException] = []
        events = self.serve()
        next(events)
        self.pointer = CMonitor(events.send)

    def serve(self) -> Generator[bool, int | None, None]:
        try:
            stop = False
            while True:
                event = yield stop
                stop = self.listener is not None and self.listener(from_c(event) if event else None)
        except GeneratorExit:
            raise
        except BaseException as error:  # noqa: BLE001 - Library.call raises it again
            self.raised.append(error)
        yield True


class Library:
    """A Backend. Each call releases the interpreter's lock."""

    def __init__(self) -> None:
        self.dll = ctypes.CDLL(str(Path(__file__).with_name("libblockqp" + SUFFIX)))
        self.functions = {name: self.declare(name, c_void_p, *types) for name, types in PARAMETERS.items()}
        self.free = self.declare("free", None, c_void_p)
        self.close_solver = self.declare("close", None, c_uint64)
        self.idle_monitors: list[Monitor] = []

    def declare(self, name: str, result: type | None, *parameters: type) -> Any:
        function = getattr(self.dll, "blockqp_" + name)
        function.restype, function.argtypes = result, parameters
        return function

    def call(self, function: Function, *arguments: Argument, listener: Listener | None = None) -> Reply:
        converted = [to_c(a) if isinstance(a, Data) else a for a in arguments]
        if function == "new":
            solver = c_uint64()
            return self.invoke(function, *converted, solver)._replace(solver=solver.value)
        if function in ("update", "write"):
            return self.invoke(function, *converted)
        try:
            monitor = self.idle_monitors.pop()
        except IndexError:
            monitor = Monitor()
        monitor.listener = listener
        reply = self.invoke(function, *converted, monitor.pointer, None)
        monitor.listener = None
        if monitor.raised:
            raise monitor.raised.pop()
        self.idle_monitors.append(monitor)
        return reply

    def invoke(self, function: Function, *arguments: object) -> Reply:
        address = self.functions[function](*arguments)
        try:
            return from_c(address)
        finally:
            self.free(address)

    def close(self, solver: int) -> None:
        self.close_solver(solver)
