"""Travel times as CSV: from, to, minutes, with a row for each ordered pair of sites."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...base.atomic import replacing
from ...base.cells import to_text
from ...base.errors import Finding, InputError
from ...model import limits
from ...scenario.rows import Row
from .csv_file import guarded

_HEADINGS = {
    "from": ("from", "from_id", "origin", "origin_id", "source"),
    "to": ("to", "to_id", "destination", "destination_id", "target"),
    "minutes": ("minutes", "min", "time_min", "duration_min"),
}
_NO_WAY = ("", "inf", "infinity", "nan", "null", "none", "na", "n/a")


def write_matrix(path: str | Path, site_ids: Sequence[str], minutes: np.ndarray) -> None:
    """In plain UTF-8, for other programs to read. The minutes are empty where there is no way."""
    cells = [_cell(name).replace("%", "%%") for name in site_ids]
    destinations = [f",{cell},%s\n" for cell in cells]
    with replacing(path) as draft, draft.open("w", encoding="utf-8", errors="replace", newline="") as file:
        file.write("from,to,minutes\n")
        for cell, row in zip(cells, minutes):
            numbers = ("%.6f " * len(row) % tuple(row.tolist())).replace("inf", "").split(" ")[:-1]
            file.write((cell + cell.join(destinations)) % tuple(numbers))


def read_matrix(path: str | Path, vehicle_type: str) -> list[Row]:
    """Rows for a scenario's travel_times table, which validation then holds against its sites."""
    from .table_reader import read_table

    table = read_table(path, [name for names in _HEADINGS.values() for name in names])
    columns = [table.find(*names) or "" for names in _HEADINGS.values()]
    if missing := [name for name, column in zip(_HEADINGS, columns) if not column]:
        raise InputError(
            Finding(f"It has no column {name!r}. It needs from, to and minutes.", table.name) for name in missing
        )
    if not table.rows:
        raise InputError(Finding("It has no travel times.", table.name))
    start, end, time = columns
    rows, errors = [], list[Finding]()
    for row in table.rows:
        try:
            minutes = None if table.text(row, time).lower() in _NO_WAY else table.number(row, time)
            if minutes is not None and minutes < 0:
                raise table.fault(row, time, f"{to_text(row[time])} is negative. Leave it empty where there is no way.")
            values = {"vehicle_type": vehicle_type, "from": table.text(row, start), "to": table.text(row, end)}
            rows.append(Row({**values, "minutes": minutes}, row.number))
        except InputError as error:
            errors += error.findings
    if errors:
        raise InputError(errors[: limits.MAX_FINDINGS])
    return rows


def _cell(name: str) -> str:
    line = io.StringIO()
    csv.writer(line).writerow([name if re.fullmatch(r"-\d+", name) else guarded(name)])
    return line.getvalue().removesuffix("\r\n")
