"""The functions of the package."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nlpml import _engine, _spread
from nlpml._errors import InputError, ResultWarning, RunError, UntrustedWarning
from nlpml._request import Experiment, instants, mesh, request
from nlpml._results import Results, Solution, StudyResult, solution, study_result
from nlpml._work import build, finish

if TYPE_CHECKING:
    from scipy.sparse import csr_array


def run(
    experiment: Experiment,
    out: str | os.PathLike[str] | None = None,
    *,
    studies: str | Iterable[str] | None = None,
    executor: _spread.Executor | None = None,
    fresh: bool = False,
    threads: int | None = None,
    max_memory: float | None = None,
    max_work: float | None = None,
) -> Results:
    """Runs the studies of an experiment, with the checks and the numbers of `nlpml run`.

    Args:
        experiment: The path of an experiment file, or a dict with the same keys.
        out: The folder for the tables, the figures and the report. Finished cases are kept there too, so a run that
            was stopped goes on where it was. Without it, nothing is written.
        studies: The name of the only study to run, or the names of several.
        executor: A `dask.distributed.Client` or a `concurrent.futures.Executor` that solves the cases.
        fresh: Whether to recompute every case, and keep none in `out` for resuming.
        threads: The threads that this process uses; by default, one for each core.
        max_memory: The memory in GB that this process may use for the run, and so may each task of an executor.
        max_work: The floating-point operations that one case may take.

    Returns:
        Each study's result by its name. One that has not `passed` also gives an `UntrustedWarning`.

    Raises:
        InputError: The experiment was refused, and no work was started.
        WorkerError: A worker has another build of nlpml.
        RunError: The results could not be written.
    """
    asked = request(experiment, threads, max_memory, max_work)
    if not isinstance(studies, Iterable | None):
        raise InputError(f"studies must be a name or a list of names, not {type(studies).__name__}")
    names = [] if studies is None else [studies] if isinstance(studies, str) else [str(name) for name in studies]
    if studies is not None and not names:
        raise InputError("studies names no study; leave it out to run them all")
    if not isinstance(out, str | os.PathLike | None) or out == "":
        raise InputError(f"out must be the path of a folder, not {out!r}")
    if executor is not None:
        _spread.check(executor)
    folder = None if out is None else (os.fsdecode(out), build(), bool(fresh))
    work = _engine.run(asked, names, folder, executor is not None)

    def serve(kind: str, value: Any) -> None:
        if kind == "warning":
            # The caller's line lies beyond `finish` and `run`.
            warnings.warn(value, ResultWarning, stacklevel=4)
        else:
            _spread.spread(executor, value, work)

    found = finish(work, serve)
    results = Results([study_result(study) for study in found["studies"]])
    if found["unwritten"]:
        raise RunError("; ".join(found["unwritten"]))
    for note in found["notes"]:
        warnings.warn(note.removeprefix("warning: "), ResultWarning, stacklevel=2)
    for study in results.values():
        _tell(f"{asked.file}: {study.name}", study)
    return results


def solve(
    experiment: Experiment,
    *,
    delta: float | None = None,
    h: float,
    times: ArrayLike,
    check_step: bool = True,
    threads: int | None = None,
    max_memory: float | None = None,
    max_work: float | None = None,
) -> Solution:
    """Solves an experiment's problem on one mesh. The experiment needs no studies.

    Args:
        experiment: The path of an experiment file, or a dict with the same keys.
        delta: The horizon, if the problem uses one.
        h: The mesh size.
        times: The time or the times at which the fields are wanted, in any order.
        check_step: Whether a second run measures the error of a fixed `time_step`. If not, `uncertainty` and `passed`
            ignore it.
        threads: The threads that a run in the plane may use; by default, one for each core.
        max_memory: The memory in GB that the run and its fields may take.
        max_work: The floating-point operations that the run may take.

    Returns:
        The fields on the nodes of the domain. If they have not `passed`, there is also an `UntrustedWarning`.

    Raises:
        InputError: The problem was refused, and no work was started.
        RunError: The run broke off.
    """
    asked, wanted = request(experiment, threads, max_memory, max_work), instants(times)
    solved = solution(finish(_engine.solve(asked, *mesh(delta, h), wanted, bool(check_step))), wanted)
    _tell(asked.file, solved)
    return solved


def stiffness(
    experiment: Experiment,
    *,
    delta: float | None = None,
    h: float,
    max_memory: float | None = None,
    max_work: float | None = None,
) -> csr_array[np.float64, tuple[int, int]]:
    """The matrix L_h of ρ q″ + L_h q = f, over the `moving_nodes` in their order.

    The two components of an elastic node lie next to each other. Beyond an open end the medium is held at zero. A node
    on a closed end stands for half a cell, so its row must be halved to make the matrix symmetric.

    The arguments are those of `solve`, and so is the `InputError` for a problem that is refused.
    """
    from scipy.sparse import csr_array

    found = _operator(experiment, delta, h, max_memory, max_work)
    # Some releases of SciPy's sparse solvers take only 32-bit indices.
    fits = max(len(found["values"]), len(found["starts"])) <= np.iinfo(np.int32).max
    columns, starts = (found[key].astype(np.int32 if fits else np.int64) for key in ("columns", "starts"))
    return csr_array((found["values"], columns, starts), shape=(len(starts) - 1, len(starts) - 1))


def moving_nodes(
    experiment: Experiment,
    *,
    delta: float | None = None,
    h: float,
    max_memory: float | None = None,
    max_work: float | None = None,
) -> NDArray[np.float64]:
    """The places of the nodes of `stiffness`: rising values of x, or in the plane rows [x, y], by x and then by y."""
    found = _operator(experiment, delta, h, max_memory, max_work)
    nodes: NDArray[np.float64] = found["nodes"]
    return nodes if found["dimensions"] == 1 else nodes.reshape(-1, 2)


def _operator(
    experiment: Experiment, delta: float | None, h: float, max_memory: float | None, max_work: float | None
) -> Any:
    return finish(_engine.stiffness(request(experiment, None, max_memory, max_work), *mesh(delta, h)))


def _tell(subject: str, result: StudyResult | Solution) -> None:
    """Passes on what the program would print, as warnings at the caller's line."""
    for text in result.warnings:
        warnings.warn(f"{subject}: {text}", ResultWarning, stacklevel=3)
    for text in result.faults:
        warnings.warn(f"FAILED: {subject}: {text}", UntrustedWarning, stacklevel=3)
