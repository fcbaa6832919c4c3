"""The plan for spreadsheets."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from ..formats.tables.csv_file import write_csv
from ..formats.tables.workbook import Sheet, write_workbook
from ..model.plan import STRANDED, Stop, start_of
from ..model.problem import Problem
from ..report import ResultLayer
from ..report.legs import place
from ..report.loads import carried, tasks_at
from ..report.overview import last_site
from .phrases import assumption_text
from .results import Results
from .values import coordinates, rounded

MOVE_COLUMNS = (
    "vehicle", "vehicle_type", "depot", "stop", "site", "kind", "action", "cargo", "quantity", "arrive_min",
    "depart_min", "arrive", "depart", "wait_min", "waits_for", "reason", "longitude", "latitude", "shift", "opens_min",
    "due_min", "closes_min", "opens", "due", "closes", "fixed_min", "late_min", "refuel_min", "priority",
)
_FOR_DRAWING = ("colour", "lane")


def write_stop_table(results: Results, path: Path) -> None:
    rows = _cells(MOVE_COLUMNS, _moves(results))
    write_csv(path, MOVE_COLUMNS, ([_spelt(value) for value in row] for row in rows))


def write_plan_workbook(results: Results, path: Path) -> None:
    sheets = [Sheet("Summary", ("figure", "value"), results.facts + results.format_facts)]
    sheets += [_sheet(results.layers[name]) for name in ("Cascade", "Stops", "Routes", "Ports", "Unserved")]
    sheets.append(Sheet("Cargo", MOVE_COLUMNS, _cells(MOVE_COLUMNS, _moves(results))))
    write_workbook(path, [*sheets, _sheet(results.layers["Assumptions"])] if results.relied_on else sheets)


def _sheet(layer: ResultLayer) -> Sheet:
    columns = [field for field in layer.fields if field not in _FOR_DRAWING]
    return Sheet(layer.name, columns, _cells(columns, layer.rows))


def _moves(results: Results) -> Iterator[dict[str, Any]]:
    """A row for each cargo at each stop, each shortfall and each assumption: no plan may look better than it is."""
    problem, stops = results.operation.problem, results.grouped("Stops", "vehicle")
    for vehicle in results.vehicles:
        route = results.routes[vehicle["vehicle"]]
        own = {field: vehicle[field] for field in ("vehicle", "vehicle_type", "depot", "shift")}
        start = start_of(problem, route)
        for cargo, quantity in start.load.items():
            aboard = {"stop": 0, "action": "aboard", "cargo": cargo, "quantity": quantity}
            yield {**own, **_at(results, start.site), **aboard}
        for (row, point), stop in zip(stops[route.label], route.stops):
            yield from ({**row, **move, **_place(point)} for move in _actions(problem, stop))
        if route.stuck:
            yield {**own, **_at(results, last_site(problem, route)), "action": "stuck"}
    for row, point in results.features("Unserved"):
        yield {**row, "action": STRANDED if row["cause"] == STRANDED else "unserved", **_place(point)}
    for row, point in results.features("Assumptions"):
        on_leg = {"stop": row["leg"], "site": row["to_site"], "reason": assumption_text(row)}
        yield {**row, **on_leg, "action": "assumed", **_place(point)}


def _actions(problem: Problem, stop: Stop) -> list[dict[str, Any]]:
    moves = sorted(carried(problem, stop.load).items(), key=lambda move: move[1] > 0)
    actions = [("load" if quantity > 0 else "unload", cargo, abs(quantity)) for cargo, quantity in moves]
    actions += [("do", *task) for task in tasks_at(problem, stop).items()]
    rows = [{"action": action, "cargo": cargo, "quantity": float(quantity)} for action, cargo, quantity in actions]
    return [*rows, {"action": "refuel"}] if stop.refuel else rows or [{"action": "pass"}]


def _at(results: Results, site: str) -> dict[str, Any]:
    return {"site": site, **_place(place(results.operation, site))}


def _place(point: Any) -> dict[str, float]:
    return {} if point is None else dict(zip(("longitude", "latitude"), coordinates(point)[0]))


def _cells(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> list[list[Any]]:
    return [[row.get(column) for column in columns] for row in map(rounded, rows)]


def _spelt(value: Any) -> Any:
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}"  # which spreadsheets read as a date in any language
    return int(value) if isinstance(value, float) and value.is_integer() else value
