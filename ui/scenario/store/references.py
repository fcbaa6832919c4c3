"""The cells that name a site, cargo, vehicle type or network, found from the schema, and how to change them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any

from qgis.core import QgsExpression, QgsFeatureRequest, QgsGeometry, QgsVectorLayer

from ....core.base.cells import split_list, to_text
from ....core.scenario.schema import TABLES, Column
from ....core.scenario.upgrades import says_something
from . import edits
from .layers import values_of

Editing = Callable[[QgsVectorLayer], AbstractContextManager[None]]
Name = tuple[str, str]  # a table, and an id in it
_EMPTY_MEANS_ALL = ("closures",)
_ROW_PERMITS = ("handling",)  # a row with 0 is not the same as none


@dataclass(frozen=True)
class Mention:
    """A row that was deleted, or a name that was taken from a cell, because what it named was deleted."""

    table: str
    column: str
    values: Mapping[str, Any]  # of the whole row
    shape: QgsGeometry | None = None

    def names(self) -> dict[str, Name]:
        """What the row's cells name, by column."""
        return {
            column.name: ((*column.refers_to, self.table)[0], to_text(self.values.get(column.name)))
            for column in TABLES[self.table].columns
            if column.name == "id" or (column.refers_to and column.type == "text")
        }


class References:
    def __init__(self, editing: Editing) -> None:
        self.layers: dict[str, QgsVectorLayer] = {}
        self.place_of: Callable[[Name], QgsGeometry | None] = lambda _: None  # of a site, in WGS 84
        self._editing = editing

    def rewrite(
        self, renames: Mapping[Name, str], exists: Callable[[str, str], bool], only: str = ""
    ) -> list[tuple[Name, Mention]]:
        """An empty new name is a deletion. Returns what that took away."""
        taken: list[tuple[Name, Mention]] = []
        for table in (table for table in self.layers if only in ("", table)):
            for column in TABLES[table].columns:
                found = {name: (owner, name) for owner, name in renames if owner in column.refers_to}
                if found and column.type == "list":
                    taken += self._rewrite_lists(table, column, found, renames, exists)
                elif found:
                    taken += self._rewrite_rows(table, column.name, found, renames)
        return taken

    def restore(self, mention: Mention, names: Mapping[str, str]) -> None:
        """With today's names, by column."""
        layer = self.layers.get(mention.table)
        if layer is None:
            return
        if mention.column in TABLES[mention.table].key:
            with self._editing(layer):
                edits.add(layer, {**mention.values, **names}, mention.shape)
            return
        if mention.table == "vehicles":
            self._put_back(mention, names)
            return
        for number, row in self.matching(mention.table, "id", [names.get("id", "")]).items():
            with self._editing(layer):
                items = dict.fromkeys((*split_list(row[mention.column]), names[mention.column]))
                edits.change(layer, number, {mention.column: list(items)})

    def matching(self, table: str, column: str, names: Iterable[str]) -> dict[int, dict[str, Any]]:
        listed = ", ".join(map(QgsExpression.quotedValue, names))
        request = QgsFeatureRequest().setFilterExpression(f"{QgsExpression.quotedColumnRef(column)} IN ({listed})")
        return {feature.id(): values_of(feature) for feature in self.layers[table].getFeatures(request)}

    def amounts(self, table: str, column: str, names: Iterable[str], amount: str = "") -> dict[tuple[Any, ...], float]:
        """The numbers of a table such as quantities, by key, where that column has one of these names."""
        key, amount = TABLES[table].key, amount or TABLES[table].amount
        rows = self.matching(table, column, names).values()
        return {tuple(row[part] for part in key): row.get(amount) or 0 for row in rows}

    def set_amounts(self, table: str, amounts: Mapping[tuple[Any, ...], float | None], amount: str = "") -> None:
        """By key. None takes the row away, unless another of its numbers says something."""
        if not amounts or table not in self.layers:
            return
        layer, key, amount = self.layers[table], TABLES[table].key, amount or TABLES[table].amount
        others = [column for column in TABLES[table].columns if column.name not in (*key, amount)]
        missing = {names: value for names, value in amounts.items() if value is not None}
        with self._editing(layer):
            for number, row in self.matching(table, key[0], {names[0] for names in amounts}).items():
                names = tuple(row[part] for part in key)
                if names in missing:
                    edits.change(layer, number, {amount: missing.pop(names)})
                elif names in amounts and table not in _ROW_PERMITS and any(
                    says_something(TABLES[table], column, row.get(column.name)) for column in others
                ):
                    edits.change(layer, number, {amount: 0})
                elif names in amounts:
                    layer.deleteFeature(number)
            for names, value in missing.items():
                edits.add(layer, {**dict(zip(key, names)), TABLES[table].amount: 0, amount: value})

    def _rewrite_rows(
        self, table: str, column: str, found: Mapping[str, Name], renames: Mapping[Name, str]
    ) -> Iterator[tuple[Name, Mention]]:
        layer = self.layers[table]
        for number, row in self.matching(table, column, found).items():
            if old := found.get(row[column]):  # an expression takes "1" and "1.0" to be equal
                shape = layer.getFeature(number).geometry() if layer.isSpatial() else None
                with self._editing(layer):
                    if renames[old]:
                        edits.change(layer, number, {column: renames[old]})
                    elif column in TABLES[table].key:
                        layer.deleteFeature(number)
                    elif not self._leave_standing(layer, number, old):
                        continue
                if not renames[old]:
                    yield old, Mention(table, column, row, shape)

    def _leave_standing(self, layer: QgsVectorLayer, number: int, site: Name) -> bool:
        """A vehicle stays where its site was. Failing that it keeps the name, for the check to point at: with no
        site and no point, it would be at home."""
        place = self.place_of(site)
        if place is None or not layer.isSpatial():
            return False
        edits.change(layer, number, {"site": None})
        return layer.changeGeometry(number, edits.shape_on(layer, place, layer.project()))

    def _put_back(self, mention: Mention, names: Mapping[str, str]) -> None:
        """A vehicle that was left standing, unless it has been given another site since."""
        layer, wanted = self.layers[mention.table], {**mention.values, **names}
        for number, row in self.matching(mention.table, "depot", [wanted["depot"]]).items():
            if not row[mention.column] and all(row[part] == wanted[part] for part in TABLES[mention.table].key):
                with self._editing(layer):
                    edits.change(layer, number, {mention.column: wanted[mention.column]})
                    layer.changeGeometry(number, QgsGeometry(mention.shape))

    def _rewrite_lists(
        self,
        table: str,
        column: Column,
        found: Mapping[str, Name],
        renames: Mapping[Name, str],
        exists: Callable[[str, str], bool],
    ) -> Iterator[tuple[Name, Mention]]:
        layer = self.layers[table]
        for number, row in [(feature.id(), values_of(feature)) for feature in layer.getFeatures()]:
            before = split_list(row.get(column.name))
            named = [found[item] for item in before if item in found]
            after = [renames[found[item]] if item in found else item for item in before]
            # A network and a vehicle type may share a name, and the other one is still meant.
            after += [
                name for owner, name in named for other in column.refers_to if other != owner and exists(other, name)
            ]
            if not named or (table in _EMPTY_MEANS_ALL and not any(after)):  # left for the check to point at
                continue
            with self._editing(layer):
                edits.change(layer, number, {column.name: list(dict.fromkeys(filter(None, after)))})
            yield from ((old, Mention(table, column.name, row)) for old in named if not renames[old])
