"""Gives each of the scenario's layers a form, from the schema. All of it is plain QGIS settings, with no macro."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from qgis.core import (
    QgsAttributeEditorField,
    QgsAttributeEditorRelation,
    QgsDefaultValue,
    QgsEditorWidgetSetup,
    QgsExpression,
    QgsFieldConstraints,
    QgsRelation,
    QgsRelationContext,
    QgsVectorLayer,
)

from ....core.model import limits
from ....core.scenario.schema import SITES, TABLES, Column, Table, every_table
from ....core.scenario.upgrades import added_columns
from ...common.compat import moved
from ...common.i18n import tr
from .layers import ScenarioLayers

DETAILS_WIDGET = "relief_routes_details"  # without the plugin, QGIS shows its own relation editor instead
LINKS = {  # the table that is edited within each form, and its column that names the form's feature
    "depots": ("fleets", "depot"),
    "warehouses": ("quantities", "site"),
    "relief_centres": ("quantities", "site"),
    "nodes": ("quantities", "site"),
    "ports": ("travel_times", "from"),
    "cargo": ("handling", "cargo"),
    "vehicle_types": ("handling", "vehicle_type"),
}
_DESIGNED = moved("Qgis.AttributeFormLayout.DragAndDrop", "QgsEditFormConfig.EditorLayout.TabLayout")
_HARD = QgsFieldConstraints.ConstraintStrength.ConstraintStrengthHard
_Rule = QgsFieldConstraints.Constraint


def build_forms(scenario: ScenarioLayers) -> None:
    for name, layer in scenario.tables.items():
        _build(layer, every_table()[name], every_table()[name].columns, scenario)


def extend_forms(scenario: ScenarioLayers) -> None:
    """By the later columns that a layer has and its form does not. The other fields stay as the planner has them."""
    for name, layer in scenario.tables.items():
        table = every_table()[name]
        indexes = {column: layer.fields().lookupField(column.name) for column in added_columns(table)}
        if unshown := [column for column, index in indexes.items() if index >= 0 and not layer.attributeAlias(index)]:
            _build(layer, table, unshown, scenario)


def _build(layer: QgsVectorLayer, table: Table, columns: Collection[Column], scenario: ScenarioLayers) -> None:
    if any(column.name in table.key for column in columns):
        layer.setDisplayExpression(" || ', ' || ".join(map(QgsExpression.quotedColumnRef, table.key)))
    for column in columns:
        if (index := layer.fields().lookupField(column.name)) >= 0:
            layer.setFieldAlias(index, caption(column))
            layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup(*_widget(column, scenario)))
            layer.setDefaultValueDefinition(index, QgsDefaultValue(_default(column)))
            _constrain(layer, index, table, column, scenario)
    _lay_out(layer, table, scenario)


def caption(column: Column) -> str:
    unit = column.unit.replace("m3", "m³")
    return f"{tr(column.label)} ({tr(unit)})" if unit else tr(column.label)


def singular(table: str) -> str:
    return {
        "depots": tr("Depot"),
        "warehouses": tr("Warehouse"),
        "relief_centres": tr("Relief centre"),
        "nodes": tr("Node"),
        "ports": tr("Port"),
        "cargo": tr("Cargo"),
        "vehicle_types": tr("Vehicle type"),
        "networks": tr("Network"),
        "closures": tr("Closure"),
    }[table]


def free_names(table: str, taken: Collection[str], wanted: int = 1) -> list[str]:
    """Such as Port 1 and Port 3."""
    taken = set(taken)
    names = (f"{singular(table)} {number}" for number in range(1, len(taken) + wanted + 1))
    return [name for name in names if name not in taken][:wanted]


def amounts_title(table: str) -> str:
    return {
        "depots": tr("Vehicles based here"),
        "warehouses": tr("Stock, in units"),
        "relief_centres": tr("Room, in units"),
        "nodes": tr("Need, in units"),
        "ports": tr("Hand-overs"),
        "cargo": tr("Carried by, and the time to load or unload"),
        "vehicle_types": tr("Carries, and the time to load or unload"),
    }[table]


def choice_label(choice: str) -> str:
    return {
        "split": tr("Any number of visits (split)"),
        "simultaneous": tr("One visit only (simultaneous)"),
        "delivery": tr("Delivery: from warehouses to nodes"),
        "pickup": tr("Pickup: from nodes to relief centres"),
        "network": tr("Its networks"),
        "straight": tr("Air, in straight lines"),
        "matrix": tr("An imported matrix"),
        "road": tr("OpenStreetMap roads"),
        "rail": tr("OpenStreetMap railways"),
        "ferry": tr("OpenStreetMap ferries"),
        "waterway": tr("OpenStreetMap waterways"),
        "water": tr("Open water: the layer shows the water"),
        "sea": tr("Open water: the layer shows the land"),
        "profile": tr("By class and surface"),
        "stated": tr("Only by stated limits"),
        "kmh": tr("km/h"),
        "unknown": tr("The speed is unknown"),
        "closed": tr("Closed"),
        "spared": tr("Open, over the water"),
        "auto": tr("As the field's name says, or km/h"),
        "yes": tr("Yes"),
        "no": tr("No"),
        "block": tr("Blocks the way"),
        "slow": tr("Slows the way"),
        "open": tr("Is the only way, as water for boats"),
    }.get(choice, choice)


def _widget(column: Column, scenario: ScenarioLayers) -> tuple[str, dict[str, Any]]:
    if column.choices:
        unset = [] if column.required or column.default else [{tr("None"): ""}]
        return "ValueMap", {"map": [*unset, *({choice_label(choice): choice} for choice in column.choices)]}
    if column.type == "bool":
        return "CheckBox", {}
    if column.type == "whole":
        return "Range", {"Style": "SpinBox", "Min": 0, "Max": limits.MAX_VEHICLES, "Step": 1, "AllowNull": True}
    if column.type == "text" and len(column.refers_to) == 1 and column.refers_to[0] in scenario.tables:
        layer = scenario.tables[column.refers_to[0]]
        choice = {"Layer": layer.id(), "Key": "id", "Value": "id", "OrderByValue": True}
        return "ValueRelation", {**choice, "AllowNull": not column.required}
    if column.type == "text" and column.refers_to:  # a drop-down draws on one layer, and sites are in several
        return "UniqueValues", {"Editable": True}
    return "TextEdit", {}


def _default(column: Column) -> str:
    """Constants only: QGIS works any other default out again as the form is filled in, over what was typed."""
    if column.required and column.choices:
        return QgsExpression.quotedValue(column.choices[0])
    return "" if column.default is None else QgsExpression.quotedValue(column.default)


def _constrain(layer: QgsVectorLayer, index: int, table: Table, column: Column, scenario: ScenarioLayers) -> None:
    if column.required:
        layer.setFieldConstraint(index, _Rule.ConstraintNotNull, _HARD)
    field = QgsExpression.quotedColumnRef(column.name)
    if column.name == "id":
        layer.setFieldConstraint(index, _Rule.ConstraintUnique, _HARD)
        rule, why = _name_rule(table, scenario)
    elif column.type in ("number", "whole"):
        rule = f"{field} IS NULL OR {field} {'>' if column.positive else '>='} 0"
        why = tr("Must be more than 0.") if column.positive else tr("Must be 0 or more.")
    else:
        return
    layer.setConstraintExpression(index, rule, why)
    layer.setFieldConstraint(index, _Rule.ConstraintExpression, _HARD)


def _name_rule(table: Table, scenario: ScenarioLayers) -> tuple[str, str]:
    if table.name not in SITES:
        return "trim(\"id\") <> '' AND strpos(\"id\", ';') = 0", tr("Needs a name of its own, without a semicolon.")
    others = (QgsExpression.quotedValue(scenario.tables[name].id()) for name in SITES if name != table.name)
    # get_feature would be shorter, but remembers its answers.
    unused = (f"aggregate({other}, 'count', 1, trim(\"id\") = trim(attribute(@parent, 'id'))) = 0" for other in others)
    return " AND ".join(["trim(\"id\") <> ''", *unused]), tr("Needs a name that no other site has.")


def _lay_out(layer: QgsVectorLayer, table: Table, scenario: ScenarioLayers) -> None:
    form = layer.editFormConfig()
    form.setLayout(_DESIGNED)
    root = form.invisibleRootContainer()
    root.clear()
    for column in table.columns:
        if (index := layer.fields().lookupField(column.name)) >= 0:
            root.addChildElement(QgsAttributeEditorField(layer.fields().at(index).name(), index, root))
    if table.name in LINKS and LINKS[table.name][0] in scenario.tables:
        details = QgsAttributeEditorRelation(_relation(table.name, scenario), root)
        details.setRelationWidgetTypeId(DETAILS_WIDGET)
        details.setLabel(amounts_title(table.name))
        root.addChildElement(details)
    layer.setEditFormConfig(form)
    if (key := layer.fields().lookupField("fid")) >= 0:
        layer.setEditorWidgetSetup(key, QgsEditorWidgetSetup("Hidden", {}))


def _relation(table: str, scenario: ScenarioLayers) -> QgsRelation:
    linked, column = LINKS[table]
    relation = QgsRelation(QgsRelationContext(scenario.project))
    relation.setId(f"relief_routes_{table}")
    relation.setName(tr(TABLES[linked].label))
    relation.setReferencedLayer(scenario.tables[table].id())
    relation.setReferencingLayer(scenario.tables[linked].id())
    relation.addFieldPair(column, "id")
    scenario.project.relationManager().addRelation(relation)
    return relation
