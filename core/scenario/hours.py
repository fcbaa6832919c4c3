"""What is wrong with a scenario's hours, shifts and fuel, once each cell is typed."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator

from ..base.cells import shown
from ..base.errors import Finding
from ..base.moments import moment_text
from .rows import Row, Scenario


def faults_of_hours(scenario: Scenario) -> Iterator[Finding]:
    yield from _windows(scenario)
    shifts = shifts_by_type(scenario)
    for rows in shifts.values():
        yield from _shifts(scenario, rows)
    for row in scenario.rows("vehicle_types"):
        yield from _type(scenario, row, shifts.get(row["id"], []))
    yield from _idle_fuel(scenario)


def shifts_by_type(scenario: Scenario) -> dict[str, list[Row]]:
    """In time order."""
    found = defaultdict(list)
    whole = (row for row in scenario.rows("shifts") if row["vehicle_type"] and row["start_min"] is not None)
    for row in sorted(whole, key=lambda row: row["start_min"]):
        found[row["vehicle_type"]].append(row)
    return dict(found)


def has_ended(scenario: Scenario, shift: Row) -> bool:
    return bool(_end(shift) <= (scenario.setting("now_min") or 0.0))


def _end(shift: Row) -> float:
    return math.inf if shift["end_min"] is None else float(shift["end_min"])


def _when(scenario: Scenario, minutes: float) -> str:
    return ("" if scenario.starts_at else "minute ") + moment_text(minutes, scenario.starts_at)


def _windows(scenario: Scenario) -> Iterator[Finding]:
    for table, row in scenario.sites():
        opens, closes, due = (row.values.get(column) for column in ("opens_min", "closes_min", "due_min"))
        if not opens:
            continue
        before = f"before it opens at {_when(scenario, opens)}"
        if closes is not None and closes < opens:
            message = f"{shown(row['id'])} closes at {_when(scenario, closes)}, {before}."
            yield Finding(message, table, row.number, "closes_min", row.point)
        if due is not None and due < opens:
            message = f"{shown(row['id'])} is due by {_when(scenario, due)}, {before}, so every plan is late there."
            yield Finding(message, table, row.number, "due_min", row.point, warning=True)


def _shifts(scenario: Scenario, rows: list[Row]) -> Iterator[Finding]:
    latest: Row | None = None  # to end, of those before
    for row in rows:
        start, end = row["start_min"], _end(row)
        if end <= start:
            when = f"before it starts at {_when(scenario, start)}" if end < start else "as it starts"
            message = f"The shift ends at {_when(scenario, end)}, {when}."
            yield Finding(message, "shifts", row.number, "end_min", warning=end == start)
        if latest and latest["start_min"] < start < _end(latest):  # an equal start is reported as a repeat
            ends = "has no end" if math.isinf(_end(latest)) else f"ends at {_when(scenario, _end(latest))}"
            message = (
                f"This shift of {shown(row['vehicle_type'])} starts at {_when(scenario, start)}, but the one in row "
                f"{latest.number} {ends}. Shifts may not overlap."
            )
            yield Finding(message, "shifts", row.number, "start_min")
        if latest is None or not end <= _end(latest):
            latest = row


def _type(scenario: Scenario, row: Row, shifts: list[Row]) -> Iterator[Finding]:
    name, place = shown(row["id"]), ("vehicle_types", row.number)
    for has, what, remedy in (
        (row.values.get("range_min"), "a range, so it must get home to refuel", "empty its range_min"),
        (shifts[1:], "several shifts, and each starts at its depot", "keep one shift"),
    ):
        if has and row["returns"] is False:
            message = f"{name} does not return, but has {what}. Set returns to yes, or {remedy}."
            yield Finding(message, *place, "returns")
    if shifts and (row["start_min"] or 0) > shifts[0]["start_min"]:
        message = (
            f"{name} has shifts, so this is not used: it may leave at {_when(scenario, shifts[0]['start_min'])}. "
            "To hold it back, start its first shift later."
        )
        yield Finding(message, *place, "start_min", warning=True)
    if shifts and scenario.setting("now_min") and all(has_ended(scenario, shift) for shift in shifts):
        message = f"The last shift of {name} has ended, so it takes on no more work. Add a shift."
        yield Finding(message, "shifts", shifts[-1].number, "end_min", warning=True)


def _idle_fuel(scenario: Scenario) -> Iterator[Finding]:
    listed = {name for _, row in scenario.sites() for name in row.values.get("fuel") or ()}
    for row in scenario.rows("vehicle_types"):
        if row["id"] in listed and row["range_min"] is None:
            message = f"Sites have fuel for {shown(row['id'])}, but it has no range, so it never refuels. Give it one."
            yield Finding(message, "vehicle_types", row.number, "range_min", warning=True)
