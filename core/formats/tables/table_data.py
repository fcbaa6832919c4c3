"""A table as it was read: its headings as written, its rows, and how it writes numbers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ...base.cells import decimal_mark, fold, is_blank, shown, to_number, to_text
from ...base.errors import Finding, InputError
from ...scenario.rows import Row

_USUAL_DECIMAL = {",": ".", ";": ","}  # spreadsheets separate with semicolons where the comma is the decimal mark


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
            alike = [name] if name in self.columns else [title for title in self.columns if fold(title) == fold(name)]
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
            return to_number(value, *self._marks(column)) if needs_marks else to_number(value)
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
    def _proven(self) -> dict[str, set[str]]:
        """By column: the decimal marks that its cells prove, as 1,5 and 0.025 do."""
        def marks(column: str) -> set[str]:
            texts = {row[column] for row in self.rows if isinstance(row[column], str)}
            return {decimal_mark(text) for text in texts if ("." in text or "," in text) and len(text) < 40} - {""}

        return {column: marks(column) for column in self.columns}

    @cached_property
    def _proven_anywhere(self) -> set[str]:
        alike = [table for table in self.companions if table.delimiter == self.delimiter]
        own = set().union(*self._proven.values())
        return own or {mark for table in alike for marks in table._proven.values() for mark in marks}

    def _marks(self, column: str) -> tuple[str, str]:
        """The decimal and the thousands mark, each empty if nothing shows it. They decide what 1,234 means."""
        usual = _USUAL_DECIMAL.get(self.delimiter, "")
        proven = self._proven[column] or self._proven_anywhere
        if not proven:
            return usual, ""
        # Against the delimiter's habit only the column itself counts: the rest may be pasted coordinates, or names.
        if len(proven) > 1 or (usual and usual not in proven and not self._proven[column]):
            return "", ""
        return (".", ",") if "." in proven else (",", ".")
