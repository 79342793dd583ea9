"""The `nlpml` program that pip installs. It is the engine's own, and can also reach a Dask scheduler."""

import contextlib
import signal
import sys
from typing import Any

from nlpml import _engine, _spread
from nlpml._errors import InputError, WorkerError
from nlpml._work import build, finish

# The seconds that a scheduler has to answer.
CONNECTING = 15


def main() -> int:
    """Runs the program on the process's arguments, and returns its exit status."""
    # Every file is replaced atomically and finished cases are kept, so Ctrl-C may simply end the process.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    work = _engine.program(["nlpml", *sys.argv[1:]], build())
    clients: list[Any] = []

    def serve(kind: str, value: Any) -> None:
        if kind == "warning":
            print(f"warning: {value}", file=sys.stderr)
            return
        if kind == "work_units":
            _spread.spread(clients[0], value, work)
            return
        try:
            clients.append(stack.enter_context(_connect(value)))
            _spread.check(clients[0])
        except (InputError, WorkerError) as error:
            work.fail(0, str(error))
            return
        if not clients[0].nthreads():
            print(f"note: the scheduler at {value} has no workers yet, so the cases wait for one", file=sys.stderr)
        work.deliver(0, b"")

    with contextlib.ExitStack() as stack:
        try:
            return int(finish(work, serve))
        except (InputError, WorkerError) as error:
            print(f"error: {error}", file=sys.stderr, flush=True)
            return 2


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask; run `pip install 'dask[distributed]'`") from None
    try:
        return Client(address, timeout=CONNECTING)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
