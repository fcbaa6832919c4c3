"""A plan with all that is needed to draw and export it later, whatever has become of its scenario."""

from __future__ import annotations

import base64
import hashlib
import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.base.errors import InputError
from ...core.formats.plans.plan_file import plan_from_json, plan_to_json
from ...core.formats.plans.stored_problem import problem_from_json, problem_to_json
from ...core.model.assumption import Assumption
from ...core.model.plan import Plan
from ...core.prepare.operation import Operation
from ...core.report import legs
from ...core.report.reliance import assumed_on
from ...core.rules.check import check_plan
from ...core.scenario.rows import Features, Row, Scenario
from ...core.scenario.upgrades import TooNew, as_needed, upgraded
from ..common.i18n import tr
from .entries import damaged


@dataclass(frozen=True, eq=False)
class Result:
    operation: Operation  # knows only the legs that the plan drives, and its scenario has no networks
    plan: Plan
    maps: Mapping[str, Mapping[str, str]]  # by table and id, a digest of each network and closure
    earlier: Plan | None = None  # of a re-plan: the rest of the plan that the drivers held


def freeze(operation: Operation, plan: Plan, scenario: Scenario, earlier: Plan | None = None) -> str:
    """As text for the project file. It finds each leg's path, so call it in a task."""
    problem = operation.problem
    paths = {
        (route.vehicle_type, leg.from_site, leg.to_site): leg.path
        for route in plan.routes if route.stops or route.duration for leg in legs(operation, route)
    }
    tables = {table: rows for table, rows in scenario.tables.items() if table != "travel_times"}
    content = {
        "plan": plan_to_json(plan),
        "name": scenario.name,
        "tables": {
            table: [[dict(row.values), row.number, row.point] for row in rows]
            for table, rows in as_needed(tables).items()
        },
        "maps": _digests(scenario),
        "problem": problem_to_json(problem, paths),
        "points": [operation.point(site) for site in problem.site_ids],
        "paths": [[*drive, np.round(path, 8).tolist()] for drive, path in paths.items() if path is not None],
    }
    if earlier is not None:
        content["earlier"] = plan_to_json(earlier)
    if assumed := assumed_on(operation, plan):
        content["assumed"] = [[*drive, list(map(vars, found))] for drive, found in assumed.items()]
    text = json.dumps(content, separators=(",", ":"), default=lambda number: number.tolist())
    return base64.b64encode(zlib.compress(text.encode("ascii"))).decode("ascii")


def thaw(frozen: str) -> Result:
    """Its plan has passed the check again."""
    try:
        content = json.loads(zlib.decompress(base64.b64decode(frozen)))
        plan = plan_from_json(content["plan"])
        earlier = plan_from_json(content["earlier"]) if "earlier" in content else None
        result = Result(_operation(content, plan), plan, content["maps"], earlier)
    except TooNew as error:
        raise TooNew(tr("This run is from a newer Relief Routes. Update the plugin to see it.")) from error
    except (ValueError, LookupError, TypeError, zlib.error, InputError) as error:
        raise damaged("runs") from error
    if check_plan(result.operation.problem, plan, stops_apart=not plan.made_for):
        raise damaged("runs")
    return result


def _digests(scenario: Scenario) -> dict[str, dict[str, str]]:
    def of_shapes(features: Features) -> str:
        if features.raster:
            return features.raster.digest
        return hashlib.sha256(b"".join(sorted(filter(None, features.wkb)))).hexdigest()

    (rows,) = as_needed({"travel_times": scenario.rows("travel_times")}).values()
    times = ascii([dict(row.values) for row in rows])
    return {
        "networks": {name: of_shapes(features) for name, features in scenario.networks.items()},
        "closures": {name: of_shapes(features) for name, features in scenario.closures.items()},
        "travel_times": {"": hashlib.sha256(times.encode()).hexdigest()},
    }


def _operation(content: Mapping[str, Any], plan: Plan) -> Operation:
    problem = problem_from_json(content["problem"], plan.rules)
    tables = upgraded({table: [_row(*row) for row in rows] for table, rows in content["tables"].items()}, "run")
    paths = {(kind, origin, site): np.array(path) for kind, origin, site, path in content["paths"]}
    assumed = {
        (kind, origin, site): tuple(map(Assumption.from_json, found))
        for kind, origin, site, found in content.get("assumed", ())
    }
    scenario = Scenario(content["name"], tables)
    return Operation(problem, np.array(content["points"]), scenario, paths=paths, assumed=assumed)


def _row(values: dict[str, Any], number: int | None, point: list[float] | None) -> Row:
    typed = {column: tuple(value) if isinstance(value, list) else value for column, value in values.items()}
    return Row(typed, number, None if point is None else (point[0], point[1]))
