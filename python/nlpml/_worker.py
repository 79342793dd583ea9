"""What runs on a worker, and the check that the worker has the client's build.

Dask sends a local function whole, so one runs on a worker that lacks nlpml too. Each of those here must therefore use no
name from this module. A worker that cannot unpickle its task never answers.
"""

from __future__ import annotations

import os
import socket
import sys
from collections.abc import Callable
from typing import Any

from nlpml import _engine
from nlpml._errors import WorkerError
from nlpml._work import build, finish


def refusal(workers: str, expected: str) -> WorkerError:
    """The error for some `workers`, in words that say what they have in place of the `expected` build."""
    return WorkerError(f"{workers}, and the client has nlpml {expected}; install the client's wheel on every worker")


def check_cluster(client: Any) -> None:
    """Refuses a Dask cluster with a worker of another build."""

    def describe(dask_worker: Any) -> tuple[str, str]:
        try:
            from nlpml._work import build
        except ImportError as error:
            return str(dask_worker.name), f"no nlpml that it can use ({error})"
        return str(dask_worker.name), f"nlpml {build()}"

    own = f"nlpml {build()}"
    # A worker that is lost just now gives no answer, and each work unit asks again anyway.
    found = sorted(client.run(describe, on_error="ignore").items())
    others = [f"the worker {name} at {address} has {theirs}" for address, (name, theirs) in found if theirs != own]
    if others:
        raise refusal("; ".join(others), build())


def perform(work_unit: bytes, expected: str) -> bytes:
    """Solves the cases of a work unit, which a client of the `expected` build has packed."""
    if build() != expected:
        raise refusal(f"the worker {_own_name()} has nlpml {build()}", expected)
    answer: bytes = finish(_engine.perform(work_unit))
    return answer


def portable_perform() -> Callable[[bytes, str], bytes]:
    """`perform` for Dask. On a worker without nlpml, it raises an `ImportError` that names the worker."""

    def task(work_unit: bytes, expected: str) -> bytes:
        try:
            from nlpml._worker import perform  # noqa: PLW0406 (this runs in another process)
        except ImportError as error:
            from distributed import get_worker

            name = f"{get_worker().name} at {get_worker().address}"
            raise ImportError(f"the worker {name} has no nlpml that it can use ({error})") from None
        return perform(work_unit, expected)

    return task


def _own_name() -> str:
    try:
        worker = sys.modules["distributed"].get_worker()
    except (KeyError, ValueError):
        return f"with process {os.getpid()} on {socket.gethostname()}"
    return f"{worker.name} at {worker.address}"
