"""Each re-plan is a copy of the scenario's file. It also holds the orders that the drivers have, and the stops made."""

from __future__ import annotations

import json
import os
import re
import sqlite3
from collections.abc import Sequence
from contextlib import closing
from dataclasses import asdict, dataclass
from itertools import count
from pathlib import Path
from typing import Any

from qgis.core import QgsProject

from ...core.base.errors import Finding, InputError
from ...core.formats.maps.geopackage import Layer, add_layer, drop_table
from ...core.formats.plans.plan_file import plan_from_json, plan_to_json
from ...core.formats.scenarios.gpkg import has_table
from ...core.model.plan import Plan, Stop
from ...core.replan.following import Done
from ...core.scenario.upgrades import check_version
from ..common.i18n import tr
from ..scenario.store.layers import find_scenario, stored_layer
from ..scenario.store.relocation import copying

FORMAT, VERSION = "relief-replan", 1
HEADING, STOPS = "relief_replan", "relief_replan_stops"  # tables with one column of JSON
CONTENT = "content"
_SUFFIX = re.compile(r" \(re-plan \d+\)$")


@dataclass(frozen=True)
class Stage:
    id: str
    now: float
    rest: Plan  # of the earlier plan
    earlier_run: str  # its key
    earlier_file: str  # the name of its scenario's file, in the same folder
    closures: tuple[str, ...]  # that the earlier plan allowed for


def new_id() -> str:
    return os.urandom(8).hex()


class OpenStage:
    """That of the project's scenario, read once for each file."""

    def __init__(self, project: QgsProject) -> None:
        self._project = project
        self.forget()

    def forget(self) -> None:
        self._known: dict[Path, Stage | None] = {}

    def read(self) -> Stage | None:
        if (scenario := find_scenario(self._project)) is None:
            return None
        if scenario.path not in self._known:
            self._known = {scenario.path: read_stage(scenario.path)}
        return self._known[scenario.path]


def read_stage(path: Path) -> Stage | None:
    """None for a scenario that no re-plan made."""
    if not path.is_file() or not has_table(path, HEADING):
        return None
    try:
        stored = json.loads(next(stored_layer(path, HEADING).getFeatures())[CONTENT])
        check_version(stored["format"], stored["version"], str(path), FORMAT, VERSION)
        return Stage(
            str(stored["id"]), float(stored["now"]), plan_from_json(stored["rest"], path.name),
            str(stored["earlier_run"]), str(stored["earlier_file"]), tuple(stored["closures"]),
        )
    except (ValueError, LookupError, TypeError, StopIteration) as error:
        raise _damaged(path) from error


def write_stage(earlier: Path, stage: Stage, done: Sequence[Done]) -> Path:
    """Beside the earlier file, so that the maps which it names are still found. Its tables are still the earlier."""
    names = (f"{_SUFFIX.sub('', earlier.stem)} (re-plan {number}).gpkg" for number in count(1))
    path = next(path for path in map(earlier.with_name, names) if not path.exists())
    heading = json.dumps({"format": FORMAT, "version": VERSION, **vars(stage), "rest": plan_to_json(stage.rest)})
    with copying(earlier, path) as draft, closing(sqlite3.connect(draft)) as database:
        for name, texts in ((HEADING, [heading]), (STOPS, map(done_text, done))):
            drop_table(database, name)
            add_layer(database, Layer(name, {CONTENT: "text"}, [{CONTENT: text} for text in texts]))
        database.commit()
    return path


def done_text(done: Done) -> str:
    return json.dumps(asdict(done), default=float)


def done_from(text: Any, path: Path) -> Done:
    try:
        stored = json.loads(text)
        return Done(**{**stored, "key": tuple(stored["key"]), "stop": Stop(**stored["stop"])})
    except (ValueError, LookupError, TypeError) as error:
        raise _damaged(path) from error


def _damaged(path: Path) -> InputError:
    return InputError(Finding(tr("Its record of the earlier plan is damaged. Open the earlier scenario."), str(path)))
