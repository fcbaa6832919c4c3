"""The plan file: JSON, of which a reader needs only the routes."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ...base.atomic import replacing
from ...base.cells import shown
from ...base.declared import options_of
from ...base.errors import Finding, InputError
from ...model.findings import Findings
from ...model.objective import OBJECTIVES
from ...model.plan import STRANDED, Exact, Plan, Route, Shortfall, SmallerFleet, Stop
from ...model.problem import Rules
from ...scenario.upgrades import check_version
from ..tables.text_file import read_text

FORMAT = "relief-plan"
VERSION = 2  # the newest. A plan is written as the oldest version that can hold it
_FIRST_OBJECTIVES = "cascade", "makespan", "total"
_REQUIRED: Any = object()


def write_plan(plan: Plan, path: str | Path) -> None:
    text = json.dumps(plan_to_json(plan), indent=1, allow_nan=False)  # ASCII, so any program reads it in any locale
    with replacing(path) as draft:
        draft.write_bytes(text.encode("ascii") + b"\n")


def read_plan(path: str | Path) -> Plan:
    return plan_from_json(read_text(path)[0], Path(path).name)


def plan_to_json(plan: Plan) -> dict[str, Any]:
    routes = [
        {
            "depot": route.depot, "vehicle_type": route.vehicle_type, "number": route.number,
            **({"shift": route.shift} if route.shift != 1 else {}), "duration": route.duration,
            **({"stuck": True} if route.stuck else {}),
            "stops": [
                {"site": stop.site, "arrival": stop.arrival, "departure": stop.departure,
                 "load": {cargo: _quantity(quantity) for cargo, quantity in stop.load.items()},
                 **({"refuel": True} if stop.refuel else {})}
                for stop in route.stops
            ],
        }
        for route in plan.routes
    ]
    exact = {"exact": asdict(plan.exact)} if plan.exact else {}
    return _plain({
        "format": FORMAT, "version": _version(plan), "objective": plan.objective, "rules": asdict(plan.rules),
        "makespan": plan.makespan, "lower_bound": plan.lower_bound, "bottleneck": plan.bottleneck, **exact,
        **({"made_for": plan.made_for} if plan.made_for else {}), "search": plan.search, "routes": routes,
        "unserved": list(map(_shortfall_to_json, plan.unserved)),
        **({"smaller_fleet": _smaller_fleet_to_json(plan.smaller_fleet)} if plan.smaller_fleet else {}),
    })


def _version(plan: Plan) -> int:
    """A reader of version 1 skips keys that it does not know, so advice such as a smaller fleet needs no more."""
    later = (
        route.shift != 1 or route.stuck or (route.is_driven and not route.stops)
        or any(stop.refuel for stop in route.stops)
        for route in plan.routes
    )
    stranded = any(short.is_stranded for short in plan.unserved)
    return 2 if any(later) or stranded or plan.objective not in _FIRST_OBJECTIVES else 1


def _shortfall_to_json(short: Shortfall) -> dict[str, Any]:
    holder = dict(zip(("depot", "vehicle_type", "number"), short.vehicle)) if short.vehicle else {"site": short.site}
    quantity = _quantity(short.quantity)
    return {**holder, "cargo": short.cargo, "quantity": quantity, "reason": short.reason, "cause": short.cause}


def _smaller_fleet_to_json(fleet: SmallerFleet) -> dict[str, Any]:
    vehicles = [dict(zip(("depot", "vehicle_type", "count"), each)) for each in fleet.vehicles]
    return {"vehicles": vehicles, "makespan": fleet.makespan, "total_time": fleet.total_time}


def _quantity(value: float) -> float:
    return int(value) if float(value).is_integer() else value


def _plain(value: Any) -> Any:
    """With numpy's types as Python's, and null for infinity, which JSON lacks."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def plan_from_json(data: Mapping[str, Any] | str, name: str = "plan") -> Plan:
    """From JSON text, or what it decodes to. `name` is what a message calls it."""
    decoded = _decode(data, name) if isinstance(data, str) else data
    if not isinstance(decoded, Mapping):
        raise InputError(Finding('It is not a plan, which is a JSON object with "routes".', name))
    check_version(decoded.get("format", FORMAT), decoded.get("version", VERSION), name, FORMAT, VERSION)
    findings = Findings()
    top = _Object(decoded, name, findings)
    plan = Plan(
        routes=tuple(map(_route, top.objects("routes", "route"))),
        unserved=tuple(map(_shortfall, top.objects("unserved", "unserved", ()))),
        rules=_rules(top.child("rules")),
        objective=top.text("objective", "cascade"),
        lower_bound=top.number("lower_bound", None),
        bottleneck=top.text("bottleneck", ""),
        exact=None if decoded.get("exact") is None else _exact(top.child("exact")),
        search=dict(top.child("search").values),
        made_for=top.text("made_for", ""),
        smaller_fleet=None if decoded.get("smaller_fleet") is None else _smaller_fleet(top.child("smaller_fleet")),
    )
    if plan.objective not in OBJECTIVES:
        top.fault(f'"objective" must be one of {", ".join(OBJECTIVES)}, not {shown(plan.objective)}.')
    findings.raise_errors()
    return plan


def _decode(text: str, name: str) -> Any:
    def once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for key, value in pairs:
            if key in values:
                raise InputError(Finding(f"The key {shown(key)} is given twice in one object.", name))
            values[key] = value
        return values

    try:
        return json.loads(text, object_pairs_hook=once_each)
    except json.JSONDecodeError as error:
        cause = f"It is not valid JSON at line {error.lineno}, character {error.colno}: {error.msg}."
    except (RecursionError, ValueError):
        cause = "It is not a plan: it is nested too deeply, or holds an endless number."
    raise InputError(Finding(cause if text.strip() else "It is empty.", name))


def _route(route: _Object) -> Route:
    stops = tuple(map(_stop, route.objects("stops", "stop")))
    duration = route.number("duration", _REQUIRED if stops else 0.0)
    return Route(*_vehicle(route), duration, stops, route.whole("shift", 1), route.flag("stuck", False))


def _vehicle(owner: _Object, number: str = "number") -> tuple[str, str, int]:
    return owner.text("depot"), owner.text("vehicle_type"), owner.whole(number)


def _stop(stop: _Object) -> Stop:
    load = stop.child("load")
    quantities = {cargo: load.number(cargo) for cargo in load.values}
    times = stop.number("arrival"), stop.number("departure")
    return Stop(stop.text("site"), *times, quantities, stop.flag("refuel", False))


def _shortfall(short: _Object) -> Shortfall:
    reason, cause = short.text("reason", ""), short.text("cause", "")
    vehicle = _vehicle(short) if cause == STRANDED and short.values.get("depot") is not None else None
    site = "" if vehicle else short.text("site")
    return Shortfall(site, short.text("cargo"), short.number("quantity"), reason, cause, vehicle)


def _smaller_fleet(fleet: _Object) -> SmallerFleet:
    vehicles = tuple(_vehicle(each, "count") for each in fleet.objects("vehicles", "fleet"))
    return SmallerFleet(vehicles, fleet.number("makespan"), fleet.number("total_time"))


def _exact(exact: _Object) -> Exact:
    return Exact(exact.flag("proven"), exact.number("bound", 0.0), exact.whole("levels"))


def _rules(rules: _Object) -> Rules:
    readers: dict[type, Any] = {bool: rules.flag, str: rules.text, float: rules.number, int: rules.whole}
    try:
        return Rules(**{each.name: readers[each.kind](each.name, each.default) for each in options_of(Rules)})
    except InputError as error:
        rules.fault(str(error))
        return Rules()


class _Object:
    """A JSON object that knows its place. A wrong value is noted and stood in for, so that all are reported."""

    def __init__(self, values: Mapping[str, Any], place: str, findings: Findings) -> None:
        self.values, self._place, self._findings = values, place, findings

    def fault(self, message: str) -> None:
        self._findings.add(Finding(message, self._place))

    def _get(self, key: str, default: Any, types: tuple[type, ...], wanted: str, stand_in: Any) -> Any:
        value = self.values.get(key)
        if value is None and default is not _REQUIRED:
            return default
        if value is None:
            self.fault(f"{shown(key)} is missing.")
        elif not isinstance(value, types) or (isinstance(value, bool) and bool not in types):
            self.fault(f"{shown(key)} must be {wanted}, not {shown(value)}.")
        else:
            return value
        return stand_in if default is _REQUIRED else default

    def text(self, key: str, default: Any = _REQUIRED) -> str:
        return str(self._get(key, default, (str, int), "text", ""))

    def flag(self, key: str, default: Any = _REQUIRED) -> bool:
        return self._get(key, default, (bool,), "true or false", False)

    def number(self, key: str, default: Any = _REQUIRED) -> Any:
        value = self._get(key, default, (int, float), "a number, without quotes", 0.0)
        if value is not None and not abs(value) < 1e300:
            self.fault(f"{shown(key)} must be a finite number, not {shown(value)}.")
            return 0.0
        return value if value is None else float(value)

    def whole(self, key: str, default: Any = _REQUIRED) -> int:
        value = float(self.number(key, default))
        if not value.is_integer():
            self.fault(f"{shown(key)} must be a whole number, not {value}.")
        return int(value)

    def child(self, key: str) -> _Object:
        return _Object(self._get(key, {}, (Mapping,), "an object", {}), f"{self._place}, {key}", self._findings)

    def objects(self, key: str, label: str, default: Any = _REQUIRED) -> Iterator[_Object]:
        for position, item in enumerate(self._get(key, default, (list, tuple), "a list", ()), 1):
            entry = _Object(item, f"{self._place}, {label} {position}", self._findings)
            if self._findings.full:
                return
            if isinstance(item, Mapping):
                yield entry
            else:
                entry.fault(f"It must be an object, not {shown(item)}.")
