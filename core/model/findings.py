"""Gathers what is wrong with an input, so that the planner sees all of it at once."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from ..base.errors import Finding, InputError
from .limits import MAX_FINDINGS


class Findings:
    def __init__(self, earlier: Iterable[Finding] = ()) -> None:
        self._errors: dict[Finding, None] = {}  # in order, each once
        self._warnings: dict[Finding, None] = {}
        self._unlisted = 0
        self.add(*earlier)

    def add(self, *findings: Finding) -> None:
        for finding in findings:
            kept = self._warnings if finding.warning else self._errors
            if len(kept) < MAX_FINDINGS:
                kept[finding] = None
            elif not finding.warning:
                self._unlisted += 1

    @property
    def full(self) -> bool:
        return len(self._errors) >= MAX_FINDINGS

    @property
    def warnings(self) -> tuple[Finding, ...]:
        return tuple(self._warnings)

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """An InputError ends the block and is kept."""
        try:
            yield
        except InputError as error:
            self.add(*error.findings)

    def raise_errors(self) -> None:
        if self._errors:
            more = [Finding(f"And {self._unlisted:,} more errors.")] if self._unlisted else []
            raise InputError([*self._errors, *more, *self._warnings])
