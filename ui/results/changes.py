"""What differs between the scenarios of two runs, in sentences."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from ...core.report import Clock, number_text
from ...core.scenario.rows import Row
from ...core.scenario.schema import Table, every_table
from ..common.i18n import tr
from ..run.frozen import Result

SAME_PLACE_DEGREES = 1e-7


def changes(before: Result, after: Result, clock: Clock) -> list[str]:
    found = []
    for name, table in every_table().items():
        redrawn = [
            key for key, digest in after.maps.get(name, {}).items() if before.maps[name].get(key, digest) != digest
        ]
        differences = [
            *_row_changes(table, _rows(before, name), _rows(after, name), clock),
            *(tr("{0} was edited").format(key or tr("the table")) for key in redrawn),
        ]
        found += [f"{tr(table.label)}: {difference}" for difference in differences]
    return found


def _rows(result: Result, table: str) -> Sequence[Row]:
    return () if result.operation.scenario is None else result.operation.scenario.rows(table)


def _row_changes(table: Table, before: Sequence[Row], after: Sequence[Row], clock: Clock) -> Iterator[str]:
    old, new = ({tuple(row[column] for column in table.key): row for row in rows} for rows in (before, after))
    clocks = {column.name: clock if column.moment else None for column in table.columns}
    for key in {**old, **new}:
        name = ", ".join(_shown(value, clocks[column]) for column, value in zip(table.key, key))
        if key not in old or key not in new:
            yield (tr("{0} was added") if key in new else tr("{0} was removed")).format(name)
            continue
        if any(abs(was - now) > SAME_PLACE_DEGREES for was, now in zip(old[key].point or (), new[key].point or ())):
            yield tr("{0} was moved").format(name)
        for column in table.columns:
            was, now = old[key].values.get(column.name), new[key].values.get(column.name)
            if was != now and column.name not in ("note", "source"):
                values = " → ".join(_shown(value, clocks[column.name]) for value in (was, now))
                yield ": ".join(filter(None, (name, f"{tr(column.label)} {values}")))


def _shown(value: Any, clock: Clock | None) -> str:
    """With a clock, a number is a moment."""
    if isinstance(value, bool):
        return tr("yes") if value else tr("no")
    if isinstance(value, (int, float)):
        return number_text(value) if clock is None else clock.time_text(value)
    return ("; ".join(value) if isinstance(value, tuple) else value) or tr("empty")
