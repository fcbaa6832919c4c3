"""Opens and saves a scenario in whichever form its path names."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from ..cells import to_text
from ..errors import Finding, InputError
from ..findings import Findings
from ..scenario import Features, Row, Scenario
from ..validate import validate
from .geopackage import write_geopackage
from .scenario_gpkg import read_gpkg_tables, scenario_layers


def read_scenario(path: str | Path) -> Scenario:
    path = Path(path)
    return _with_maps(read_gpkg_tables(path, Findings()), path)


def write_scenario(scenario: Scenario, path: str | Path) -> None:
    write_geopackage(path, scenario_layers(scenario))


def _with_maps(raw: Scenario, path: Path) -> Scenario:
    from .features import read_features

    maps = {}
    for table in ("networks", "closures"):
        maps[table] = {
            row["id"]: read_features(path.parent / row["source"] if row["source"] else path, row["layer"] or ("" if row["source"] else row["id"]), row["filter"] or "")
            for row in raw.rows(table)
        }
    return validate(replace(raw, **maps))
