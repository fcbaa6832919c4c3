"""The errors that callers are expected to show to a planner."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass


class ReliefError(Exception):
    """Its message is fit to show as it is."""


@dataclass(frozen=True)
class Finding:
    """One thing wrong with the input, and where it is."""

    message: str
    table: str = ""  # a table, layer or file
    row: int | None = None  # as the planner sees it: a feature id, or a line of a sheet
    column: str = ""
    point: tuple[float, float] | None = None  # longitude and latitude, to zoom to
    warning: bool = False  # planning can go on

    def __str__(self) -> str:
        row = "" if self.row is None else f"row {self.row}"
        column = self.column and f"column {self.column}"
        place = ", ".join(part for part in (self.table, row, column) if part)
        return f"{place}: {self.message}" if place else self.message


class InputError(ReliefError):
    """The input cannot be used. Holds everything found wrong with it."""

    def __init__(self, findings: str | Finding | Iterable[Finding]) -> None:
        if isinstance(findings, str):
            findings = Finding(findings)
        self.findings = (findings,) if isinstance(findings, Finding) else tuple(findings)
        super().__init__(self.findings)

    def __str__(self) -> str:
        return "\n".join(map(str, self.findings))


class Cancelled(ReliefError):
    """Work was stopped before it had anything to return."""

    def __init__(self, message: str = "Stopped before there was a plan.") -> None:
        super().__init__(message)


class SolverError(ReliefError):
    """A solver has no sound plan to give: it found none, or its plan failed the check."""
