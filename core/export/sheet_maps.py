"""What the maps on the sheets show."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ..model.plan import start_of
from ..model.problem import Kind
from ..report.legs import place
from .backdrop import Backdrop
from .canvas import INK, Canvas
from .phrases import Row
from .results import Results
from .styles import UNSERVED_COLOUR

_SHAPES = {Kind.DEPOT: "triangle", Kind.WAREHOUSE: "square", Kind.RELIEF_CENTRE: "square", Kind.PORT: "diamond"}
MOST_NUMBERS = 5


class SheetMaps:
    """Each map is SVG, or "" where the sites have no places."""

    def __init__(self, results: Results) -> None:
        self.results, self.operation = results, results.operation
        self.backdrop = Backdrop(results.operation.scenario)
        self.stops = results.grouped("Stops", "vehicle")
        self.lines = {row["vehicle"]: lines for row, lines in results.features("Cascade")}

    def overview(self) -> str:
        results = self.results
        unserved = results.grouped("Unserved", "site")
        used = {**unserved, **results.grouped("Cascade", "depot"), **results.grouped("Routes", "from_site"),
                **results.grouped("Stops", "site")}
        sites = sorted(used, key=lambda site: (site not in unserved, self._shape(site) == "circle"))
        canvas = self._canvas(sites, [line for lines in self.lines.values() for line in lines or ()])
        if canvas is None:
            return ""
        for row in reversed(results.layers["Cascade"].rows):
            canvas.route(list(map(canvas.pixels, self.lines[row["vehicle"]])), row["colour"], 1.8)
        for site in reversed(sites):
            canvas.mark(self._at(canvas, site), self._shape(site), UNSERVED_COLOUR if site in unserved else "#ffffff")
        for site in sites:
            text, colour = (f"{site} (unserved)", UNSERVED_COLOUR) if site in unserved else (site, INK)
            canvas.label(self._at(canvas, site), [text], colour)
        return canvas.svg(to_scale=self.operation.scenario is not None)

    def route(self, vehicle: Row) -> str:
        start = start_of(self.results.operation.problem, self.results.routes[vehicle["vehicle"]])
        numbers: dict[str, list[str]] = defaultdict(list, {start.site: ["Start"]})
        for row, _ in self.stops[vehicle["vehicle"]]:
            numbers[row["site"]].append(str(row["stop"]))
        canvas = self._canvas(list(numbers), self.lines[vehicle["vehicle"]] or [], vehicle["vehicle_type"])
        if canvas is None:
            return ""
        lines = list(map(canvas.pixels, self.lines[vehicle["vehicle"]]))
        canvas.route(lines, vehicle["colour"], 2.6)
        for line in lines:
            canvas.arrows(line, vehicle["colour"])
        for site in numbers:
            canvas.mark(self._at(canvas, site), self._shape(site), "#ffffff")
        for site, calls in numbers.items():
            listed = ", ".join(calls[:MOST_NUMBERS] + ["\u2026"] * (len(calls) > MOST_NUMBERS))
            canvas.label(self._at(canvas, site), [f"{listed}: {site}", listed, calls[0]])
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

    def _shape(self, site: str) -> str:
        problem = self.operation.problem
        return _SHAPES.get(Kind(problem.kind[problem.site_index[site]]), "circle")
