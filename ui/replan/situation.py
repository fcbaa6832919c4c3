"""Where things stand, in the words that the dock and the map share."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from ...core.report import Clock, cargo_text
from ...core.scenario.rows import Scenario
from ...core.scenario.vehicle_states import VehicleKey, loads, states, vehicle_label
from ..common.i18n import tr

Point = tuple[float, float]


@dataclass(frozen=True)
class Whereabouts:
    """Of one vehicle."""

    key: VehicleKey
    point: Point | None
    site: str  # empty between stops
    load: Mapping[str, float]
    ready: float | None = None  # if that is later than now
    available: bool = True
    locked: bool = False

    @property
    def label(self) -> str:
        return vehicle_label(self.key)

    @property
    def is_simply_home(self) -> bool:
        return self == Whereabouts(self.key, self.point, self.key[0], {})

    def trouble(self) -> str:
        return tr("out of service") if not self.available else tr("out of contact") if self.locked else ""

    def words(self, clock: Clock) -> str:
        """Such as "At Halmeri until 07:40, with 20 Water"."""
        place = tr("At {0}").format(self.site) if self.site else tr("On the way")
        if self.ready is not None and self.available:
            held = tr("{0} until {1}") if self.site else tr("{0}, goes on at {1}")
            place = held.format(place, clock.time_text(self.ready))
        load = tr("with {0}").format(cargo_text(self.load)) if self.load else tr("empty") * self.available
        return ", ".join(filter(None, (place, load)))


class Situation:
    """Of the tables of a scenario under way."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.now = scenario, scenario.setting("now_min")
        self.points = {row["id"]: row.point for _, row in scenario.sites()}
        self.cargo = [row["id"] for row in scenario.rows("cargo")]
        self.vehicles = {each.key: each for each in self._vehicles()}
        self.at_ports = self._by_site("ports", "quantity")
        self.received, self.needed = self._by_site("nodes", "received"), self._by_site("nodes", "quantity")

    def _vehicles(self) -> Iterator[Whereabouts]:
        rows, aboard = states(self.scenario), loads(self.scenario)
        for fleet in self.scenario.rows("fleets"):
            for key in ((fleet["depot"], fleet["vehicle_type"], number + 1) for number in range(fleet["count"])):
                if (row := rows.get(key)) is None:
                    yield Whereabouts(key, self.points[key[0]], key[0], aboard.get(key, {}))
                    continue
                site = row["site"] or ("" if row.point else key[0])
                ready = row["ready_min"] if (row["ready_min"] or 0) > self.now else None
                point = self.points[site] if site else row.point
                yield Whereabouts(key, point, site, aboard.get(key, {}), ready, row["available"], row["locked"])

    def _by_site(self, table: str, column: str) -> dict[str, dict[str, float]]:
        sites = {row["id"] for row in self.scenario.rows(table)}
        found: dict[str, dict[str, float]] = defaultdict(dict)
        for row in self.scenario.rows("quantities"):
            if row["site"] in sites and row[column]:
                found[row["site"]][row["cargo"]] = row[column]
        return dict(found)
