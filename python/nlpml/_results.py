"""What `run` and `solve` return."""

from __future__ import annotations

import base64
import html
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import polars as pl


class Verdict(NamedTuple):
    """The judgement on an expectation, or on whether a result can be trusted."""

    passed: bool
    text: str


@dataclass(frozen=True)
class Figure:
    """One figure of a study. A notebook shows it."""

    name: str
    """The name of its file, which ends in `.svg` or `.png`."""
    data: bytes = field(repr=False)
    """The bytes of that file."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes it to `path`."""
        Path(path).write_bytes(self.data)

    def _repr_html_(self) -> str:
        kind = "svg+xml" if self.name.endswith(".svg") else "png"
        source = f"data:image/{kind};base64,{base64.b64encode(self.data).decode()}"
        return f'<img alt="{html.escape(self.name)}" style="max-width: 100%" src="{source}">'


@dataclass(frozen=True, eq=False, repr=False)
class StudyResult:
    """What one study found. A notebook shows its table, its verdicts and its figures."""

    name: str
    table: pl.DataFrame
    """The columns of `<name>.csv`, with any marks among them. It is empty if there is a `failure`."""
    summary: pl.DataFrame | None
    """The columns of `<name>.summary.csv`, for the types of study that have it."""
    text: str
    """The table for reading, as the program prints it."""
    verdicts: list[Verdict]
    warnings: list[str]
    failure: str | None
    """Why the study has no table, if one of its cases broke off."""
    figures: list[Figure]
    html: str
    """Its section of the report."""

    @property
    def passed(self) -> bool:
        """Whether it ran, its expectations hold and it can be trusted. If not, the program would exit 1."""
        return not self.faults

    @property
    def faults(self) -> list[str]:
        """Why it has not passed."""
        return ([] if self.failure is None else [self.failure]) + _faults(self.verdicts)

    def __repr__(self) -> str:
        return _told(f"{self.name}\n{self.text}".rstrip(), self.faults, self.warnings)

    def _repr_html_(self) -> str:
        return self.html


class Results(Mapping[str, StudyResult]):
    """Each study's result by its name, in the order of the experiment."""

    def __init__(self, studies: list[StudyResult]) -> None:
        self._studies = {study.name: study for study in studies}

    @property
    def passed(self) -> bool:
        """Whether every study has passed."""
        return all(study.passed for study in self.values())

    def __getitem__(self, name: str) -> StudyResult:
        if name not in self._studies:
            raise KeyError(f"there is no study {name!r}; the studies are: {', '.join(self)}")
        return self._studies[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._studies)

    def __len__(self) -> int:
        return len(self._studies)

    def __repr__(self) -> str:
        return "\n\n".join(map(repr, self.values()))

    def _repr_html_(self) -> str:
        return "".join(study.html for study in self.values())


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """The fields of one run, on the nodes of the domain."""

    x: NDArray[np.float64]
    y: NDArray[np.float64] | None
    """`None` on a line."""
    t: NDArray[np.float64]
    q: NDArray[np.float64]
    """The displacement: `q[time, node]` on a line, and `q[time, x, y, component]` in the plane."""
    velocity: NDArray[np.float64]
    energy: NDArray[np.float64]
    """The energy in the domain at each time."""
    uncertainty: NDArray[np.float64]
    """At each time, an estimate of the error in `q` from time stepping and the boundary. The mesh's is not in it."""
    verdicts: list[Verdict]
    warnings: list[str]

    @property
    def passed(self) -> bool:
        """Whether it can be trusted."""
        return not self.faults

    @property
    def faults(self) -> list[str]:
        """Why it cannot."""
        return _faults(self.verdicts)

    def __repr__(self) -> str:
        sizes = f"Solution with q of shape {self.q.shape}, and an uncertainty of {self.uncertainty.max():.1e}"
        return _told(sizes, self.faults, self.warnings)


def _faults(verdicts: list[Verdict]) -> list[str]:
    return [verdict.text for verdict in verdicts if not verdict.passed]


def _told(heading: str, faults: list[str], warnings: list[str]) -> str:
    return "\n".join([heading, *(f"FAILED: {text}" for text in faults), *(f"warning: {text}" for text in warnings)])


def study_result(found: dict[str, Any]) -> StudyResult:
    """A study as the engine hands it over."""
    return StudyResult(
        name=found["name"],
        table=_table(found["table"] or []),
        summary=found["summary"] and _table(found["summary"]),
        text=found["text"],
        verdicts=[Verdict(*verdict) for verdict in found["verdicts"]],
        warnings=found["warnings"],
        failure=found["failure"],
        figures=[Figure(Path(name).name, data) for name, data in found["figures"]],
        html=found["html"],
    )


def _table(columns: list[tuple[str, str, Any]]) -> pl.DataFrame:
    """A data frame from each column's name, type and cells.

    Nothing here may use polars' thread pool, which does not survive a fork.
    """
    # The program and the workers do without polars, which takes a while to import.
    import polars as pl

    def series(name: str, kind: str, cells: Any) -> pl.Series:
        if kind != "Float64":
            return pl.Series(name, cells, getattr(pl, kind))
        values, is_missing = cells
        column = pl.Series(name, values)
        return column.scatter(np.flatnonzero(is_missing), None) if is_missing.any() else column

    return pl.DataFrame([series(*column) for column in columns])


def solution(found: dict[str, Any], times: list[float]) -> Solution:
    """A solution as the engine hands it over."""
    x, y = found["axes"][0], found["axes"][1] if len(found["axes"]) > 1 else None
    shape = (len(times), len(x)) if y is None else (len(times), len(x), len(y), -1)
    return Solution(
        x=x,
        y=y,
        t=np.array(times),
        q=found["q"].reshape(shape),
        velocity=found["velocity"].reshape(shape),
        energy=found["energy"],
        uncertainty=found["uncertainty"],
        verdicts=[Verdict(*verdict) for verdict in found["verdicts"]],
        warnings=found["warnings"],
    )
