"""What the planner chose in the dock, saved with the project."""

from __future__ import annotations

from dataclasses import asdict, dataclass, make_dataclass, replace
from datetime import datetime
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProject

from ...core.base.declared import Option, in_form_order, options_of
from ...core.base.errors import InputError
from ...core.model.options import Options
from ...core.model.rules import Rules
from .entries import damaged, read_entry, write_entry

if TYPE_CHECKING:
    from ...core.prepare.operation import Operation

KEY = "settings"
OFFERED = {each.name: each for each in in_form_order([*options_of(Options), *options_of(Rules)]) if not each.files}


def lowest(option: Option) -> float:
    """Of a number in the dock. Where the option may be left automatic, this stands for that, just below its range."""
    step = 10**-option.decimals if option.kind is float else 1
    least = (option.least or 0) if option.above is None else option.above + step
    return least - step if option.default is None else least


def _usual(option: Option) -> Any:
    if option.choices:
        return option.default or ""
    kind = int if option.kind is float and not option.decimals else option.kind
    return kind(lowest(option) if option.default is None else option.default)


_Choices: Any = make_dataclass("_Choices", [(name, Any, _usual(each)) for name, each in OFFERED.items()], frozen=True)


@dataclass(frozen=True)
class Settings(_Choices):
    """Has a field for each of OFFERED, and keeps also those that the chosen solver or port rule does not use."""

    start: str = ""  # for a scenario that states none: ISO 8601 on the local clock, or empty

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
        """Without a choice that is left automatic, which release 1.0 would take for damage."""
        write_entry(project, KEY, {name: value for name, value in asdict(self).items() if value != ""})

    def start_time(self, operation: Operation | None = None) -> datetime | None:
        """A plan's times were typed against its scenario's start, so that comes first."""
        stated = None if operation is None else operation.starts_at
        return stated or (datetime.fromisoformat(self.start) if self.start else None)

    def but(self, **choices: Any) -> Settings:
        return replace(self, **choices)

    def rules(self) -> Rules:
        return Rules(**self._chosen(Rules))

    def options(self) -> Options:
        return Options(**self._chosen(Options))

    def _chosen(self, record: Any) -> dict[str, Any]:
        """The record's own defaults stand for whatever is automatic or does not apply."""
        used = (each for each in options_of(record) if each.name in OFFERED and each.applies(self))
        return {each.name: getattr(self, each.name) for each in used if getattr(self, each.name) != _usual(each)}
