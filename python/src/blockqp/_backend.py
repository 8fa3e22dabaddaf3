"""Chooses where the library runs. It is loaded on first use, so that a fork before then costs nothing."""

import os
import threading

from ._library import Library
from ._message import Backend
from ._spawned import Spawned

_lock = threading.RLock()
_current: Library | Spawned | None = None
_loaded = False  # by this process or by one that it was forked from


def current() -> Backend:
    global _current, _loaded
    with _lock:
        if _current is None and not _loaded:
            _loaded = True
            try:
                _current = Library()
            except OSError:
                _loaded = False
                raise
        elif _current is None or (isinstance(_current, Spawned) and _current.ended):
            _current = Spawned()
        return _current


def release(backend: Backend, solver: int) -> None:
    """Closes a solver, unless it belongs to the parent of a fork."""
    if backend is _current:
        backend.close(solver)


def _forget_parent() -> None:
    global _current, _lock
    _current, _lock = None, threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_parent)
