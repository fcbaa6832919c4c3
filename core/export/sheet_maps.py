"""What the maps on the sheets show."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from ..model.plan import STRANDED, start_of
from ..model.problem import Kind
from ..report.legs import place
from ..report.overview import last_site
from .backdrop import Backdrop
from .canvas import INK, Canvas
from .marks import ALARM, ASSUMPTION, CAUTION, LATE, REFUEL, SITES, STOP, UNSERVED, Mark
from .phrases import Row
from .results import Results

_MARKS = {
    Kind.DEPOT: ("Depot", SITES["depots"]), Kind.WAREHOUSE: ("Warehouse", SITES["warehouses"]),
    Kind.RELIEF_CENTRE: ("Relief centre", SITES["relief_centres"]), Kind.PORT: ("Port", SITES["ports"]),
}
_NODE = ("Node", SITES["nodes"])
_VEHICLE = ("Vehicle", STOP._replace(outline=INK))
FLAGS = {"Unserved": UNSERVED, "Late": LATE, "Fuel": REFUEL}
MOST_NUMBERS = 5


class SheetMaps:
    """Each map is SVG, or "" where the sites have no places."""

    def __init__(self, results: Results) -> None:
        self.results, self.operation = results, results.operation
        self.backdrop = Backdrop(results.operation.scenario)
        self.stops, self.legs = results.grouped("Stops", "vehicle"), results.grouped("Routes", "vehicle")
        self.assumed = results.grouped("Assumptions", "vehicle")
        self.lines = {row["vehicle"]: lines or [] for row, lines in results.features("Cascade")}

    def overview(self) -> str:
        results, problem = self.results, self.operation.problem
        unserved = results.grouped("Unserved", "site")
        flags = _flags(results.layers["Stops"].rows)
        urgent = {**dict.fromkeys(flags["Late"], "late"), **dict.fromkeys(unserved, "unserved")}
        urgent.update({row["site"]: "stranded" for row in results.layers["Unserved"].rows if row["cause"] == STRANDED})
        urgent.update({last_site(problem, route): "stuck" for route in results.plan.routes if route.stuck})
        sites = sorted(results.sites, key=lambda site: (site not in urgent, self._mark(site) == _NODE))
        canvas = self._canvas(sites, [line for lines in self.lines.values() for line in lines])
        if canvas is None:
            return ""
        for row in reversed(results.layers["Cascade"].rows):
            canvas.route(list(map(canvas.pixels, self.lines[row["vehicle"]])), row["colour"], 1.8)
        assumed = {each.number: canvas.pixels(each.longest.point) for each in results.relied_on}
        self._mark_sites(canvas, sites[::-1], assumed, {"Unserved": list(unserved), **flags})
        for site in sites:
            if site in urgent:
                canvas.label(self._at(canvas, site), [f"{site} ({urgent[site]})", site], ALARM, gap=14)
            else:
                canvas.label(self._at(canvas, site), [site])
        _number(canvas, assumed)
        return canvas.svg(to_scale=self.operation.scenario is not None)

    def route(self, vehicle: Row) -> str:
        start = start_of(self.results.operation.problem, self.results.routes[vehicle["vehicle"]])
        numbers: dict[str, list[str]] = defaultdict(list, {start.site: ["Start"]})
        for row, _ in self.stops[vehicle["vehicle"]]:
            numbers[row["site"]].append(str(row["stop"]))
        for leg, _ in self.legs[vehicle["vehicle"]][vehicle["stops"]:]:
            numbers[leg["to_site"]] += [] if leg["to_site"] == start.site else ["End"]
        flags = _flags([row for row, _ in self.stops[vehicle["vehicle"]]])
        canvas = self._canvas(list(numbers), self.lines[vehicle["vehicle"]], vehicle["vehicle_type"])
        if canvas is None:
            return ""
        lines = list(map(canvas.pixels, self.lines[vehicle["vehicle"]]))
        canvas.route(lines, vehicle["colour"], 2.6)
        for line in lines:
            canvas.arrows(line, vehicle["colour"])
        assumed = {row["number"]: canvas.pixels(point) for row, point in self.assumed[vehicle["vehicle"]]}
        self._mark_sites(canvas, list(numbers), assumed, flags)
        for site, calls in numbers.items():
            listed = ", ".join(calls[:MOST_NUMBERS] + ["\u2026"] * (len(calls) > MOST_NUMBERS))
            wordings = [f"{listed}: {site}", listed, calls[0]]
            gap = 14 if any(site in sites for sites in flags.values()) else 9
            canvas.label(self._at(canvas, site), wordings[1:] if site in self.results.positions else wordings, gap=gap)
        _number(canvas, assumed)
        return canvas.svg(to_scale=self.operation.scenario is not None)

    def _canvas(self, sites: Sequence[str], lines: list[np.ndarray], vehicle_type: str | None = None) -> Canvas | None:
        points = [place(self.operation, site) for site in sites]
        if not points or points[0] is None:
            return None
        canvas = Canvas(np.vstack([np.array(points, float), *lines]))
        self.backdrop.draw(canvas, vehicle_type)
        return canvas

    def _at(self, canvas: Canvas, site: str) -> np.ndarray:
        return canvas.pixels(place(self.operation, site))

    def _mark_sites(
        self, canvas: Canvas, sites: Sequence[str], assumed: Mapping[int, np.ndarray], flags: Mapping[str, list[str]]
    ) -> None:
        """`flags` holds the sites that have each of FLAGS."""
        for at in assumed.values():
            canvas.mark(at, ASSUMPTION)
        for name, flagged in flags.items():
            for site in flagged:
                canvas.mark(self._at(canvas, site), FLAGS[name])
        for site in sites:
            canvas.mark(self._at(canvas, site), self._mark(site)[1])
        shown = set(map(self._mark, sites))
        key = dict(entry for entry in (*_MARKS.values(), _NODE, _VEHICLE) if entry in shown)
        key.update({name: FLAGS[name] for name, flagged in flags.items() if flagged})
        if assumed:
            key["Assumption"] = ASSUMPTION
        canvas.key(key)

    def _mark(self, site: str) -> tuple[str, Mark]:
        problem = self.operation.problem
        if site in self.results.positions:
            return _VEHICLE
        return _MARKS.get(Kind(problem.kind[problem.site_index[site]]), _NODE)


def _flags(stops: Sequence[Row]) -> dict[str, list[str]]:
    fields = {"Late": "late_min", "Fuel": "refuel"}
    return {name: list(dict.fromkeys(row["site"] for row in stops if row[field])) for name, field in fields.items()}


def _number(canvas: Canvas, assumed: Mapping[int, np.ndarray]) -> None:
    for number, at in assumed.items():
        canvas.label(at, [f"A{number}"], CAUTION)
