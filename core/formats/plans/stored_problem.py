"""A Problem as plain lists and numbers, for a saved run. It follows the fields of Problem and Vehicle by itself.

A field at its default is left out. So a new field needs a default, which is what it means in earlier runs, and an
earlier release reads every run that does not use it. Infinity is kept as it is, which Python's JSON allows.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import MISSING, fields
from typing import Any

import numpy as np

from ...base.errors import Finding
from ...model.problem import Problem, Rules, Vehicle
from ...scenario.upgrades import TooNew

Drive = tuple[str, str, str]  # a vehicle type, from and to
_APART = ("vehicles", "travel", "rules")  # the plan holds the rules
_EXTENDED = "extended"  # release 1.0 skips a key that it does not know, but finds no problem to misread under this one
_SHAPES = "empty_shapes"  # a list cannot tell the shape of an empty array


def problem_to_json(problem: Problem, drives: Iterable[Drive]) -> dict[str, Any]:
    """Of the travel times, it keeps those of these drives and those that tell where each vehicle may stop."""
    required, optional = _stated(problem)
    values = {**required, **optional}
    vehicles = [_stated(vehicle) for vehicle in problem.vehicles]
    stored = {
        **{name: _plain(value) for name, value in values.items()},
        "vehicles": [
            [*map(_plain, first.values()), *([{name: _plain(rest[name]) for name in rest}] if rest else [])]
            for first, rest in vehicles
        ],
        "travel": _known_times(problem, drives),
        _SHAPES: {name: each.shape for name, each in values.items() if isinstance(each, np.ndarray) and not each.size},
    }
    return {_EXTENDED: stored} if optional or any(rest for _, rest in vehicles) else stored


def problem_from_json(stored: Mapping[str, Any], rules: Rules) -> Problem:
    """Raises TooNew for a field that it does not know, and ValueError, LookupError or TypeError for damage."""
    values = dict(dict(stored).get(_EXTENDED, stored))
    shapes = dict(values.pop(_SHAPES, ()))
    _require_known(Problem, values)
    sites = len(values["site_ids"])
    travel = np.full((len(values["type_ids"]), sites, sites), np.inf)
    *where, minutes = values["travel"]
    travel[tuple(np.array(where, dtype=int))] = minutes
    given = {name: _tupled(value) for name, value in values.items()}
    given.update({name: np.empty(shape) for name, shape in shapes.items()})
    given.update(travel=travel, vehicles=tuple(map(_vehicle, values["vehicles"])), rules=rules)
    return Problem(**given)


def _stated(record: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    """The values of the fields that have no default, and of those that differ from theirs."""
    required, optional = {}, {}
    for field in (field for field in fields(record) if field.name not in _APART):
        value = getattr(record, field.name)
        default = field.default if field.default_factory is MISSING else field.default_factory()
        if default is MISSING:
            required[field.name] = value
        elif isinstance(value, np.ndarray) or value != default:
            optional[field.name] = value
    return required, optional


def _plain(value: Any) -> Any:
    if isinstance(value, (np.ndarray, np.generic)):
        return value.tolist()
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if value is None or isinstance(value, (str, int, float)):
        return value
    raise TypeError(f"A saved run would not give a {type(value).__name__} back.")


def _tupled(value: Any) -> Any:
    """Problem makes its arrays of these."""
    return tuple(map(_tupled, value)) if isinstance(value, list) else value


def _vehicle(stored: list[Any]) -> Vehicle:
    """The required fields in order, then any others by name."""
    *first, rest = stored if isinstance(stored[-1], dict) else [*stored, {}]
    _require_known(Vehicle, rest)
    return Vehicle(*map(_tupled, first), **{name: _tupled(value) for name, value in rest.items()})


def _require_known(kind: Any, names: Iterable[str]) -> None:
    if unknown := sorted(set(names) - {field.name for field in fields(kind)}):
        raise TooNew(Finding(f"It uses {', '.join(unknown)}, from a newer Relief Routes. Update Relief Routes.", "run"))


def _known_times(problem: Problem, drives: Iterable[Drive]) -> list[list[Any]]:
    kept = np.zeros(problem.travel.shape, dtype=bool)
    for kind, origin, site in drives:
        kept[problem.type_ids.index(kind), problem.site_index[origin], problem.site_index[site]] = True
    for vehicle in problem.vehicles:
        kept[vehicle.type, [vehicle.depot, vehicle.start_site]] = kept[vehicle.type, :, vehicle.depot] = True
    where = np.nonzero(kept & np.isfinite(problem.travel))
    return [*(index.tolist() for index in where), problem.travel[where].tolist()]
