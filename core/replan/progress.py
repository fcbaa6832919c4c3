"""The scenario as a plan leaves it at some minute. It needs no maps, only the paths that the plan drives."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ..base.errors import Finding, InputError
from ..model.limits import MAX_NUMBER
from ..model.plan import TOLERANCE, Plan, Route, Stop
from ..model.problem import Vehicle
from ..prepare.operation import Operation
from ..report.clock import Clock
from ..report.wording import cargo_text
from ..rules.check import EPS, Breach, check_plan
from ..scenario.rows import Row, Scenario
from ..scenario.tasks import task_ids
from ..scenario.vehicle_states import VehicleKey, vehicle_label
from .changes import stamp_of
from .dumps import with_port_at
from .following import Done, Standing, follow
from .tables import Stocks, edited, state_of, with_setting, with_states, with_tables

LIMITS = (Breach.CLOSED, Breach.AFTER_SHIFT, Breach.OUT_OF_FUEL)  # that the rest of a valid plan may break
_MOST_VIOLATIONS = 10


@dataclass(frozen=True)
class Progress:
    scenario: Scenario
    rest: Plan  # with the times that it had
    done: tuple[Done, ...]  # vehicle by vehicle, each in its order
    findings: tuple[Finding, ...]


def progress(operation: Operation, plan: Plan, now: float) -> Progress:
    if operation.scenario is None:
        raise InputError("Only the plan of a scenario or a benchmark folder can be advanced.")
    clock = Clock.of(operation)
    if not 0 <= now <= MAX_NUMBER:
        raise InputError(f"The minute to advance to must be from 0 to {MAX_NUMBER:,}, not {now:g}.")
    if now < operation.problem.now:
        stands, asked = (f"{clock.time_text(minute)} (minute {minute:g})" for minute in (operation.problem.now, now))
        raise InputError(f"The scenario stands at {stands} already, and cannot go back to {asked}.")
    _require_fit(operation, plan)
    return _Advance(operation, operation.scenario, plan, float(now)).progress()


def _require_fit(operation: Operation, plan: Plan) -> None:
    if violations := [each for each in check_plan(operation.problem, plan) if each.cause not in LIMITS]:
        lines = [
            "The plan fails its check against this scenario, so it cannot tell where things stand. Advance the "
            "scenario that it was made for, and then put what has changed into the later one.",
            *map(str, violations[:_MOST_VIOLATIONS]),
        ]
        more = len(violations) - _MOST_VIOLATIONS
        raise InputError("\n".join(lines + [f"and {more} more"] * (more > 0)))


class _Advance:
    def __init__(self, operation: Operation, scenario: Scenario, plan: Plan, now: float) -> None:
        self.operation, self.problem, self.plan, self.now = operation, operation.problem, plan, now
        self.routes = {route.key: route for route in plan.routes}
        self.tasks = task_ids(scenario)
        self.stocks = Stocks(self._without_stores_of_tasks(scenario))
        self.unserved, self.done, self.findings = list(plan.unserved), list[Done](), list[Finding]()

    def progress(self) -> Progress:
        shifts: dict[VehicleKey, list[Vehicle]] = defaultdict(list)
        for route_key, index in self.problem.vehicle_index.items():
            shifts[route_key[:3]].append(self.problem.vehicles[index])
        rows, routes = [], list[Route]()
        for key, own in shifts.items():
            row, left = self._vehicle(key, own)
            rows.append(row)
            routes += left
        scenario = with_setting(with_states(self.stocks.written(), rows), now_min=self.now)
        # The check knows a plan of release 1.0, whose rules were looser, by a solver with no fingerprint.
        search = {key: value for key, value in self.plan.search.items() if key == "solver" and not self.plan.made_for}
        search.update(stamp_of(self.plan), advanced_to=self.now)
        rest = Plan(tuple(routes), tuple(self.unserved), self.plan.rules, self.plan.objective, search=search)
        return Progress(replace(scenario, warnings=()), rest, tuple(self.done), tuple(self.findings))

    def _without_stores_of_tasks(self, scenario: Scenario) -> Scenario:
        """Such rows mean nothing, but in an operation under way they would make the task carried cargo."""
        nodes = {row["id"] for row in scenario.rows("nodes")}
        rows = scenario.rows("quantities")
        return with_tables(scenario, quantities=(r for r in rows if r["cargo"] not in self.tasks or r["site"] in nodes))

    def _vehicle(self, key: VehicleKey, shifts: list[Vehicle]) -> tuple[Row, list[Route]]:
        """Its row of `vehicles`, and what is left of its routes."""
        row = state_of(self.stocks.scenario, key)
        ready = row["ready_min"] or 0.0
        while True:
            vehicle, *shifts = shifts
            route = self.routes.get((*key, vehicle.shift))
            at = follow(self.operation, vehicle, route, self.now)
            is_over = bool(shifts) and vehicle.end_time <= max(self.now, at.ready)
            if is_over:
                at = self._finished(vehicle, route)
            ready = max(ready, at.ready)
            for done in at.done:
                self.stocks.handle(key, done.stop.site, done.load, self.tasks)
            if not is_over or at.site != key[0]:
                self.done += at.done
                break
            self.done += (replace(done, fuel=0.0) for done in at.done)
            row = replace(edited(row, site="", locked=False), point=None)
            self._unload_at_depot(at.route, row, ready)
        later = [self.routes.get((*key, each.shift)) for each in shifts]
        while shifts and vehicle.end_time <= max(self.now, ready):  # it is stuck, and stays so in the shifts to come
            vehicle, *shifts = shifts
            undriven = later.pop(0)
            at.left = (*at.left, *(undriven.stops if undriven else ()))
        return self._row(row, vehicle, at, ready), [*self._rest(vehicle, at), *filter(None, later)]

    def _finished(self, vehicle: Vehicle, route: Route | None) -> Standing:
        """A scenario can say where a vehicle stands only in a shift that has not ended."""
        if route and not route.stuck and route.duration > max(self.now, vehicle.end_time + EPS):
            home = Clock.of(self.operation).time_text(route.duration)
            self._warn(f"{route.label} is on its way home after its shift. It counts as there, and is ready at {home}.")
        return follow(self.operation, vehicle, route, math.inf)

    def _unload_at_depot(self, route: Route, row: Row, minute: float) -> None:
        """Each shift starts empty, and a depot holds no cargo."""
        key = route.vehicle
        load = {cargo: -quantity for cargo, quantity in self.stocks.aboard[key].items() if quantity > EPS}
        if not load:
            return
        scenario, port = with_port_at(self.stocks.written(), row, load, f"Left by {vehicle_label(key)}")
        self.stocks = Stocks(scenario)
        self.stocks.handle(key, port, load)
        self.done.append(Done(route.key, Stop(port, minute, minute, load), load, minute, minute))
        self.unserved = [replace(it, site=port, vehicle=None) if it.vehicle == key else it for it in self.unserved]
        self._warn(f"{route.label} came home with {cargo_text(load, -1)}. That lies at its depot, in the port {port}.")

    def _row(self, row: Row, vehicle: Vehicle, at: Standing, ready: float) -> Row:
        is_position = at.point is not None or self.operation.is_position(at.site)
        tank = math.inf if self.problem.fuel_range is None else self.problem.fuel_range[vehicle.type]
        row = edited(
            row, site="" if is_position or at.site == row["depot"] else at.site,
            ready_min=float(ready) if ready > self.now + TOLERANCE else None,
            range_left_min=None if at.fuel == tank else max(float(at.fuel), 0.0),
        )
        return replace(row, point=at.point or (row.point if is_position else None))

    def _rest(self, vehicle: Vehicle, at: Standing) -> Iterator[Route]:
        route, load = at.route, self.stocks.aboard[at.route.vehicle]
        is_away = self.problem.closed[vehicle.type] and (at.point or at.site != route.depot)
        carries_pickups = any(load[cargo] > EPS for cargo in load if not self._is_delivery(cargo))
        if at.left or is_away or carries_pickups:
            duration = max(route.duration, self.now) if at.left or is_away else 0.0
            yield replace(route, stops=tuple(at.left), shift=vehicle.shift, duration=duration)

    def _is_delivery(self, cargo: str) -> bool:
        return bool(self.problem.is_delivery[self.problem.cargo_index[cargo]])

    def _warn(self, message: str) -> None:
        self.findings.append(Finding(message, warning=True))
