"""The form of a network or a closure: which layer it is, and how it is read."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsGeometry, QgsVectorLayer
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QWidget,
)

from ....core.base.cells import fold, split_list, to_text
from ....core.base.errors import InputError
from ....core.model import limits
from ....core.network.inputs import AREA_PRESETS
from ....core.scenario.schema import TABLES, Column
from ...common.compat import LINE, POINT, POLYGON
from ...common.i18n import tr
from ..store import maps, rasters, sources
from ..store.forms import choice_label, free_names, singular
from ..store.layers import ScenarioLayers
from .layer_choice import LayerChoice
from .map_file import ask_for_file
from .preset_dialog import PresetDialog
from .widgets import ActionDialog, NamePicker, Number, hint

_USUAL_FIELDS = {
    "speed_field": ("speedkmh", "maxspeed", "speed"),
    "oneway_field": ("oneway",),
    "class_field": ("class", "fclass", "roadclass", "type"),
}
_FOR_LINES = (*_USUAL_FIELDS, "join_crossings", "tolerance_m", "speeds", "speed_unit", "zero_speed")
_FOR_EFFECT = {"factor": "slow", "bridges": "block"}
_LAND_WORDS = ("land", "coast")


class MapDialog(ActionDialog):
    """With `area`, a shape in WGS 84 that was just drawn, it asks what that shape closes instead of for a layer."""

    def __init__(
        self,
        parent: QWidget | None,
        scenario: ScenarioLayers,
        table: str,
        number: int | None = None,
        area: QgsGeometry | None = None,
    ) -> None:
        super().__init__(singular(table), parent, self._store)
        self.setMinimumWidth(520)
        self._scenario, self._table, self._number, self._area = scenario, table, number, area
        self._row = {} if number is None else scenario.rows(table)[number]
        self._shapes = (LINE, POLYGON) if table == "networks" else (POLYGON, LINE, POINT)
        self._form = QFormLayout()
        self.body.addLayout(self._form)
        self.layers = LayerChoice(scenario.project, self._shapes, self._present_source() or tr("Choose a layer"), True)
        self.rules = QPushButton(tr("Show its rules…"))
        self.rules.setAutoDefault(False)
        self.rules.clicked.connect(self._show_rules)
        self.part_of = QComboBox()
        self.users = self._users()
        self.unheeded = hint("")
        self.inputs: dict[str, Any] = {}
        if area is None:
            self._ask_for_layer()
        else:
            self._ask_which_closure()
        hidden = ("source", "layer") if area is None else ("source", "layer", "filter")
        for column in sorted(TABLES[table].columns, key=lambda column: column.name == "filter"):
            if column.name not in hidden:
                self._add_input(column)
        self._offer_fields()
        self._enable()

    def _present_source(self) -> str:
        return " › ".join(filter(None, (to_text(self._row.get("source")), to_text(self._row.get("layer")))))

    def _users(self) -> NamePicker:
        types = [row for row in self._scenario.rows("vehicle_types").values() if row.get("id")]
        using = [row["id"] for row in types if self._row.get("id") in split_list(row.get("networks"))]
        return NamePicker([row["id"] for row in types if row.get("travel") in (None, "network")], using)

    def _ask_for_layer(self) -> None:
        browse = QPushButton(tr("From a file…"))
        browse.setAutoDefault(False)
        browse.clicked.connect(lambda: self.attempt(self._browse))
        line = QHBoxLayout()
        line.addWidget(self.layers, 1)
        line.addWidget(browse)
        self._form.addRow(tr("Layer"), line)
        if self._row and (layer := sources.project_layer(self._row, self._scenario)) is not None:
            self.layers.choose(layer)
        elif file := rasters.named_by(self._row, self._scenario):
            for shown in rasters.layers_showing(file, self._scenario):
                self.layers.choose(shown)
        self.layers.currentIndexChanged.connect(self._layer_chosen)

    def _ask_which_closure(self) -> None:
        self.part_of.addItem(tr("A new closure"), None)
        for number, name in maps.drawable_closures(self._scenario).items():
            self.part_of.addItem(name, number)
        self.part_of.currentIndexChanged.connect(self._enable)
        self._form.addRow(tr("The shape is part of"), self.part_of)

    def _add_input(self, column: Column) -> None:
        stored = self._row.get(column.name)
        widget = self.inputs[column.name] = self._input(column, column.default if stored is None else stored)
        widget.setToolTip(tr(column.help) if column.help else "")
        self._form.addRow(
            tr("{0} (none: all)").format(tr(column.label)) if column.refers_to else tr(column.label), widget
        )
        if column.name == "vehicle_types":
            self._form.addRow("", self.unheeded)
            self.inputs[column.name].changed.connect(self._tell_unheeded)
            self._tell_unheeded()
        if column.name == "preset":
            self._form.addRow("", self.rules)
        if column.name == "id" and self._table == "networks":
            self._form.addRow(tr("Used by"), self.users)

    def _tell_unheeded(self) -> None:
        ticked, types = self.inputs["vehicle_types"].chosen(), self._scenario.rows("vehicle_types").values()
        travel = {to_text(row.get("id")): fold(to_text(row.get("travel"))) for row in types}
        tabled = ", ".join(name for name, how in travel.items() if how == "matrix" and (name in ticked or not ticked))
        flying = ", ".join(name for name, how in travel.items() if how == "straight" and not ticked)
        told = (
            tabled and tr("It does nothing for {0}, whose times come from a table.").format(tabled),
            flying and tr("An aircraft goes round it only if you tick it: {0}.").format(flying),
        )
        self.unheeded.setText(" ".join(filter(None, told)))

    def _input(self, column: Column, value: Any) -> QWidget:
        if column.type == "list":
            return NamePicker(self._scenario.names(*column.refers_to), split_list(value))
        if column.type == "number":
            return Number(value, tr(column.unit), least=limits.MIN_POSITIVE if column.positive else 0)
        if column.type == "bool":
            tick = QCheckBox()
            tick.setChecked(bool(value))
            return tick
        if column.choices or column.name.endswith("_field"):
            return self._drop_down(column, to_text(value))
        text = QLineEdit(to_text(value))
        if self._area is not None and column.name == "id":
            text.setText(*free_names(self._table, self._scenario.names(self._table)))
        text.setPlaceholderText(tr(column.help) if column.name == "filter" else "")
        return text

    def _drop_down(self, column: Column, value: str) -> QComboBox:
        box = QComboBox()
        if self._area is not None and column.name == "bridges":  # who draws on a bridge means that bridge
            value = "closed"
        if not column.choices:  # editable, since a tag of OpenStreetMap is no field of the layer
            box.setEditable(True)
            box.setEditText(value)
            return box
        for choice in column.choices if column.default else ("", *column.choices):
            box.addItem(choice_label(choice) or tr("None: every line of the layer"), choice)
        box.setCurrentIndex(max(box.findData(value.lower()), 0))
        box.currentIndexChanged.connect(self._enable)
        return box

    def _enable(self) -> None:
        """Shows only what has an effect on this kind of layer."""
        preset = self.inputs["preset"].currentData() if "preset" in self.inputs else ""
        stored = self.layers.currentIndex() == 0 and rasters.named_by(self._row, self._scenario) is not None
        is_raster = stored or self.layers.raster() is not None
        idle = {"filter" if is_raster else "depth_unit", *(_FOR_LINES if preset in AREA_PRESETS else ())}
        for name, widget in self.inputs.items():
            applies = name not in _FOR_EFFECT or self.inputs["effect"].currentData() == _FOR_EFFECT[name]
            widget.setEnabled(applies and self.part_of.currentData() is None)
            for part in filter(None, (widget, self._form.labelForField(widget))):
                part.setVisible(name not in idle and (name != "speeds" or bool(preset)))
        if self._table == "networks":
            self.rules.setVisible(bool(preset) and preset not in AREA_PRESETS)

    def _layer_chosen(self) -> None:
        vector = self.layers.layer()
        layer = self.layers.raster() if vector is None else vector
        if layer is not None and not self._row and not self.inputs["id"].isModified():
            self.inputs["id"].setText(layer.name().replace(";", ","))
        self._offer_fields()
        if layer is not None and not self._row and self._table == "networks":
            if vector is not None and vector.geometryType() == LINE:
                self._suggest_reading(vector)
            else:
                self._suggest_area(layer.name())
        self._enable()

    def _suggest_area(self, name: str) -> None:
        is_land = self.layers.raster() is None and any(word in fold(name) for word in _LAND_WORDS)
        self.inputs["preset"].setCurrentIndex(self.inputs["preset"].findData("sea" if is_land else "water"))

    def _suggest_reading(self, layer: QgsVectorLayer) -> None:
        """A planner who only clicks OK must not send trucks down footways, or against one-way streets."""
        fields = {fold(name): name for name in layer.fields().names()}
        is_osm = "othertags" in fields or "highway" in fields
        self.inputs["preset"].setCurrentIndex(self.inputs["preset"].findData("road" if is_osm else ""))
        for column, usual in _USUAL_FIELDS.items():
            self.inputs[column].setEditText(next((fields[name] for name in usual if name in fields and not is_osm), ""))

    def _offer_fields(self) -> None:
        layer = self.layers.layer()
        for box in (box for name, box in self.inputs.items() if name.endswith("_field")):
            typed = box.currentText()
            box.clear()
            box.addItems(["", *([] if layer is None else layer.fields().names())])
            box.setEditText(typed)

    def _browse(self) -> None:
        if (layer := ask_for_file(self, self._scenario, self._table, self._shapes)) is not None:
            self.layers.choose(layer)

    def _show_rules(self) -> None:
        dialog = PresetDialog(self, self.inputs["preset"].currentData())
        dialog.exec()
        dialog.deleteLater()

    def _values(self) -> dict[str, Any]:
        def value(widget: Any) -> Any:
            if isinstance(widget, QComboBox):
                return to_text(widget.currentText()) if widget.isEditable() else widget.currentData()
            readers = {NamePicker: NamePicker.chosen, Number: Number.value, QCheckBox: QCheckBox.isChecked}
            return readers[type(widget)](widget) if type(widget) in readers else to_text(widget.text())

        return {name: value(widget) for name, widget in self.inputs.items()}

    def _store(self) -> None:
        values, vector = self._values(), self.layers.layer()
        layer = self.layers.raster() if vector is None else vector
        holds_lines = vector is not None and vector.geometryType() == LINE
        if self._table == "networks" and layer is not None and not holds_lines and values["preset"] not in AREA_PRESETS:
            raise InputError(tr("This layer has no lines. Under Preset, say whether it shows water or land."))
        if self._area is not None and self.part_of.currentData() is not None:
            maps.add_area(self._scenario, self.part_of.currentData(), self._area)
        elif self._area is not None:
            maps.add_drawn_closure(self._scenario, values, self._area)
        elif layer is None and not self._row:
            raise InputError(tr("Choose a layer of the project, or one from a file."))
        else:
            self._number = maps.set_map(self._scenario, self._table, values, layer, self._number)
            if self._table == "networks":
                maps.set_users(self._scenario, values["id"], self.users.chosen())
