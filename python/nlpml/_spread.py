"""Handing the engine's work units to an executor, and their answers back. The executor does all the carrying."""

from __future__ import annotations

import concurrent.futures
import math
import queue
import sys
import uuid
from collections import deque
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from nlpml import _engine, _worker
from nlpml._errors import InputError, WorkerError
from nlpml._work import PATIENCE, build

if TYPE_CHECKING:
    from distributed import Client

Executor: TypeAlias = "concurrent.futures.Executor | Client"


class WorkUnit(NamedTuple):
    """Some cases, as the engine has packed them."""

    data: bytes
    memory_share: float
    """The share of this process's free memory that their answer takes."""


def check(executor: Any) -> None:
    """Refuses what is no executor, and a Dask cluster with a worker of another build."""
    if _is_dask(executor, "Client"):
        if executor.asynchronous or executor.status != "running":
            raise InputError(f"the Dask client must be running and not asynchronous, and it is {executor.status}")
        _worker.check_cluster(executor)
    elif not isinstance(executor, concurrent.futures.Executor):
        kind = type(executor).__name__
        raise InputError(f"executor must be a dask.distributed.Client or a concurrent.futures.Executor, not {kind}")


def spread(executor: Any, work_units: list[tuple[bytes, float]], work: _engine.Work) -> None:
    """Has each work unit performed, the first ones first, and gives the engine each answer as it arrives."""
    sweep = _Sweep(executor, [WorkUnit(*work_unit) for work_unit in work_units], work)
    try:
        sweep.perform(range(len(work_units)))
        # Dask blames a worker's death on every task that it had given to it. Alone, only the guilty ones fail again.
        for number in sorted(sweep.suspects):
            sweep.perform([number])
    finally:
        for future in sweep.futures.values():
            future.cancel()


def _is_dask(value: object, kind: str, module: str = "distributed") -> bool:
    """Whether it is of the class `kind` from a `module` of Dask, which is not imported for the question."""
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], kind))


class _Sweep:
    """The work units of one run, on their way through an executor."""

    def __init__(self, executor: Any, work_units: list[WorkUnit], work: _engine.Work) -> None:
        self.executor = executor
        self.work_units = work_units
        self.work = work
        self.is_client = _is_dask(executor, "Client")
        self.is_on_dask = self.is_client or _is_dask(executor, "ClientExecutor", "distributed.cfexecutor")
        self.has_begun = False
        # The tasks that are under way, by the numbers of their work units, and the numbers of those that have ended.
        self.futures: dict[int, Any] = {}
        self.ended: queue.SimpleQueue[int] = queue.SimpleQueue()
        # The work units that Dask has blamed for the deaths of workers, while others were under way too.
        self.suspects: list[int] = []

    def perform(self, numbers: Iterable[int]) -> None:
        """Has the work units with these `numbers` performed side by side."""
        waiting = deque(numbers)
        is_alone = len(waiting) == 1
        while waiting or self.futures:
            if waiting and self._has_room_for(self.work_units[waiting[0]]):
                self._submit(waiting.popleft())
            else:
                self._collect(self._next_ended(), is_alone)

    def _has_room_for(self, work_unit: WorkUnit) -> bool:
        # A Dask client can cancel any task that waits, and leaves each answer on its worker until it is asked for.
        if self.is_client or not self.futures:
            return True
        # A process pool cannot cancel the tasks in its queue, and would start them after Ctrl-C.
        if len(self.futures) >= (getattr(self.executor, "_max_workers", None) or math.inf):
            return False
        # Any executor but a client fetches answers by itself, so all those that are under way must fit at once.
        if work_unit.memory_share == 0:
            return True
        return work_unit.memory_share + sum(self.work_units[number].memory_share for number in self.futures) <= 1

    def _submit(self, number: int) -> None:
        task = _worker.portable_perform() if self.is_on_dask else _worker.perform
        # Dask orders tasks by their priority, and would share the result of a key that it has seen before.
        order = {"key": f"nlpml-{uuid.uuid4().hex}", "priority": -number} if self.is_on_dask else {}
        try:
            self.futures[number] = self.executor.submit(task, self.work_units[number].data, build(), **order)
        except Exception as error:
            if not self.has_begun:
                raise InputError(f"the executor takes no tasks: {error}") from error
            self._fail(number, error)
            return
        self.has_begun = True
        ended = self.ended
        self.futures[number].add_done_callback(lambda _: ended.put(number))

    def _next_ended(self) -> int:
        while True:
            try:
                number = self.ended.get(timeout=PATIENCE)
            except queue.Empty:
                if self.is_client and self.executor.status == "closed":
                    return min(self.futures)
                continue
            if number in self.futures:
                return number

    def _collect(self, number: int, is_alone: bool) -> None:
        try:
            self.work.deliver(number, self.futures.pop(number).result())
        except WorkerError:
            raise
        except ImportError as error:
            raise _worker.refusal(str(error), build()) from None
        except Exception as error:  # noqa: BLE001 (each executor has its own errors for a task that is lost)
            if _is_dask(error, "KilledWorker") and not is_alone:
                self.suspects.append(number)
            else:
                self._fail(number, error)
        else:
            self._wait_for_engine()

    def _fail(self, number: int, error: Exception) -> None:
        if isinstance(error, concurrent.futures.CancelledError):
            self.work.fail(number, "no worker finished this case, since it was cancelled or its executor was closed")
        else:
            self.work.fail(number, f"no worker finished this case: {type(error).__name__}: {error}")
        self._wait_for_engine()

    def _wait_for_engine(self) -> None:
        """Waits until it has taken in the last reply, so that answers do not pile up in memory."""
        while self.work.wait(PATIENCE) is None:
            pass
