"""The binder of printable sheets: the summary, and those of drivers and of sites."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime
from typing import TYPE_CHECKING

from ..model.plan import STRANDED, Plan
from ..model.problem import Kind
from ..report import cargo_text, number_text
from ..report.briefing import Fact
from ..report.hours import window_of
from ..report.layers import kind_text
from ..report.loads import carried
from ..report.reliance import sentence
from ..report.wording import degrees
from .cells import Cells
from .drivers import DriverSheets
from .phrases import Row
from .results import Edition, Results
from .sheet import NO_COLOUR, Sheet, Table
from .sheet_maps import SheetMaps

if TYPE_CHECKING:
    from ..prepare.operation import Operation


def sheets(
    operation: Operation, plan: Plan, start: datetime | None = None, edition: Edition | None = None
) -> list[Sheet]:
    """The summary, each driver's, then those of the ports, warehouses and relief centres that are used."""
    return Binder(Results(operation, plan, start, edition)).sheets()


class Binder:
    def __init__(self, results: Results) -> None:
        self.results, self.clock, self.problem = results, results.clock, results.operation.problem
        self.cells, self.maps = Cells(results), SheetMaps(results)
        self.visits = results.grouped("Stops", "site")

    def sheets(self) -> list[Sheet]:
        """For the changed drivers alone, if the edition says so. With none, the summary tells that."""
        orders, drivers = self.results.orders, DriverSheets(self.results, self.cells, self.maps)
        if self.results.edition.changed_only:
            return [drivers.sheet(orders.routes[vehicle]) for vehicle in orders.changed] or [self._summary()]
        sites = [
            self._site(site, kind)
            for kind in (Kind.PORT, Kind.WAREHOUSE, Kind.RELIEF_CENTRE)
            for site, its_kind in zip(self.problem.site_ids, self.problem.kind)
            if its_kind == kind and site in self.visits
        ]
        return [self._summary(), *map(drivers.sheet, orders.routes.values()), *sites]

    def _summary(self) -> Sheet:
        results = self.results
        assumptions = Table(
            "Assumptions to confirm",
            ("No.", "What is assumed", "Position", "Vehicles"),
            [
                (f"A{each.number}", sentence(each.longest), degrees(each.longest.point), ", ".join(each.vehicles))
                for each in results.relied_on
            ],
            (6, 42, 22, 30),
        )
        tables = [table for table in (self._unserved(), self._late(), assumptions, self._vehicles()) if table.rows]
        urgent = frozenset([*dict(results.briefing.alarms()), "Left behind"])
        return Sheet("summary", results.title, NO_COLOUR, results.facts, tables, self.maps.overview(), urgent=urgent)

    def _unserved(self) -> Table:
        def cells(row: Row) -> tuple[str, ...]:
            place = f"{row['vehicle']}, at {row['site']}" if row["vehicle"] else row["site"]
            ranks = ("", "Stranded") if row["cause"] == STRANDED else map(number_text, (row["need"], row["priority"]))
            return place, row["cargo"], number_text(row["quantity"]), *ranks, row["reason"]

        header = ("Place", "Cargo", "Short by", "Need", "Priority (3 outranks 1)", "Why")
        return Table("Unserved", header, list(map(cells, self.results.layers["Unserved"].rows)), (19, 11, 9, 7, 21, 33))

    def _late(self) -> Table:
        summary, clock = self.results.briefing.summary, self.clock
        rows = [
            (
                late.site, cargo_text(late.load), clock.time_text(late.due), clock.time_text(late.due + late.minutes),
                clock.length_text(late.minutes),
            )
            for late in summary.late
        ]
        return Table("Late", ("Place", "Cargo", "Due", "Done", "Late by"), rows, (28, 28, 15, 15, 14))

    def _vehicles(self) -> Table:
        length, totals = self.clock.length_text, self.results.layers["Cascade"].rows
        rows = [
            (
                row["vehicle"], str(row["stops"]), length(row["drive_min"]),
                length(row["handle_min"] + row["fixed_min"] + row["refuel_min"]), length(row["wait_min"]),
                "Stuck" if row["stuck"] else self.clock.time_text(row["duration_min"]),
            )
            for row in totals
        ]
        header = ("Vehicle", "Stops", "Travel", "Work at stops", "Waiting", "Done")
        colours = [row["colour"] for row in totals]
        return Table("Vehicles, last to finish first", header, rows, (36, 8, 14, 14, 14, 14), colours)

    def _site(self, site: str, kind: Kind) -> Sheet:
        cells, clock, orders = self.cells, self.clock, self.results.orders
        visits = sorted((row for row, _ in self.visits[site]), key=lambda row: row["arrive_min"])
        rows = [(row["vehicle"], *cells.doings(row, clock), cells.instructions(row, clock)) for row in visits]
        header = ("Vehicle", "Arrives", "Leaves", "Brings", "Takes", "Notes")
        table = Table(site, header, rows, (24, 9, 9, 13, 13, 32))
        opens, _, closes = (None if each is None else clock.time_text(each) for each in window_of(self.problem, site))
        stranded = self.results.stranded(site)
        facts = [
            ("Stranded", stranded and f"The plan has no way to take {stranded} from here to a relief centre."),
            cells.operation(), *orders.edition(), ("Position", cells.position(site)), ("Note", cells.note(site)),
            ("Opens", opens), ("Closes", closes and f"{closes}: every vehicle is gone by then"),
            *self._totals(site, kind),
        ]
        told = [(name, str(text)) for name, text in facts if text]
        return Sheet(kind_text(kind), site, NO_COLOUR, told, [table], urgent=frozenset(["Stranded"]))

    def _totals(self, site: str, kind: Kind) -> Iterator[Fact]:
        problem, index = self.problem, self.problem.site_index[site]
        comes, goes = (dict.fromkeys(problem.cargo_ids, 0.0) for _ in range(2))
        for stop in (stop for route in self.results.plan.routes for stop in route.stops if stop.site == site):
            for cargo, quantity in carried(problem, stop.load).items():
                (goes if quantity > 0 else comes)[cargo] += abs(quantity)
        if kind == Kind.PORT:
            lies = {} if problem.opening_stock is None else dict(zip(comes, problem.opening_stock[index].tolist()))
            left = {cargo: round(lies.get(cargo, 0) + comes[cargo] - goes[cargo], 6) for cargo in comes}
            yield from zip(("Here already", "Passes through", "Stays here"), map(cargo_text, (lies, goes, left)))
            return
        moved = goes if kind == Kind.WAREHOUSE else comes
        left = {cargo: round(held - moved[cargo], 6) for cargo, held in zip(moved, problem.amount[index].tolist())}
        names = ("Goes out", "Stock left") if kind == Kind.WAREHOUSE else ("Comes in", "Room left")
        yield from zip(names, (cargo_text(moved), cargo_text(left) or "none"))
