"""Keeps the names that one table has for the rows of another right, through renaming, deleting and undoing."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from qgis.core import QgsCoordinateTransform, QgsFeature, QgsGeometry, QgsVectorLayer

from ....core.base.cells import to_text
from ....core.scenario.schema import SITES, TABLES
from ...common.compat import QgsCsException, plain
from .features import wgs84
from .layers import TABLE, values_of
from .references import Editing, Mention, References


@dataclass(eq=False)
class Named:
    """A site, cargo, vehicle type, network or closure, whatever it is called at the moment."""

    table: str
    typed: str = ""  # its name as it stands; empty once it is deleted
    name: str = ""  # what other tables call it, which lags while `typed` is empty or another's
    saved: str = ""
    shape: QgsGeometry = field(default_factory=QgsGeometry)  # of a site. Its layer has lost that once it is deleted
    parked: list[tuple[Mention, dict[str, Named]]] = field(default_factory=list)  # what went when it was deleted


Parked = dict[Named, list[tuple[Mention, dict[str, Named]]]]


class Links:
    """Follows the layers' signals, which an undo sends just as an edit does."""

    def __init__(self, editing: Editing) -> None:
        self.references = References(editing)
        self.references.place_of = self._place_of
        self._by_feature: dict[tuple[str, int], Named] = {}
        self._by_name: dict[tuple[str, str], Named] = {}
        self._unsettled: dict[Named, None] = {}
        self._paused = False

    def watch(self, layer: QgsVectorLayer) -> list[tuple[Any, Callable[..., None]]]:
        """The signals to connect, each with its slot."""
        table = layer.customProperty(TABLE)
        if table not in TABLES or self.references.layers.setdefault(table, layer) is not layer:
            return []
        if TABLES[table].key != ("id",):
            return []
        for feature in layer.getFeatures():
            named = self._by_feature[table, feature.id()] = Named(table, _name(feature), shape=feature.geometry())
            if named.typed and self._by_name.setdefault(_key(table, named.typed), named) is named:
                named.name = named.saved = named.typed
        return [
            (layer.featureAdded, partial(self._added, table)),
            (layer.featuresDeleted, partial(self._deleted, table)),
            (layer.attributeValueChanged, partial(self._changed, table)),
            (layer.geometryChanged, partial(self._moved, table)),
            (layer.committedFeaturesAdded, partial(self._renumbered, table)),
        ]

    def forget(self, layer: QgsVectorLayer) -> None:
        table = layer.customProperty(TABLE)
        if self.references.layers.get(table) is layer:
            del self.references.layers[table]
            self._by_feature = {key: named for key, named in self._by_feature.items() if named.table != table}
            self._by_name = {key: named for key, named in self._by_name.items() if named.table != table}
            self._unsettled = {named: None for named in self._unsettled if named.table != table}

    def feature(self, table: str, number: int) -> Named | None:
        return self._by_feature.get((table, number))

    def called(self, table: str, name: str) -> Named | None:
        return self._by_name.get(_key(table, name))

    def note_saved(self) -> None:
        unsaved = {table for table, layer in self.references.layers.items() if layer.isModified()}
        for named in self._by_feature.values():
            if named.table not in unsaved:
                named.saved = named.name

    def parked(self) -> Parked:
        return {named: list(named.parked) for named in self._by_feature.values() if named.parked}

    def park(self, parked: Parked) -> None:
        """As it was when `parked` was called, for when the layers have gone back to that moment."""
        for named in self._by_feature.values():
            named.parked = list(parked.get(named, ()))

    @property
    def is_paused(self) -> bool:
        return self._paused

    @contextmanager
    def paused(self) -> Iterator[None]:
        """While every layer goes back to an earlier state, names are followed but no table is changed."""
        self._paused = True
        try:
            yield
        finally:
            self._paused = False

    def catch_up(self, layer: QgsVectorLayer) -> None:
        """One layer's edits were discarded, and with them the unsaved renames and deletions of the others."""
        self._rewrite(
            {named: (named.saved, named.name) for named in self._by_feature.values()}, layer.customProperty(TABLE)
        )

    def _added(self, table: str, number: int) -> None:
        feature = self.references.layers[table].getFeature(number)
        self._moved(table, number, feature.geometry())
        self._retype(table, number, _name(feature))

    def _moved(self, table: str, number: int, shape: QgsGeometry) -> None:
        self._by_feature.setdefault((table, number), Named(table)).shape = QgsGeometry(shape)

    def _place_of(self, site: tuple[str, str]) -> QgsGeometry | None:
        named = self.called(*site)
        if named is not None and not named.shape.isEmpty():
            layer, place = self.references.layers[named.table], QgsGeometry(named.shape)
            with suppress(QgsCsException):
                place.transform(QgsCoordinateTransform(layer.crs(), wgs84(), layer.project()))
                return place
        return None

    def _changed(self, table: str, number: int, index: int, value: Any) -> None:
        if index == self.references.layers[table].fields().lookupField("id"):
            self._retype(table, number, to_text(plain(value)))

    def _retype(self, table: str, number: int, typed: str) -> None:
        named = self._by_feature.setdefault((table, number), Named(table))
        named.typed = typed
        self._unsettled[named] = None
        self._settle()

    def _deleted(self, table: str, numbers: list[int]) -> None:
        gone = [named for number in numbers if (named := self.feature(table, number))]
        self._rewrite({named: (named.name, "") for named in gone})
        for named in gone:
            if named.name:
                del self._by_name[_key(table, named.name)]
            named.name = named.typed = ""
        self._settle()

    def _renumbered(self, table: str, _: str, features: list[QgsFeature]) -> None:
        """Saving gives new features their real ids, and then reports each as deleted and added."""
        unsaved: dict[str, list[Named]] = {}
        for key in [key for key in self._by_feature if key[0] == table and key[1] < 0]:
            named = self._by_feature.pop(key)
            unsaved.setdefault(named.typed, []).append(named)
        for feature in features:
            if alike := unsaved.get(_name(feature)):
                self._by_feature[table, feature.id()] = alike.pop(0)

    def _settle(self) -> None:
        """Gives each its typed name, once no other holds that. Two may swap."""
        self._unsettled = {named: None for named in self._unsettled if named.typed and named.typed != named.name}
        moving = {_key(named.table, named.typed): named for named in reversed(self._unsettled)}
        while blocked := [key for key in moving if key in self._by_name and self._by_name[key] not in moving.values()]:
            moving = {key: named for key, named in moving.items() if key not in blocked}
        self._rewrite({named: (named.name, named.typed) for named in moving.values()})
        for named in moving.values():
            self._by_name.pop(_key(named.table, named.name), None)
            named.name = named.typed
        self._by_name.update(moving)
        for named in moving.values():
            self._restore(named)

    def _rewrite(self, changes: Mapping[Named, tuple[str, str]], only: str = "") -> None:
        """From each old name to its new one, which is empty for a deletion."""
        changed = {(named.table, old): named for named, (old, new) in changes.items() if old and old != new}
        if self._paused or not changed:
            return
        renames = {key: changes[named][1] for key, named in changed.items()}
        for key, mention in self.references.rewrite(renames, self._exists, only):
            names = {column: self.called(table, name) for column, (table, name) in mention.names().items()}
            names[mention.column] = changed[key]
            changed[key].parked.append((mention, {column: named for column, named in names.items() if named}))

    def _restore(self, named: Named) -> None:
        """A row that also names something else that is deleted waits for that."""
        parked, named.parked = named.parked, []
        for mention, names in () if self._paused else parked:
            if missing := next((other for other in names.values() if not other.name), None):
                missing.parked.append((mention, names))
            else:
                self.references.restore(mention, {column: other.name for column, other in names.items()})

    def _exists(self, table: str, name: str) -> bool:
        return self.called(table, name) is not None


def _key(table: str, name: str) -> tuple[str, str]:
    return SITES[0] if table in SITES else table, name


def _name(feature: QgsFeature) -> str:
    return to_text(values_of(feature).get("id"))
