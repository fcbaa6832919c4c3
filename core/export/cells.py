"""What drivers' and sites' sheets both say: of the operation, of a site, and of a stop."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from ..report import Clock, cargo_text
from ..report.briefing import Fact
from ..report.legs import place
from ..report.loads import carried
from ..report.wording import degrees
from .phrases import Row, refuel_text, task_text, wait_text
from .results import Results
from .sheet import lines


class Cells:
    def __init__(self, results: Results) -> None:
        self.results, scenario = results, results.operation.scenario
        self._notes = {row["id"]: row.values.get("note") or "" for _, row in scenario.sites()} if scenario else {}
        self._partners = _partners(results.layers["Ports"].rows)

    def operation(self) -> Fact:
        clock, title = self.results.clock, self.results.title
        if clock.start:
            return "Operation", f"{title}, from {clock.start_text()}"
        return "Operation", title + ("" if clock.unitless else ". Times are hours:minutes from its start.")

    def doings(self, stop: Row, clock: Clock) -> tuple[str, ...]:
        """When it arrives and leaves, and what it unloads and loads."""
        route = self.results.routes[stop["vehicle"]]
        load = carried(self.results.operation.problem, route.stops[stop["stop"] - 1].load)
        listed = (lines(*(cargo_text({cargo: load[cargo]}, sign) for cargo in load)) for sign in (-1, 1))
        return clock.time_text(stop["arrive_min"]), clock.time_text(stop["depart_min"]), *listed

    def instructions(self, stop: Row, clock: Clock) -> str:
        passing = "" if stop["load"] or stop["unload"] or stop["tasks"] or stop["refuel"] else "Pass through"
        partners = self._partners[stop["vehicle"], stop["stop"]]
        return lines(passing, task_text(stop), wait_text(stop, clock), *partners, refuel_text(stop, clock))

    def place(self, site: str) -> str:
        return lines("On your way" if site in self.results.positions else site, self.position(site))

    def spoken(self, site: str) -> str:
        """In a sentence, where a vehicle between two stops is known by its position alone."""
        return self.position(site) if site in self.results.positions else site

    def position(self, site: str) -> str:
        point = place(self.results.operation, site) if self.results.operation.scenario else None
        return "" if point is None else degrees(point)

    def note(self, site: str) -> str:
        return self._notes.get(site, "")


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
