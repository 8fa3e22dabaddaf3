"""Calls the C library in a process of its own, for a forked child: Go's runtime does not survive a fork.

The two exchange pickles over pipes. The client sends a Request, the server any number of Events and
then a Reply. The client answers an Event with whether to stop, after any Requests of its listener.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from typing import IO, NamedTuple, cast

from ._library import Library
from ._message import Argument, Function, Listener, Reply


class Request(NamedTuple):
    function: Function
    arguments: tuple[Argument, ...]
    closed: list[int]  # the solvers released since the last request


class Event(NamedTuple):
    reply: Reply | None


def send(pipe: IO[bytes], message: Request | Event | Reply | bool) -> None:
    """Writes without a buffer, which a further fork would inherit half full."""
    rest = memoryview(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    while rest:
        rest = rest[os.write(pipe.fileno(), rest) :]


class Spawned:
    """A Backend that serves one thread at a time. An exception during a call ends it."""

    def __init__(self) -> None:
        program = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
        command = [sys.executable, "-c", program, *map(str, sys.path)]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.requests, self.replies = cast(IO[bytes], self.process.stdin), cast(IO[bytes], self.process.stdout)
        self.lock = threading.RLock()
        self.closed: list[int] = []
        self.ended = False

    def call(self, function: Function, *arguments: Argument, listener: Listener | None = None) -> Reply:
        with self.lock:
            try:
                closed, self.closed = self.closed, []
                send(self.requests, Request(function, arguments, closed))
                while isinstance(message := self.receive(), Event):
                    send(self.requests, listener is not None and listener(message.reply))
            except BaseException:
                self.ended = True
                self.process.kill()
                self.process.wait()
                raise
            return message

    def receive(self) -> Event | Reply:
        try:
            return cast(Event | Reply, pickle.load(self.replies))
        except (EOFError, pickle.UnpicklingError):
            raise RuntimeError("the process that solves for this forked one has ended") from None

    def close(self, solver: int) -> None:
        self.closed.append(solver)


def serve() -> None:
    """Answers requests on the standard input until the client is gone."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the client decides what Ctrl-C means
    library = Library()

    def answer_requests() -> bool:
        while isinstance(message := pickle.load(sys.stdin.buffer), Request):
            for solver in message.closed:
                library.close(solver)
            send(sys.stdout.buffer, library.call(message.function, *message.arguments, listener=forward))
        return bool(message)

    def forward(event: Reply | None) -> bool:
        send(sys.stdout.buffer, Event(event))
        return answer_requests()

    try:
        answer_requests()
    except (EOFError, BrokenPipeError, pickle.UnpicklingError):
        return
