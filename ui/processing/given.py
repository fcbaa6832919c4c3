"""The values of one run's parameters, as plain Python."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar

from qgis.core import QgsProcessingFeatureSourceDefinition

from ..common.compat import plain

Choice = TypeVar("Choice")


@dataclass(frozen=True)
class Given:
    algorithm: Any
    parameters: dict[str, Any]
    context: Any

    def text(self, name: str) -> str:
        return self._as("String", name) or ""

    def yes(self, name: str) -> bool:
        return self._as("Boolean", name)

    def number(self, name: str) -> float:
        return self._as("Double", name)

    def whole(self, name: str) -> int:
        return self._as("Int", name)

    def has(self, name: str) -> bool:
        """Whether an optional parameter was filled in."""
        return plain(self.parameters.get(name)) not in (None, "")

    def choice(self, name: str, choices: Sequence[Choice]) -> Choice:
        return choices[self._as("Enum", name)]

    def file(self, name: str) -> Path | None:
        return Path(self._as("File", name)) if self.has(name) else None

    def output_file(self, name: str) -> str:
        return self._as("FileOutput", name)

    def source(self, name: str) -> Any:
        return self._as("Source", name)

    def source_text(self, name: str) -> str:
        """A source that was given as a path, a name or an id."""
        value = self._source_value(name)
        return value if isinstance(value, str) else ""

    def layer(self, name: str) -> Any:
        """The layer behind a source, also behind one of selected features."""
        return self.algorithm.parameterAsVectorLayer({name: self._source_value(name)}, name, self.context)

    def moment(self, name: str) -> datetime | None:
        moment = self._as("DateTime", name)
        return moment.toPyDateTime() if moment.isValid() else None

    def _source_value(self, name: str) -> Any:
        value = self.parameters.get(name)
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            return value.source.valueAsString(self.context.expressionContext())[0]
        return value

    def _as(self, kind: str, name: str) -> Any:
        return getattr(self.algorithm, f"parameterAs{kind}")(self.parameters, name, self.context)
