"""Studies the block sweep of Chen, Li, Liu and Ye on a given problem."""

import json
from collections.abc import Mapping
from typing import Any, Literal, Unpack, cast

import numpy as np

from . import _backend
from ._arguments import split
from ._types import Analysis, ExpectArguments, Expectation, StudyArguments
from ._watch import Watch


def expect(**arguments: Unpack[ExpectArguments]) -> Expectation:
    """Returns the mean iterate after `iterations` sweeps in random orders.

    Give `replicas`, `target_error` or `exact`. The keys are those of `blockqp expect --json`, with
    the vectors x, x_stderr, mu, mu_stderr and so on.
    """
    mean = study("expect", arguments)
    if "partition" in mean:
        mean["partition"] = mean["partition"].astype(np.int64)
    return cast(Expectation, mean)


def analyze(**arguments: Unpack[StudyArguments]) -> Analysis:
    """Returns the rates of the cyclic and the permuted sweep, with the keys of `blockqp analyze --json`."""
    return cast(Analysis, study("analyze", arguments))


def study(function: Literal["expect", "analyze"], arguments: Mapping[str, object]) -> dict[str, Any]:
    reply = _backend.current().call(function, *split(arguments, copy=False), listener=Watch()).checked()
    summary: dict[str, Any] = json.loads(reply.text)
    if not summary:
        raise TimeoutError("the time limit came before there was a result")
    return summary | reply.vectors
