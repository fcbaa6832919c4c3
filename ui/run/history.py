"""The runs that a project keeps: all that were given a name, and the latest of the others."""

from __future__ import annotations

import hashlib
from dataclasses import MISSING, asdict, dataclass, fields
from functools import cached_property

from qgis.core import QgsProject

from ...core.base.errors import InputError
from ..common.i18n import tr
from .entries import damaged, read_entry, write_entry

KEY = "runs"
MOST_UNNAMED = 10


@dataclass(eq=False)
class KeptRun:
    fingerprint: str  # of the scenario as it was read
    frozen: str
    finish: float
    share_served: float  # release 1.0 needs it, and says no more of what is short
    vehicles_used: int
    name: str = ""
    named: bool = False
    short: str = ""  # such as "20 People, 30 Water"
    started_from: str = ""  # the `key` of the run whose plan its search began with
    stage: str = ""  # the id of the re-plan whose scenario it plans; empty before the first
    scenario_file: str = ""  # the name of that scenario's file, once the project has left it

    @cached_property
    def key(self) -> str:
        """It stays when the run is renamed."""
        return hashlib.sha256(self.frozen.encode()).hexdigest()[:16]


class History:
    def __init__(self, project: QgsProject) -> None:
        self._project = project
        self.clear()

    def clear(self) -> None:
        """Forgets them here, and leaves the project alone."""
        self.runs: list[KeptRun] = []
        self.current: KeptRun | None = None
        self._count = 0

    def load(self) -> None:
        self.clear()
        entry = read_entry(self._project, KEY)
        try:
            runs = [_run(saved) for saved in entry.get("runs", [])]
            self._count = int(entry.get("count", 0))
        except (KeyError, TypeError, ValueError) as error:
            raise damaged(KEY) from error
        self.runs, self.current = runs, next((run for run in runs if run.name == entry.get("current")), None)

    def add(self, run: KeptRun) -> None:
        wanted, repeats = run.name, 1
        while wanted and self.find(run.name):
            repeats += 1
            run.name = f"{wanted} ({repeats})"
        while not run.name or self.find(run.name):
            self._count += 1
            run.name = tr("Run {0}").format(self._count)
        self.runs.append(run)
        for old in [kept for kept in self.runs if not kept.named][:-MOST_UNNAMED]:
            self.runs.remove(old)
        self.choose(run)

    def find(self, name: str) -> KeptRun | None:
        return next((run for run in self.runs if run.name == name), None)

    def with_key(self, key: str) -> KeptRun | None:
        return next((run for run in reversed(self.runs) if run.key == key), None)

    def leave_stage(self, stage: str, file_name: str) -> None:
        """So that its runs can find their scenario again."""
        for run in self.runs:
            if run.stage == stage and (stage or not run.scenario_file or run is self.current):
                run.scenario_file = file_name
        self._save()

    def choose(self, run: KeptRun | None) -> None:
        self.current = run
        self._save()

    def rename(self, run: KeptRun, name: str) -> None:
        name = " ".join(name.split())
        if not name:
            raise InputError(tr("A run needs a name."))
        if self.find(name) not in (None, run):
            raise InputError(tr("Another run is called {0}.").format(name))
        run.name, run.named = name, True
        self._save()

    def remove(self, run: KeptRun) -> None:
        self.runs.remove(run)
        self.choose(self.runs[-1] if self.runs else None)

    def _save(self) -> None:
        current = self.current and self.current.name
        write_entry(self._project, KEY, {"count": self._count, "current": current, "runs": [*map(asdict, self.runs)]})


def _run(saved: dict[str, object]) -> KeptRun:
    types = {"str": str, "float": float, "int": int, "bool": bool}
    stated = (field for field in fields(KeptRun) if field.name in saved or field.default is MISSING)
    return KeptRun(**{field.name: types[str(field.type)](saved[field.name]) for field in stated})
