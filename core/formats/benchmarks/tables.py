"""Finds and reads the tables of a benchmark folder, noting every fault on the way."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np

from ...base.cells import fold, shown, to_bool
from ...base.errors import Finding, InputError
from ...model import limits
from ...model.findings import Findings
from ...scenario.rows import Row
from ...scenario.validate import check_range
from ..tables.table_data import TableData
from ..tables.table_reader import file_key, one_file, read_table, table_files

_Choice = TypeVar("_Choice")


class Folder:
    def __init__(self, path: Path) -> None:
        self.path, self.findings = path, Findings()
        self._files = table_files(path)
        self._read: list[TableData] = []

    def has(self, stem: str) -> bool:
        return any(file_key(file) == fold(stem) for file in self._files)

    def table(self, stem: str, needed: Sequence[str]) -> Columns:
        # Networks called A_1 and A1 would match each other's table, so the very name comes first.
        alike = [file for file in self._files if file_key(file) == fold(stem)]
        if not alike:
            raise InputError(Finding(f'The benchmark folder has no "{stem}.csv".', str(self.path)))
        data = read_table(one_file([file for file in alike if file.stem == stem] or alike), needed)
        data.companions = self._read
        self._read.append(data)
        self.findings.add(*data.warnings)
        if missing := [name for name in needed if not data.find(name)]:
            raise InputError(Finding("This column is missing.", data.name, column=name) for name in missing)
        return Columns(data, self.findings)


@dataclass(frozen=True)
class Columns:
    """Whole columns of one table. A wrong cell is noted and stood in for."""

    data: TableData
    findings: Findings

    def __len__(self) -> int:
        return len(self.data.rows)

    def fault(self, row: Row | None, column: str, message: str, warning: bool = False) -> None:
        self.findings.add(Finding(message, self.data.name, row.number if row else None, column, warning=warning))

    def texts(self, name: str) -> list[str]:
        """Empty where the column is absent."""
        column, found = self.data.find(name), [""] * len(self)
        for index, row in enumerate(self.data.rows if column else ()):
            try:
                found[index] = self.data.text(row, column or name)
            except InputError as error:
                self.findings.add(*error.findings)
        return found

    def ids(self, name: str) -> tuple[str, ...]:
        first: dict[str, Row] = {}
        ids = self.texts(name)
        for row, text in zip(self.data.rows, ids):
            if not text:
                self.fault(row, name, "It is empty.")
            elif first.setdefault(text, row) is not row:
                self.fault(row, name, f"{shown(text)} is repeated: it is also in row {first[text].number}.")
        return tuple(ids)

    def choices(self, name: str, meanings: Mapping[str, _Choice]) -> list[_Choice]:
        folded = {fold(word): meaning for word, meaning in meanings.items()}
        texts = self.texts(name)
        for row, text in zip(self.data.rows, texts):
            if fold(text) not in folded:
                self.fault(row, name, f"{shown(text)} is not one of {', '.join(meanings)}.")
        return [folded.get(fold(text), next(iter(folded.values()))) for text in texts]

    def flags(self, name: str, empty: float | None = None) -> np.ndarray:
        """From yes or no, or from a number, of which only 0 is no."""
        column, rows = self.data.find(name), []
        for row in self.data.rows if column else ():
            value = row[column or name]
            with suppress(ValueError):
                value = int(to_bool(value))
            rows.append(Row({name: value}, row.number))
        data = TableData(self.data.name, (name,), rows) if column else self.data
        return Columns(data, self.findings).numbers(name, empty, signed=True) != 0

    def numbers(
        self, name: str, empty: float | None = None, where: np.ndarray | None = None, *,
        signed: bool = False, positive: bool = False, limit: int = limits.MAX_NUMBER,
    ) -> np.ndarray:
        """`empty` is what an empty cell means; None makes it a fault. Rows outside `where` are 0."""
        column, found = self.data.find(name), np.zeros(len(self))
        if not column:
            self.fault(None, name, "This column is missing.")
            return found
        for index, row in enumerate(self.data.rows):
            if where is not None and not where[index]:
                continue
            try:
                number = self.data.number(row, column)
                if number is None and empty is None:
                    raise ValueError("It is empty.")
                if number is not None:
                    check_range(math.fabs(number) if signed else number, positive, limit)
                found[index] = empty if number is None else number
            except InputError as error:
                self.findings.add(*error.findings)
            except ValueError as error:
                self.fault(row, column, str(error))
        return found
