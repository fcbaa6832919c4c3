"""A scenario as plain tables and geometry. Readers bring every coordinate to WGS 84 longitude and latitude."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from ..base.errors import Finding
from ..base.moments import parse_start
from .raster import Raster
from .schema import ABOUT, SETTINGS, SITES


@dataclass(frozen=True)
class Row:
    values: Mapping[str, Any]  # by column: as found when just read, typed and whole once validated
    number: int | None = None  # what a message calls it: a feature id, or a line of a sheet
    point: tuple[float, float] | None = None

    def __getitem__(self, column: str) -> Any:
        return self.values[column]


@dataclass(frozen=True)
class Features:
    """The lines of a network or the shapes of a closure, with its row's filter already applied."""

    name: str  # what a message calls the layer
    wkb: Sequence[bytes | None]  # one for each feature
    attributes: Mapping[str, Sequence[Any]] = field(default_factory=dict)  # by field; None for NULL
    warnings: tuple[Finding, ...] = ()  # of what its filter did
    raster: Raster | None = None  # of flood depth, in place of shapes


@dataclass(frozen=True)
class Scenario:
    name: str
    tables: Mapping[str, Sequence[Row]]  # by the names in schema.every_table()
    networks: Mapping[str, Features] = field(default_factory=dict)  # by id in the networks table
    closures: Mapping[str, Features] = field(default_factory=dict)  # by id in the closures table
    warnings: tuple[Finding, ...] = ()  # what a reader assumed or left out

    def rows(self, table: str) -> Sequence[Row]:
        return self.tables.get(table, ())

    def sites(self) -> Iterator[tuple[str, Row]]:
        """Each site with its table's name, in the order that a Problem numbers them."""
        return ((table, row) for table in SITES for row in self.rows(table))

    def setting(self, name: str) -> Any:
        """Of a validated scenario: a column of schema.SETTINGS."""
        column = next(each for each in SETTINGS if each.name == name)
        return next((row.values.get(name, column.when_empty) for row in self.rows(ABOUT)), column.when_empty)

    @property
    def starts_at(self) -> datetime | None:
        """Of a validated scenario: the date and time of minute 0."""
        return parse_start(stated) if (stated := self.setting("starts_at")) else None
