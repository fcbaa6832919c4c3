"""A table as it was read: its headings as written, its rows, and how it writes numbers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ..cells import decimal_mark, fold, is_blank, shown, to_number, to_text
from ..errors import Finding, InputError
from ..scenario import Row


@dataclass(eq=False)
class TableData:
    name: str  # what a message calls it
    columns: tuple[str, ...]
    rows: Sequence[Row]  # by column: trimmed text, or a workbook's typed value, or None
    delimiter: str = ""  # empty for a workbook
    warnings: tuple[Finding, ...] = ()
    repeated: tuple[str, ...] = ()  # headings that stand over two columns of different values
    companions: Sequence[TableData] = ()  # files saved with it, which show how numbers are written if it does not

    def find(self, *names: str) -> str | None:
        """The heading that matches the first of these names to match any, in whatever case and spacing."""
        for name in names:
            alike = [name] if name in self.columns else [column for column in self.columns if fold(column) == fold(name)]
            if len(alike) > 1 or (alike and alike[0] in self.repeated):
                raise InputError(Finding(f"Two columns are called {shown(alike[0])}. Remove or rename one.", self.name))
            if alike:
                return alike[0]
        return None

    def number(self, row: Row, column: str) -> float | None:
        """None for an empty cell."""
        value = row[column]
        if is_blank(value):
            return None
        try:
            needs_marks = isinstance(value, str) and value[-4:-3] in (".", ",")  # finding them reads the whole table
            return to_number(value, *self._marks) if needs_marks else to_number(value)
        except ValueError as error:
            raise self.fault(row, column, str(error)) from None

    def text(self, row: Row, column: str) -> str:
        try:
            return to_text(row[column])
        except ValueError as error:
            raise self.fault(row, column, str(error)) from None

    def fault(self, row: Row, column: str, message: str) -> InputError:
        return InputError(Finding(message, self.name, row.number, column))

    @cached_property
    def _proven_marks(self) -> set[str]:
        cells = (value for row in self.rows for value in row.values.values() if isinstance(value, str))
        return {decimal_mark(text) for text in cells if ("." in text or "," in text) and len(text) < 40} - {""}

    @cached_property
    def _marks(self) -> tuple[str, str]:
        """The decimal and the thousands mark, each empty if nothing shows it. They decide what 1,234 means."""
        alike = (table for table in self.companions if table.delimiter == self.delimiter)
        proven = self._proven_marks or {mark for table in alike for mark in table._proven_marks}
        if proven == {"."}:
            return ".", ","
        if proven == {","}:
            return ",", "."
        if proven:
            return "", ""
        # Spreadsheets separate with semicolons just where the comma is the decimal mark.
        return {";": ",", "\t": ""}.get(self.delimiter, "."), ""
