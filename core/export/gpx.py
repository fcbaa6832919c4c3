"""GPX with a waypoint for each site, and for each vehicle a route of its stops and a track along its roads."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..base.errors import InputError
from ..model.plan import start_of
from ..report.layers import kind_text
from ..report.legs import place, vertex_times
from .markup import NEW_LINE, XML_PROLOGUE, Markup, tag, write_text
from .phrases import assumption_text, route_text, shortfall_text, stop_text
from .results import Results
from .values import coordinates, decimal, instant


def write_gpx(results: Results, path: Path) -> None:
    if results.operation.points is None:
        raise InputError("GPX needs sites with coordinates, and these have none.")
    about = tag("metadata", tag("name", results.title), tag("desc", "\n".join(map(": ".join, results.facts))))
    stops, legs = results.grouped("Stops", "vehicle"), results.grouped("Routes", "vehicle")
    parts = [
        about, *_waypoints(results), *_assumptions(results),
        *(_route(results, row, stops[row["vehicle"]], legs[row["vehicle"]]) for row in results.vehicles),
        *(_track(results, row, legs[row["vehicle"]]) for row in results.vehicles if legs[row["vehicle"]]),
    ]
    gpx = tag(
        "gpx", ((part, NEW_LINE) for part in parts),
        version="1.1", creator="Relief Routes", xmlns="http://www.topografix.com/GPX/1/1",
    )
    write_text(path, XML_PROLOGUE + gpx)


def _waypoints(results: Results) -> Iterator[Markup]:
    problem, unserved = results.operation.problem, results.grouped("Unserved", "site")
    wanted = set(results.sites)
    for site, kind in zip(problem.site_ids, problem.kind):
        if site in wanted:
            lacks = "\n".join(shortfall_text(row) for row, _ in unserved.get(site, ()))
            what = "vehicle" if site in results.positions else kind_text(kind)
            details = tag("name", site), tag("desc", lacks) if lacks else None, tag("type", what)
            yield _point("wpt", coordinates(place(results.operation, site))[0], details)


def _assumptions(results: Results) -> Iterator[Markup]:
    for (row, point), *_ in results.grouped("Assumptions", "number").values():
        yield _point("wpt", coordinates(point)[0], (tag("name", assumption_text(row)), tag("type", "assumption")))


def _route(results: Results, vehicle: dict[str, Any], stops: list[Any], legs: list[Any]) -> Markup:
    def call(site: str, minutes: float, text: str) -> Markup:
        details = _time(results, minutes), tag("name", site), tag("desc", text)
        return _point("rtept", coordinates(place(results.operation, site))[0], details)

    clock, start = results.clock, start_of(results.operation.problem, results.routes[vehicle["vehicle"]])
    calls = [call(start.site, start.time, f"Leave {clock.time_text(start.time)}" if legs else "Stuck")]
    calls += [call(row["site"], row["arrive_min"], stop_text(row, clock)) for row, _ in stops]
    for last, _ in legs[len(stops):]:
        calls.append(call(last["to_site"], last["arrive_min"], f"Back {clock.time_text(last['arrive_min'])}"))
    return tag("rte", _heading(results, vehicle), calls)


def _track(results: Results, vehicle: dict[str, Any], legs: list[Any]) -> Markup:
    path = np.concatenate([line for _, line in legs])
    times = np.concatenate([vertex_times(line, row["depart_min"], row["arrive_min"]) for row, line in legs])
    points = (_point("trkpt", at, _time(results, minutes)) for at, minutes in zip(coordinates(path), times.tolist()))
    return tag("trk", _heading(results, vehicle), tag("trkseg", points))


def _heading(results: Results, vehicle: dict[str, Any]) -> list[Markup]:
    return [tag("name", vehicle["vehicle"]), tag("desc", route_text(vehicle, results.clock))]


def _point(element: str, at: list[float], details: Any) -> Markup:
    return tag(element, details, lat=decimal(at[1]), lon=decimal(-180 if at[0] == 180 else at[0]))


def _time(results: Results, minutes: float) -> Markup | None:
    start, moment = results.clock.start, results.clock.at(minutes)
    return tag("time", f"{instant(moment, start):%Y-%m-%dT%H:%M:%SZ}") if start and moment else None
