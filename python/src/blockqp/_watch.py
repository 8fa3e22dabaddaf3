"""Shows a running call to the user's callback, and prints it on request."""

import json
from collections.abc import Callable

import numpy as np

from ._message import Reply
from ._result import Progress, progress_of

# The seconds between printed lines of progress.
PRINT_EVERY = 1.0


class Watch:
    """The Listener of one call."""

    def __init__(self, callback: Callable[[Progress], bool | None] | None = None, *, verbose: bool = False) -> None:
        self.callback, self.verbose = callback, verbose
        self.due = 0.0

    def __call__(self, event: Reply | None) -> bool:
        if event is None:
            return False
        if event.status == "log":
            print(json.loads(event.text)["text"], flush=True)
            return False
        progress = progress_of(event)
        if self.verbose and progress.seconds >= self.due:
            print(progress, flush=True)
            self.due = progress.seconds + PRINT_EVERY
        answer = None if self.callback is None else self.callback(progress)
        # Only True stops, since `lambda p: file.write(...)` returns a count.
        return isinstance(answer, bool | np.bool_) and bool(answer)
