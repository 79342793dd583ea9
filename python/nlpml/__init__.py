"""Nonlocal waves on a line and in the plane.

`run` carries out the studies of an experiment, `solve` gives its fields on one mesh, and `stiffness` its operator. An
experiment is the path of a YAML file, or a dict with the same keys. All three use the engine of the `nlpml` program.
"""

from nlpml._calls import moving_nodes, run, solve, stiffness
from nlpml._engine import VERSION
from nlpml._errors import InputError, ResultWarning, RunError, UntrustedWarning, WorkerError
from nlpml._results import Figure, Results, Solution, StudyResult, Verdict

__version__: str = VERSION

__all__ = [
    "Figure",
    "InputError",
    "ResultWarning",
    "Results",
    "RunError",
    "Solution",
    "StudyResult",
    "UntrustedWarning",
    "Verdict",
    "WorkerError",
    "moving_nodes",
    "run",
    "solve",
    "stiffness",
]
