"""Following a call into the engine, which runs on a thread of its own."""

import contextlib
import functools
import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from nlpml import _engine
from nlpml._errors import InputError, RunError

# Python takes Ctrl-C between two waits, which last at most so many seconds.
PATIENCE = 0.05
# After that it waits this long for the engine to end. One that takes longer still ends by itself, and writes nothing.
GRACE = 0.5
# The kinds of event with which the engine ends.
LAST_EVENTS = ("done", "refused", "failed")


def finish(work: _engine.Work, serve: Callable[[str, Any], None] | None = None) -> Any:
    """Waits for the result of some work, and lets `serve` answer what the engine asks for meanwhile."""
    try:
        while (event := work.wait(PATIENCE)) is None or event[0] not in LAST_EVENTS:
            if event is not None and serve is not None:
                serve(*event)
    except BaseException:
        work.stop()
        with contextlib.suppress(RuntimeError):
            while (event := work.wait(GRACE)) is not None and event[0] not in LAST_EVENTS:
                pass
        raise
    kind, value = event
    if kind == "done":
        return value
    raise InputError(value) if kind == "refused" else RunError(value)


def build() -> str:
    """The version, and a hash of the engine's file. Only equal builds share a cache or a sweep."""
    import nlpml

    return f"{nlpml.__version__}+{_engine_hash()}"


@functools.cache
def _engine_hash() -> str:
    with Path(_engine.__file__).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:12]
