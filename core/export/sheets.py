"""The printable sheets as plain text and maps, which both the HTML page and the PDF lay out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any

from ..model.plan import Plan
from ..model.problem import Kind
from ..report import cargo_text, number_text
from ..report.layers import kind_text
from ..report.legs import place
from ..report.reliance import sentence, tally
from .phrases import Row, assumption_text, route_text, wait_text
from .results import Edition, Results
from .sheet_maps import SheetMaps

if TYPE_CHECKING:
    from ..prepare.operation import Operation

NO_COLOUR = "#1f2933"


@dataclass(frozen=True)
class Table:
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]  # a cell may have several lines; a row of only two is a caution
    widths: Sequence[int]  # of the columns, in percent
    colours: Sequence[str] = ()  # of the rows, as a key to the map


@dataclass(frozen=True)
class Sheet:
    kind: str  # summary, driver, port, warehouse or relief centre
    title: str
    colour: str
    facts: Sequence[tuple[str, str]]
    tables: Sequence[Table]
    map: str = ""  # SVG Tiny


def sheets(
    operation: Operation, plan: Plan, start: datetime | None = None, edition: Edition | None = None
) -> list[Sheet]:
    """The summary, each driver's, then those of the ports, warehouses and relief centres that are used."""
    return Binder(Results(operation, plan, start, edition)).sheets()


class Binder:
    def __init__(self, results: Results) -> None:
        self.results, self.clock, self.maps = results, results.clock, SheetMaps(results)
        self.stops, self.legs = results.grouped("Stops", "vehicle"), results.grouped("Routes", "vehicle")
        self.assumed = results.grouped("Assumptions", "vehicle")
        self.visits = results.grouped("Stops", "site")
        scenario = results.operation.scenario
        self.notes = {row["id"]: row.values.get("note") or "" for _, row in scenario.sites()} if scenario else {}
        self.partners = _partners(results.layers["Ports"].rows)

    def sheets(self) -> list[Sheet]:
        problem = self.results.operation.problem
        sites = [
            self._site(site, kind)
            for kind in (Kind.PORT, Kind.WAREHOUSE, Kind.RELIEF_CENTRE)
            for site, its_kind in zip(problem.site_ids, problem.kind)
            if its_kind == kind and site in self.visits
        ]
        return [self._summary(), *map(self._driver, self.results.vehicles), *sites]

    def _summary(self) -> Sheet:
        clock, layers = self.clock, self.results.layers
        unserved = Table(
            "Unserved",
            ("Place", "Cargo", "Short by", "Need", "Why"),
            [
                (row["site"], row["cargo"], number_text(row["quantity"]), number_text(row["need"]), row["reason"])
                for row in layers["Unserved"].rows
            ],
            (22, 14, 10, 8, 46),
        )
        vehicles = Table(
            "Vehicles, last to finish first",
            ("Vehicle", "Stops", "Travel", "Handling", "Waiting", "Done"),
            [
                (
                    row["vehicle"],
                    str(row["stops"]),
                    *(clock.length_text(row[f"{part}_min"]) for part in ("drive", "handle", "wait")),
                    clock.time_text(row["duration_min"]),
                )
                for row in layers["Cascade"].rows
            ],
            (38, 8, 14, 14, 14, 12),
            [row["colour"] for row in layers["Cascade"].rows],
        )
        assumptions = Table(
            "Assumptions to confirm",
            ("No.", "What is assumed", "Position", "Vehicles"),
            [
                (f"A{each.number}", sentence(each.longest), _degrees(each.longest.point), ", ".join(each.vehicles))
                for each in self.results.relied_on
            ],
            (6, 42, 22, 30),
        )
        tables = [table for table in (unserved, assumptions, vehicles) if table.rows]
        return Sheet("summary", self.results.title, NO_COLOUR, self.results.facts, tables, self.maps.overview())

    def _driver(self, vehicle: Row) -> Sheet:
        name = vehicle["vehicle"]
        header = ("Stop", "Place", "Arrive", "Leave", "Unload", "Load", "Notes")
        table = Table(name, header, list(self._calls(name)), (6, 20, 8, 8, 13, 13, 32))
        facts = [*self._common_facts(), ("Route", route_text(vehicle, self.clock))]
        if own := [each for each in self.results.relied_on if name in each.vehicles]:
            facts.append(("Assumptions", f"{tally(own)}. Look before you pass, and report any that is closed."))
        return Sheet("driver", name, vehicle["colour"], facts, [table], self.maps.route(vehicle))

    def _calls(self, vehicle: str) -> Iterator[tuple[str, ...]]:
        time, stops, legs = self.clock.time_text, self.stops[vehicle], [row for row, _ in self.legs[vehicle]]
        first, last = legs[0], legs[-1]
        yield (
            "Start",
            self._place(first["from_site"]),
            "",
            time(first["depart_min"]),
            "",
            "",
            _lines(first["aboard"] and f"Aboard: {first['aboard']}", self._note(first["from_site"])),
        )
        for row, _ in stops:
            yield from self._cautions(vehicle, row["stop"])
            notes = _lines(self._instructions(row), self._note(row["site"]))
            yield str(row["stop"]), self._place(row["site"]), *self._doings(row), notes
        if len(legs) > len(stops):
            yield from self._cautions(vehicle, last["leg"])
            yield "End", self._place(last["to_site"]), time(last["arrive_min"]), "", "", "", ""

    def _cautions(self, vehicle: str, leg: int) -> Iterator[tuple[str, str]]:
        """One row between the two stops, with a line for each assumption."""
        if met := [(row, point) for row, point in self.assumed[vehicle] if row["leg"] == leg]:
            lines = (f"{assumption_text(row)} {_degrees(point)}" for row, point in met)
            yield "!", _lines(f"On the way to {met[0][0]['to_site']}:", *lines)

    def _site(self, site: str, kind: Kind) -> Sheet:
        visits = sorted((row for row, _ in self.visits[site]), key=lambda row: row["arrive_min"])
        rows = [(row["vehicle"], *self._doings(row), self._instructions(row)) for row in visits]
        header = ("Vehicle", "Arrives", "Leaves", "Brings", "Takes", "Notes")
        table = Table(site, header, rows, (24, 9, 9, 13, 13, 32))
        facts = [*self._common_facts(), ("Position", self._position(site)), ("Note", self._note(site))]
        facts += self._totals(site, kind)
        return Sheet(kind_text(kind), site, NO_COLOUR, [fact for fact in facts if fact[1]], [table])

    def _totals(self, site: str, kind: Kind) -> list[tuple[str, str]]:
        problem = self.results.operation.problem
        moved = dict.fromkeys(problem.cargo_ids, 0.0)
        for stop in (stop for route in self.results.plan.routes for stop in route.stops if stop.site == site):
            for cargo, quantity in stop.load.items():
                moved[cargo] += max(quantity if kind == Kind.WAREHOUSE else -quantity, 0)
        if kind == Kind.PORT:
            return [("Passes through", cargo_text(moved))]
        held = problem.amount[problem.site_index[site]].tolist()
        left = {cargo: round(amount - moved[cargo], 6) for cargo, amount in zip(problem.cargo_ids, held)}
        names = ("Goes out", "Stock left") if kind == Kind.WAREHOUSE else ("Comes in", "Room left")
        return [(names[0], cargo_text(moved)), (names[1], cargo_text(left) or "none")]

    def _doings(self, stop: Row) -> tuple[str, ...]:
        route = self.results.routes[stop["vehicle"]]
        load = route.stops[stop["stop"] - 1].load
        listed = (_lines(*(cargo_text({cargo: load[cargo]}, sign) for cargo in load)) for sign in (-1, 1))
        return self.clock.time_text(stop["arrive_min"]), self.clock.time_text(stop["depart_min"]), *listed

    def _instructions(self, stop: Row) -> str:
        passing = "" if stop["load"] or stop["unload"] else "Pass through"
        return _lines(passing, wait_text(stop, self.clock), *self.partners[stop["vehicle"], stop["stop"]])

    def _common_facts(self) -> list[tuple[str, str]]:
        clock = self.clock
        if clock.start:
            return [("Operation", f"{self.results.title}, from {clock.start_text()}")]
        return [
            ("Operation", self.results.title + ("" if clock.unitless else ". Times are hours:minutes from its start."))
        ]

    def _place(self, site: str) -> str:
        return _lines(site, self._position(site))

    def _position(self, site: str) -> str:
        point = place(self.results.operation, site) if self.results.operation.scenario else None
        return "" if point is None else _degrees(point)

    def _note(self, site: str) -> str:
        return self.notes.get(site, "")


def _partners(handovers: Sequence[Row]) -> dict[tuple[str, int], list[str]]:
    """By vehicle and stop: for whom it leaves cargo there, and whose it takes."""
    loads: dict[tuple[Any, ...], dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for me, other, word in (("giver", "taker", "For"), ("taker", "giver", "From")):
        for row in handovers:
            loads[row[me], row[f"{me}_stop"], word, row[other]][row["cargo"]] += row["quantity"]
    partners = defaultdict(list)
    for (vehicle, stop, word, other), load in loads.items():
        partners[vehicle, stop].append(f"{word} {other}: {cargo_text(load)}")
    return partners


def _degrees(point: tuple[float, float]) -> str:
    return f"{abs(point[1]):.5f}{'NS'[int(point[1] < 0)]} {abs(point[0]):.5f}{'EW'[int(point[0] < 0)]}"


def _lines(*parts: str) -> str:
    return "\n".join(filter(None, parts))
