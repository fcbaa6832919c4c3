"""Corrects a stop that counted as finished, and all that followed from it."""

from __future__ import annotations

import math
from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ..base.errors import Finding, InputError
from ..model.limits import MAX_QUANTITY
from ..model.plan import TOLERANCE
from ..report.wording import cargo_text
from ..rules.check import EPS
from ..scenario.rows import Scenario
from ..scenario.tasks import task_ids
from ..scenario.vehicle_states import VehicleKey, vehicle_label
from .following import Done
from .tables import Stocks, edited, row_of, state_of, with_states


@dataclass(frozen=True)
class Amended:
    scenario: Scenario
    done: tuple[Done, ...]  # for the next correction
    findings: tuple[Finding, ...]  # each other stop that changes with it


def amend(scenario: Scenario, done: Sequence[Done], index: int, load: Mapping[str, float] | None) -> Amended:
    """`done[index]` handled this load. An empty one says that it did not happen, and None that it went as planned.

    No vehicle unloads what it never loaded, takes from a port what never came, or loads what it has no room for. So
    later stops shrink, and grow again when the correction is taken back. The scenario may hold other edits.
    """
    before, said = done[index], None if load is None else dict(load)
    for cargo, quantity in (said or {}).items():
        planned = before.stop.load.get(cargo)
        if not (planned and quantity * planned >= 0 and abs(quantity) <= MAX_QUANTITY):
            raise InputError(f"The stop at {before.stop.site} cannot have handled {quantity:g} {cargo}.")
    stops = [*done[:index], replace(before, said=said), *done[index + 1 :]]
    replay = _Replay(scenario, stops)
    stops = [replace(stop, load=handled) for stop, handled in zip(stops, replay.loads())]
    if said and (cut := {c: q for c, q in stops[index].load.items() if abs(q - said.get(c, 0)) > EPS}):
        most = ", ".join(f"{abs(quantity):g} {cargo}" for cargo, quantity in cut.items())
        raise InputError(f"{vehicle_label(before.vehicle)} can have handled at most {most} at {before.stop.site}.")
    scenario = replay.stocks.written()
    changed = [new for place, (old, new) in enumerate(zip(done, stops)) if place != index and _differs(old, new)]
    for stop in (stops[index], *changed):
        if not state_of(scenario, stop.vehicle)["available"] and any(replay.stocks.aboard[stop.vehicle].values()):
            raise InputError(f"{vehicle_label(stop.vehicle)} is out of service. Put it back in service first.")
    scenario = _with_fuel(scenario, before, stops[index])
    return Amended(scenario, tuple(stops), tuple(Finding(_told(stop), warning=True) for stop in changed))


def _differs(old: Done, new: Done) -> bool:
    return any(abs(old.load.get(cargo, 0) - new.load.get(cargo, 0)) > EPS for cargo in old.stop.load)


def _told(stop: Done) -> str:
    texts = {"unloaded": cargo_text(stop.load, -1), "loaded": cargo_text(stop.load)}
    parts = (f"{verb} {text}" for verb, text in texts.items() if text)
    return f"So {vehicle_label(stop.vehicle)} {' and '.join(parts) or 'handled nothing'} at {stop.stop.site}."


def _with_fuel(scenario: Scenario, before: Done, after: Done) -> Scenario:
    if not before.fuel or before.is_missed == after.is_missed:
        return scenario
    row, tank = state_of(scenario, before.vehicle), row_of(scenario, "vehicle_types", before.vehicle[1])["range_min"]
    if tank is None:
        return scenario
    left = tank if row["range_left_min"] is None else row["range_left_min"]
    left = max(left - before.fuel, 0.0) if after.is_missed else left + before.fuel
    return with_states(scenario, [edited(row, range_left_min=left if left < tank - EPS else None)])


class _Replay:
    """Takes back all the stops, and does them again in the order of their times."""

    def __init__(self, scenario: Scenario, stops: Sequence[Done]) -> None:
        self.scenario, self.stops, self.stocks = scenario, stops, Stocks(scenario)
        self.cargo = {row["id"]: row for row in scenario.rows("cargo")}
        self.tasks = task_ids(scenario)
        self.handled: list[dict[str, float]] = [{} for _ in stops]
        for stop in stops:
            if stop.stop.site not in self.stocks.table_of or not set(stop.stop.load) <= set(self.cargo):
                raise InputError(f"{stop.stop.site}, or cargo that was handled there, has been renamed or removed.")
            self.stocks.handle(stop.vehicle, stop.stop.site, stop.load, self.tasks, -1)
        # Where the planner has lowered a quantity since, so much is known to have gone missing.
        self.lost = {key: min(quantity, 0.0) for key, quantity in self.stocks.quantity.items()}
        self.lost_aboard = {
            (vehicle, cargo): min(load[cargo], 0.0) for vehicle, load in self.stocks.aboard.items() for cargo in load
        }

    def loads(self) -> list[dict[str, float]]:
        queues: dict[VehicleKey, deque[tuple[int, int]]] = defaultdict(deque)
        for index, stop in enumerate(self.stops):
            queues[stop.vehicle] += (index, -1), (index, 1)
        while waiting := [queue for queue in queues.values() if queue]:
            index, sign = min(waiting, key=lambda queue: self._turn(*queue[0])).popleft()
            stop = self.stops[index]
            for cargo, quantity in self._wanted(stop, sign).items():
                self.handled[index][cargo] = moved = sign * max(min(abs(quantity), self._most(stop, cargo, sign)), 0.0)
                self.stocks.handle(stop.vehicle, stop.stop.site, {cargo: moved}, self.tasks)
        return self.handled

    def _wanted(self, stop: Done, sign: int) -> dict[str, float]:
        load = stop.stop.load if stop.said is None else stop.said
        return {cargo: quantity for cargo, quantity in load.items() if quantity * sign > 0}

    def _turn(self, index: int, sign: int) -> tuple[float, bool]:
        stop = self.stops[index]
        if sign < 0:
            return stop.unloading_from - TOLERANCE, False
        lacks = any(self._at_port(stop, cargo) < quantity - EPS for cargo, quantity in self._wanted(stop, 1).items())
        return stop.loaded_at + (TOLERANCE if lacks else -TOLERANCE), lacks

    def _at_port(self, stop: Done, cargo: str) -> float:
        key = stop.stop.site, cargo
        at_port = self.stocks.table_of[stop.stop.site] == "ports"
        return self.stocks.quantity[key] - self.lost.get(key, 0.0) if at_port else math.inf

    def _most(self, stop: Done, cargo: str, sign: int) -> float:
        if cargo in self.tasks:
            return math.inf
        aboard = {
            name: quantity - self.lost_aboard.get((stop.vehicle, name), 0.0)
            for name, quantity in self.stocks.aboard[stop.vehicle].items()
        }
        if sign < 0:
            return aboard.get(cargo, 0.0)
        most, kind = self._at_port(stop, cargo), row_of(self.scenario, "vehicle_types", stop.vehicle[1])
        for unit, limit in (("weight_kg", "max_weight_kg"), ("volume_m3", "max_volume_m3")):
            if size := self.cargo[cargo][unit]:
                room = (kind[limit] - sum(aboard[name] * self.cargo[name][unit] for name in aboard)) / size
                most = min(most, math.floor(room + 1e-9) if float(stop.stop.load[cargo]).is_integer() else room)
        return most
