"""The features of the result layers, in WGS 84."""

from __future__ import annotations

import math
import struct
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np

from ..formats.maps.wkb import point_wkb
from ..model.plan import Plan, Route, Shortfall, Stop, start_of, vehicle_of
from ..model.problem import Kind
from ..rules.check import EPS
from ..rules.phases import phases
from ..scenario.vehicle_states import vehicle_label
from .clock import Clock
from .hours import minutes_late, window_of
from .legs import Leg, legs, place
from .loads import aboard_after, carried, tasks_at
from .overview import in_order_of_urgency, last_site
from .reliance import reliances, sentence
from .service import whole_need
from .spans import DRIVE, FIXED, HANDLE, REFUEL, WAIT, cascade_order, goes_home, timeline, waiting
from .transfers import handovers
from .wording import cargo_text

if TYPE_CHECKING:
    from ..prepare.operation import Operation

Feature = tuple[dict[str, Any], Any]

_VEHICLE = {"vehicle": "text", "vehicle_type": "text", "depot": "text", "colour": "text", "rank": "whole"}
_VISIT = {"arrive_min": "number", "depart_min": "number", "arrive": "datetime", "depart": "datetime"}
LAYERS = {
    "Routes": ("LINESTRING", {
        **_VEHICLE, "lane": "whole", "leg": "whole", "from_site": "text", "to_site": "text", "depart_min": "number",
        "arrive_min": "number", "depart": "datetime", "arrive": "datetime", "km": "number", "aboard": "text",
        "shift": "whole",
    }),
    "Stops": ("POINT", {
        **_VEHICLE, "stop": "whole", "site": "text", "kind": "text", **_VISIT, "wait_min": "number", "unload": "text",
        "load": "text", "aboard": "text", "waits_for": "text", "shift": "whole", "tasks": "text",
        "opens_min": "number", "due_min": "number", "closes_min": "number", "opens": "datetime", "due": "datetime",
        "closes": "datetime", "early_min": "number", "fixed_min": "number", "late_min": "number", "refuel": "whole",
        "refuel_min": "number",
    }),
    "Ports": ("POINT", {
        "port": "text", "cargo": "text", "quantity": "number", "giver": "text", "giver_stop": "whole", "taker": "text",
        "taker_stop": "whole", "dropped_min": "number", "collected_min": "number", "dropped": "datetime",
        "collected": "datetime", "wait_min": "number",
    }),
    "Cascade": ("MULTILINESTRING", {
        **_VEHICLE, "duration_min": "number", "finish": "datetime", "drive_min": "number", "handle_min": "number",
        "wait_min": "number", "stops": "whole", "km": "number", "shift": "whole", "start_min": "number",
        "shift_end_min": "number", "start": "datetime", "shift_end": "datetime", "fixed_min": "number",
        "refuel_min": "number", "stuck": "whole",
    }),
    "Unserved": ("POINT", {
        "site": "text", "cargo": "text", "quantity": "number", "need": "number", "priority": "number", "cause": "text",
        "reason": "text", "cargo_priority": "number", "vehicle": "text",
    }),
}
ASSUMPTIONS = "Assumptions"
_ASSUMPTION_FIELDS = {
    "number": "whole", "vehicle": "text", "vehicle_type": "text", "leg": "whole", "from_site": "text",
    "to_site": "text", "kind": "text", "name": "text", "metres": "number", "text": "text",
}


@dataclass(frozen=True, eq=False)
class ResultLayer:
    name: str
    geometry: str  # POINT, LINESTRING or MULTILINESTRING
    fields: Mapping[str, str]  # the type of each: text, number, whole or datetime
    rows: list[dict[str, Any]]  # by field; a datetime is None if the operation has no start
    shapes: list[Any]  # for each row a pair, an array of pairs or a list of arrays; None where sites have no places

    @property
    def wkb(self) -> list[bytes | None]:
        return [None if shape is None else _wkb(self.geometry, shape) for shape in self.shapes]


def result_layers(operation: Operation, plan: Plan, start: datetime | None = None) -> dict[str, ResultLayer]:
    """By name. It finds the path of every leg, so keep it off an interface's thread."""
    source = _Features(operation, plan, Clock.of(operation, start))
    features = (source.routes(), source.stops(), source.ports(), source.cascade(), source.unserved())
    return {name: _layer(name, each) for name, each in zip(LAYERS, features)}


def assumption_layer(operation: Operation, plan: Plan) -> ResultLayer:
    """A point for each doubtful stretch on each leg, by vehicle and in the order in which it is met."""
    uses = [(use, each.number) for each in reliances(operation, plan) for use in each.uses]
    uses.sort(key=lambda pair: (pair[0].route.key, pair[0].leg, pair[0].order))
    rows = [
        dict(zip(_ASSUMPTION_FIELDS, (
            number, route.label, route.vehicle_type, leg, origin, site, each.kind, each.name, each.metres,
            sentence(each),
        )))
        for (route, leg, origin, site, _, each), number in uses
    ]
    return ResultLayer(ASSUMPTIONS, "POINT", _ASSUMPTION_FIELDS, rows, [use.assumption.point for use, _ in uses])


def shown_layers(operation: Operation, plan: Plan, start: datetime | None = None) -> dict[str, ResultLayer]:
    """The five, and Assumptions if the plan relies on any."""
    assumed = assumption_layer(operation, plan)
    return {**result_layers(operation, plan, start), **({ASSUMPTIONS: assumed} if assumed.rows else {})}


def kind_text(kind: int) -> str:
    return "node" if kind == Kind.SPLIT_NODE else Kind(kind).name.lower().replace("_", " ")


def _layer(name: str, features: Iterable[Feature]) -> ResultLayer:
    (geometry, fields), features = LAYERS[name], list(features)
    rows = [{field: row[field] for field in fields} for row, _ in features]
    return ResultLayer(name, geometry, fields, rows, [shape for _, shape in features])


def _wkb(geometry: str, shape: Any) -> bytes:
    if geometry == "POINT":
        return point_wkb(*shape)
    if geometry == "LINESTRING":
        return struct.pack("<BII", 1, 2, len(shape)) + np.asarray(shape, "<f8").tobytes()
    return struct.pack("<BII", 1, 5, len(shape)) + b"".join(_wkb("LINESTRING", line) for line in shape)


class _Features:
    def __init__(self, operation: Operation, plan: Plan, clock: Clock) -> None:
        self.operation, self.problem, self.plan, self.clock = operation, operation.problem, plan, clock
        self.ranked = cascade_order(plan)
        self.timelines = {line.vehicle: line for line in timeline(self.problem, plan)}
        self.legs = {route.label: legs(operation, route) for route in self.ranked}
        self.handovers = handovers(self.problem, plan)

    def routes(self) -> Iterator[Feature]:
        lanes = _lanes(self.legs)
        for route in self.ranked:
            for leg in self.legs[route.label]:
                yield {
                    **self._vehicle(route), "lane": lanes[route.label], "leg": leg.number, "from_site": leg.from_site,
                    "to_site": leg.to_site, **self._times(depart=leg.departure, arrive=leg.arrival), "km": leg.km,
                    "aboard": cargo_text(leg.aboard),
                }, leg.path

    def stops(self) -> Iterator[Feature]:
        awaited: dict[tuple[str, int], dict[str, None]] = defaultdict(dict)
        for each in self.handovers:
            if each.awaited:
                awaited[each.taker, each.taker_stop][each.giver] = None
        for route in self.ranked:
            aboard = aboard_after(self.problem, route)
            for number, stop in enumerate(route.stops, 1):
                load = carried(self.problem, stop.load)
                yield {
                    **self._vehicle(route), "stop": number, "site": stop.site,
                    "kind": kind_text(self.problem.kind[self.problem.site_index[stop.site]]),
                    **self._times(arrive=stop.arrival, depart=stop.departure),
                    "wait_min": waiting(self.problem, route, stop), "unload": cargo_text(load, -1),
                    "load": cargo_text(load), "aboard": cargo_text(aboard[number]),
                    "waits_for": ", ".join(awaited[route.label, number]),
                    "tasks": cargo_text(tasks_at(self.problem, stop)), **self._hours(route, stop),
                }, place(self.operation, stop.site)

    def ports(self) -> Iterator[Feature]:
        for each in self.handovers:
            times = self._times(dropped=each.dropped, collected=each.collected)
            yield {**vars(each), **times, "wait_min": each.wait}, place(self.operation, each.port)

    def cascade(self) -> Iterator[Feature]:
        for route in self.ranked:
            line, driven = self.timelines[route.label], self.legs[route.label]
            vehicle, is_real = vehicle_of(self.problem, route), self.operation.scenario is not None
            shift_end = vehicle.end_time if vehicle.end_time < math.inf else None
            yield {
                **self._vehicle(route), "duration_min": route.duration, "finish": self.clock.at(route.duration),
                "drive_min": line.total(DRIVE), "handle_min": line.total(HANDLE), "wait_min": line.total(WAIT),
                "stops": len(route.stops), "km": sum((leg.km or 0 for leg in driven), 0.0) if is_real else None,
                **self._times(start=vehicle.start_time, shift_end=shift_end), "fixed_min": line.total(FIXED),
                "refuel_min": line.total(REFUEL), "stuck": int(route.stuck),
            }, [leg.path for leg in driven if leg.path is not None] or None

    def unserved(self) -> Iterator[Feature]:
        problem, need = self.problem, whole_need(self.problem)
        for lack in in_order_of_urgency(problem, self.plan):
            name = self._where(lack)
            site, cargo = problem.site_index[name], problem.cargo_index[lack.cargo]
            yield {
                **vars(lack), "site": name, "need": lack.quantity if lack.is_stranded else float(need[site, cargo]),
                "priority": None if lack.is_stranded else float(problem.priority[site]),
                "cargo_priority": float(problem.cargo_weight[cargo]),
                "vehicle": vehicle_label(lack.vehicle) if lack.vehicle else "",
            }, place(self.operation, name)

    def _where(self, lack: Shortfall) -> str:
        """Pickups that are stranded aboard are where their vehicle ends its current shift."""
        if lack.vehicle is None:
            return lack.site
        key = min(key for key in self.problem.vehicle_index if key[:3] == lack.vehicle)
        route = next((route for route in self.ranked if route.key == key), None)
        if route is None:
            return start_of(self.problem, Route(*lack.vehicle, 0.0, (), key[3])).site
        return route.depot if goes_home(self.problem, route) else last_site(self.problem, route)

    def _hours(self, route: Route, stop: Stop) -> dict[str, Any]:
        at = phases(self.problem, vehicle_of(self.problem, route).type, stop)
        return {
            **self._times(**window_of(self.problem, stop.site)._asdict()),
            "early_min": at.wait.length if at.wait.length > EPS else 0.0, "fixed_min": at.fixed.length,
            "late_min": minutes_late(self.problem, route, stop), "refuel": int(stop.refuel),
            "refuel_min": at.refuel.length,
        }

    def _vehicle(self, route: Route) -> dict[str, Any]:
        line = self.timelines[route.label]
        values = route.label, route.vehicle_type, route.depot, line.colour, line.rank
        return {**dict(zip(_VEHICLE, values)), "shift": route.shift}

    def _times(self, **minutes: float | None) -> dict[str, Any]:
        clock_times = {name: None if value is None else self.clock.at(value) for name, value in minutes.items()}
        return {**clock_times, **{f"{name}_min": value for name, value in minutes.items()}}


def _lanes(driven: Mapping[str, list[Leg]]) -> dict[str, int]:
    """The lowest lane, from 0, that no vehicle going the same way along one of its roads has."""
    taken: dict[tuple[float, ...], int] = defaultdict(int)  # by stretch, a bit for each lane
    lanes = {}
    for vehicle, its_legs in driven.items():
        ends = (np.hstack([leg.path[:-1], leg.path[1:]]).tolist() for leg in its_legs if leg.path is not None)
        stretches = {tuple(stretch) for path in ends for stretch in path if stretch[:2] != stretch[2:]}
        busy = 0
        for stretch in stretches:
            busy |= taken[stretch]
        free = ~busy & (busy + 1)
        for stretch in stretches:
            taken[stretch] |= free
        lanes[vehicle] = free.bit_length() - 1
    return lanes
