"""What the planner chose in the dock, saved with the project."""

from __future__ import annotations

from dataclasses import asdict, dataclass, fields
from datetime import datetime

from qgis.core import QgsProject

from ...core.base.errors import InputError
from ...core.model.problem import Rules
from ...solvers.options import Options
from .entries import damaged, read_entry, write_entry

KEY = "settings"


@dataclass(frozen=True)
class Settings:
    """Keeps every choice, also those that the chosen solver or port rule does not use. A count of 0 is automatic."""

    start: str = ""  # of the operation: ISO 8601 on the local clock, or empty
    objective: str = "cascade"
    time_limit: int = 0  # seconds
    port_rule: str = "overlap"
    port_buffer: float = 0.0
    continuous: bool = False
    solver: str = "auto"
    seed: int = 0
    threads: int = 0
    iterations: int = 0
    perturbations: int = -1  # 0 is a choice here, so automatic is below it
    logics: int = 0
    as_published: bool = False
    backend: str = "auto"
    levels: int = 0
    cold: bool = False

    @classmethod
    def read(cls, project: QgsProject) -> Settings:
        saved = read_entry(project, KEY)
        try:
            settings = cls(**{name: type(usual)(saved.get(name, usual)) for name, usual in asdict(cls()).items()})
            settings.rules(), settings.options(), settings.start_time()
        except (ValueError, TypeError, OverflowError, InputError) as error:
            raise damaged(KEY) from error
        return settings

    def write(self, project: QgsProject) -> None:
        write_entry(project, KEY, asdict(self))

    def start_time(self) -> datetime | None:
        return datetime.fromisoformat(self.start) if self.start else None

    def applies(self, name: str) -> bool:
        """Whether a setting has any effect, given the others."""
        if name in ("iterations", "perturbations", "logics", "as_published"):
            return self.solver == "psr-gip"
        if name in ("backend", "levels", "cold"):
            return self.solver == "milp"
        return name != "port_buffer" or self.port_rule == "cautious"

    def rules(self) -> Rules:
        return Rules(self.continuous, self.port_rule, self.port_buffer if self.applies("port_buffer") else 0.0)

    def options(self) -> Options:
        """Options' own defaults stand for whatever is automatic or does not apply."""
        names = {field.name for field in fields(Options)}
        automatic = asdict(Settings())
        chosen = {name: value for name, value in asdict(self).items() if name in names and value != automatic[name]}
        return Options(**{name: value for name, value in chosen.items() if self.applies(name)})
