"""From a caller's arguments to what the engine takes."""

import contextlib
import json
import math
import numbers
import os
import reprlib
from collections.abc import Mapping, Sized
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from nlpml import _engine
from nlpml._errors import InputError
from nlpml._numbers import widened

Experiment: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]

GIGABYTE = 1e9
MOST_THREADS = 2**16
# So many rows stay within the limit on the values of a file.
MOST_ROWS = 24_000
# What messages and reports call an experiment that is a dict. Its tables are looked for in the working directory.
DICT_NAME = "experiment"


@dataclass(frozen=True)
class Request:
    """An experiment, and how much of the machine it may take. With a `text`, the `file` is only a name."""

    file: str
    text: str | None
    threads: int
    memory: float
    work: float


def request(experiment: Experiment, threads: int | None, max_memory: float | None, max_work: float | None) -> Request:
    """The request for an experiment, with the program's defaults for the limits that are `None`."""
    cores, memory, work = _engine.defaults()
    count = cores if threads is None else _scalar(threads)
    if not (isinstance(count, numbers.Real) and count in range(1, MOST_THREADS + 1)):
        raise InputError(f"threads must be a whole number from 1 to {MOST_THREADS}, not {threads!r}")
    if isinstance(experiment, Mapping):
        file, text = DICT_NAME, as_text(experiment)
    elif isinstance(experiment, str | os.PathLike):
        file, text = os.fsdecode(experiment), None
    else:
        raise InputError(f"an experiment is a path or a dict, not {type(experiment).__name__}")
    memory = memory if max_memory is None else GIGABYTE * positive("max_memory", max_memory)
    work = work if max_work is None else positive("max_work", max_work)
    return Request(file, text, int(float(count)), memory, work)


def positive(name: str, value: object) -> float:
    """The argument `name`, which must be a positive number."""
    number = _scalar(value)
    with contextlib.suppress(OverflowError):
        if isinstance(number, numbers.Real) and not isinstance(number, bool) and 0 < float(number) < math.inf:
            return float(number)
    raise InputError(f"{name} must be a positive number, not {reprlib.repr(value)}")


def mesh(delta: float | None, h: float) -> tuple[float | None, float]:
    """The arguments `delta` and `h`."""
    return None if delta is None else positive("delta", delta), positive("h", h)


def instants(times: ArrayLike) -> list[float]:
    """The argument `times`: one time, or several."""
    values = np.atleast_1d(_reals("times", times))
    if values.ndim != 1 or values.size == 0 or not (np.isfinite(values) & (values >= 0)).all():
        raise InputError("times must be a number or a flat list of numbers, each finite and not negative")
    return [float(time) for time in values]


def as_text(experiment: Mapping[str, Any]) -> str:
    """An experiment file with the keys of a dict. It is JSON, with a line for each key at the top."""
    keys = dict(experiment)
    if isinstance(keys.get("tables"), Mapping):
        keys["tables"] = {name: _table(name, table) for name, table in keys["tables"].items()}
    try:
        lines = [json.dumps(_plain({key: value}, ""), ensure_ascii=False)[1:-1] for key, value in keys.items()]
    except RecursionError:
        raise InputError(f"{DICT_NAME}: the dict holds itself, or is nested too deeply") from None
    text = "{" + ",\n".join(lines) + "}\n"
    return text.encode(errors="backslashreplace").decode()


def _scalar(value: object) -> object:
    """One NumPy number as Python's, and anything else as it is."""
    if isinstance(value, np.generic | np.ndarray) and value.ndim == 0 and not np.ma.is_masked(value):
        return widened(value).item()
    return value


def _reals(name: str, values: object) -> np.ndarray[Any, np.dtype[np.float64]]:
    try:
        array = np.asarray(widened(values))
        if array.dtype.kind not in "iufO":
            raise ValueError(f"they are of type {array.dtype}")
        return array.astype(np.float64)
    except (TypeError, ValueError, OverflowError, RecursionError) as error:
        raise InputError(f"{name} must hold real numbers in a regular shape: {error}") from None


def _table(name: object, table: object) -> object:
    """A table as the file would give it. Arrays are a pair of columns, or rows of two numbers."""
    if isinstance(table, str | os.PathLike | Mapping):
        return table
    key = f"{DICT_NAME}: tables.{name}"
    if isinstance(table, tuple | list) and len(table) == 2 and all(isinstance(part, Sized) for part in table):
        first, second = (_reals(f"{key}: a table", part).size for part in table)
        if first != second:
            raise InputError(f"{key}: its two arrays must be of one length, and they have {first} and {second} values")
    values = _reals(f"{key}: a table", table)
    # Two by two values could be either. A tuple, or a list of arrays, holds columns.
    is_pair = isinstance(table, tuple) or (isinstance(table, list) and any(hasattr(x, "shape") for x in table))
    if values.ndim == 2 and values.shape[0] == 2 and (is_pair or values.shape[1] != 2):
        values = values.T
    if values.ndim != 2 or values.shape[1] != 2:
        raise InputError(f"{key}: give two arrays of one length, or one with two columns, not shape {values.shape}")
    if len(values) > MOST_ROWS:
        raise InputError(f"{key}: a table may have at most {MOST_ROWS} rows, and this has {len(values)}; thin it out")
    return {"rows": values}


def _plain(value: object, key: str) -> object:
    """A value in the types of JSON. `key` is the way to it."""
    value = _scalar(value)
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, Mapping):
        plain = {str(name): _plain(item, f"{key}.{name}" if key else str(name)) for name, item in value.items()}
        if len(plain) < len(value):
            raise InputError(f"{DICT_NAME}: {key}: two keys are written alike")
        return plain
    if isinstance(value, list | tuple | range):
        return [_plain(item, f"{key}[{index}]") for index, item in enumerate(value)]
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, Fraction):
        return str(value)
    if isinstance(value, numbers.Complex):
        number = complex(value)
        if not (math.isfinite(number.real) and math.isfinite(number.imag)):
            raise InputError(f"{DICT_NAME}: {key}: {value} is not a finite number")
        return number.real if number.imag == 0 else f"{number.real!r} + ({number.imag!r})*i"
    if hasattr(value, "__array__"):
        if np.ma.is_masked(value):
            raise InputError(f"{DICT_NAME}: {key}: a value is masked")
        return _plain(widened(value).tolist(), key)
    hint = "; write a function as a formula, or give its values as a table" if callable(value) else ""
    raise InputError(f"{DICT_NAME}: {key}: an experiment cannot hold a {type(value).__name__}{hint}")
