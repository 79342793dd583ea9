"""Handing the engine's parcels of cases to an executor, and their answers back. The executor does all the carrying."""

from __future__ import annotations

import concurrent.futures
import os
import queue
import socket
import sys
import uuid
from typing import TYPE_CHECKING, Any, TypeAlias

from nlpml import _engine
from nlpml._errors import InputError, WorkerError
from nlpml._work import PATIENCE, build, finish

if TYPE_CHECKING:
    from distributed import Client

Executor: TypeAlias = "concurrent.futures.Executor | Client"

REMEDY = "install the client's wheel on every worker"


def is_dask(executor: object) -> bool:
    """Whether it is a Dask client. Dask is not imported for the question."""
    return "distributed" in sys.modules and isinstance(executor, sys.modules["distributed"].Client)


def check(executor: object) -> None:
    """Refuses what is no executor, and a Dask cluster with a worker of another build."""
    if is_dask(executor):
        _check_workers(executor)
    elif not isinstance(executor, concurrent.futures.Executor):
        kind = type(executor).__name__
        raise InputError(f"executor must be a dask.distributed.Client or a concurrent.futures.Executor, not {kind}")


def _check_workers(client: Any) -> None:
    # A local function travels whole, so it runs on a worker that lacks nlpml too.
    def describe(dask_worker: Any) -> tuple[str, str]:
        try:
            from nlpml._work import build
        except ImportError as error:
            return str(dask_worker.name), f"no nlpml that it can use ({error})"
        return str(dask_worker.name), f"nlpml {build()}"

    if client.asynchronous or client.status != "running":
        raise InputError(f"the Dask client must be running and not asynchronous, and it is {client.status}")
    own = f"nlpml {build()}"
    # A worker that is lost just now gives no answer, and each parcel asks again anyway.
    found = sorted(client.run(describe, on_error="ignore").items())
    others = [f"the worker {name} at {address} has {theirs}" for address, (name, theirs) in found if theirs != own]
    if others:
        raise WorkerError(f"{'; '.join(others)}, and the client has {own}; {REMEDY}")


def perform(parcel: bytes, expected: str) -> bytes:
    """On a worker: solves the cases of a parcel, which a client of the `expected` build has packed."""
    if build() != expected:
        raise WorkerError(f"the worker {_own_name()} has nlpml {build()}, and the client has {expected}; {REMEDY}")
    answer: bytes = finish(_engine.perform(parcel))
    return answer


def _own_name() -> str:
    try:
        worker = sys.modules["distributed"].get_worker()
    except (KeyError, ValueError):
        return f"with process {os.getpid()} on {socket.gethostname()}"
    return f"{worker.name} at {worker.address}"


def spread(executor: Any, parcels: list[bytes], work: _engine.Work) -> None:
    """Has each parcel performed, the first ones first, and gives the engine each answer as it arrives."""
    ended: queue.SimpleQueue[int] = queue.SimpleQueue()
    futures: dict[int, Any] = {}
    sweep = uuid.uuid4().hex
    try:
        for number, parcel in enumerate(parcels):
            # Dask orders tasks by their priority, and would share the result of a key that it has seen before.
            order = {"key": f"nlpml-{sweep}{number:x}", "priority": -number} if is_dask(executor) else {}
            try:
                futures[number] = executor.submit(perform, parcel, build(), **order)
            except RuntimeError as error:
                raise InputError(f"the executor takes no tasks: {error}") from error
            futures[number].add_done_callback(lambda _, number=number: ended.put(number))
        while futures:
            try:
                number = ended.get(timeout=PATIENCE)
            except queue.Empty:
                if not is_dask(executor) or executor.status != "closed":
                    continue
                number = next(iter(futures))
            if number in futures:
                _hand_over(futures.pop(number), number, work)
    finally:
        for future in futures.values():
            future.cancel()


def _hand_over(future: Any, number: int, work: _engine.Work) -> None:
    try:
        work.deliver(number, future.result())
    except WorkerError:
        raise
    except concurrent.futures.CancelledError:
        work.fail(number, "no worker finished this case, since it was cancelled or its executor was closed")
    except Exception as error:  # noqa: BLE001 (each executor has its own errors for a task that is lost)
        work.fail(number, f"no worker finished this case: {type(error).__name__}: {error}")
