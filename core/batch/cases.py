"""The cases of a batch: every combination of a closure layer, a fleet table and a seed."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

from ..base.cells import shown
from ..base.errors import Finding, InputError
from ..base.names import Names
from ..model.limits import require_within
from ..scenario.rows import Features, Row, Scenario
from ..scenario.validate import validate

MAX_CASES = 100_000


@dataclass(frozen=True)
class Variations:
    closures: Mapping[str, Features] = field(default_factory=dict)  # by name
    in_place_of: Sequence[str] = ()  # the scenario's closures that take these shapes; with none, they are added
    fleets: Mapping[str, Sequence[Row]] = field(default_factory=dict)  # by name: whole fleets tables
    seeds: Sequence[int] = (0,)


@dataclass(frozen=True)
class Case:
    closure: str  # empty where the scenario's own is used, as is `fleet`
    fleet: str
    seed: int
    scenario: Scenario
    fingerprint: str  # of the scenario's content

    @property
    def name(self) -> str:
        return ", ".join(filter(None, (self.closure, self.fleet, f"seed {self.seed}")))

    @property
    def file_name(self) -> str:
        """Safe on every system and in every locale, and its own even where names differ only in what was dropped."""
        readable = re.sub(r"[^A-Za-z0-9]+", "-", self.name).strip("-")[-80:]
        return f"{readable}-{digest([self.closure, self.fleet, self.seed])[:8]}.json"


def make_cases(scenario: Scenario, variations: Variations) -> list[Case]:
    """Each is validated, so that bad input is found before any is solved."""
    closures, fleets = list(variations.closures) or [""], list(variations.fleets) or [""]
    seeds = list(dict.fromkeys(variations.seeds))
    require_within(len(closures) * len(fleets) * len(seeds), MAX_CASES, "cases", "batch")
    replaced = _replaced_closures(scenario, variations)
    fleet_rows = {name: _checked_fleet(scenario, name, rows) for name, rows in variations.fleets.items()}
    layer_digests: dict[int, str] = {}
    cases = []
    for closure, fleet in product(closures, fleets):
        varied = _with_closure(scenario, closure, variations.closures[closure], replaced) if closure else scenario
        varied = _with_table(varied, "fleets", fleet_rows[fleet]) if fleet else varied
        fingerprint = _fingerprint(varied, layer_digests)
        cases += [Case(closure, fleet, seed, varied, fingerprint) for seed in seeds]
    return cases


def digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True, default=str).encode("ascii")).hexdigest()


def _replaced_closures(scenario: Scenario, variations: Variations) -> list[str]:
    if variations.in_place_of and not variations.closures:
        raise InputError("There are no closure layers to put in place of the scenario's.")
    names = Names([row["id"] for row in scenario.rows("closures")], "closures")
    try:
        return [names.resolve(name) for name in variations.in_place_of]
    except ValueError as error:
        raise InputError(str(error)) from error


def _checked_fleet(scenario: Scenario, name: str, rows: Sequence[Row]) -> Sequence[Row]:
    try:
        return validate(_with_table(scenario, "fleets", rows)).rows("fleets")
    except InputError as error:
        raise InputError(_of_fleet(name, finding) for finding in error.findings if not finding.warning) from error


def _of_fleet(name: str, finding: Finding) -> Finding:
    """A fleet may also lack a vehicle that another table names."""
    if finding.table == "fleets":
        return replace(finding, table=name)
    return replace(finding, message=f"With the fleet {shown(name)}: {finding.message}")


def _with_closure(scenario: Scenario, name: str, shapes: Features, replaced: Sequence[str]) -> Scenario:
    if replaced:
        return replace(scenario, closures={**scenario.closures, **dict.fromkeys(replaced, shapes)})
    added = f"case {digest(name)[:8]}"
    extended = _with_table(scenario, "closures", [*scenario.rows("closures"), Row({"id": added})])
    return validate(replace(extended, closures={**scenario.closures, added: shapes}))


def _with_table(scenario: Scenario, table: str, rows: Sequence[Row]) -> Scenario:
    return replace(scenario, tables={**scenario.tables, table: rows})


def _fingerprint(scenario: Scenario, layer_digests: dict[int, str]) -> str:
    """Cases share their large layers, so `layer_digests` remembers each by its identity."""
    def of_layer(layer: Features) -> str:
        if id(layer) not in layer_digests:
            shapes = [shape and hashlib.sha256(shape).hexdigest() for shape in layer.wkb]
            attributes = {name: list(values) for name, values in layer.attributes.items()}
            layer_digests[id(layer)] = layer.raster.digest if layer.raster else digest([shapes, attributes])
        return layer_digests[id(layer)]

    tables = {name: [(dict(row.values), row.point) for row in rows] for name, rows in scenario.tables.items()}
    maps = [{name: of_layer(layers[name]) for name in layers} for layers in (scenario.networks, scenario.closures)]
    return digest([tables, maps])
