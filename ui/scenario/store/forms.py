"""Gives each of the scenario's layers a form, from the schema. All of it is plain QGIS settings, with no macro."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from qgis.core import (
    QgsAttributeEditorContainer,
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
from ...common.compat import as_tab, moved
from ...common.i18n import tr
from .layers import ScenarioLayers

DETAILS_WIDGET = "relief_routes_details"  # without the plugin, QGIS shows its own relation editor instead
LINKS = {  # the table that is edited within each form, and its column that names the form's feature
    "depots": ("fleets", "depot"),
    "warehouses": ("quantities", "site"),
    "relief_centres": ("quantities", "site"),
    "nodes": ("quantities", "site"),
    "ports": ("quantities", "site"),
    "cargo": ("handling", "cargo"),
    "vehicle_types": ("handling", "vehicle_type"),
}
SHORT_HEADING, LETTER_PIXELS = 13, 8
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
            reworded = [column for column in table.columns if column.moment or column.name == "priority"]
            _build(layer, table, [*unshown, *reworded], scenario)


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
    _widen_columns(layer)


def caption(column: Column) -> str:
    if column.name == "priority":
        return tr("Priority (3 outranks 1)")
    unit = "" if column.moment else column.unit.replace("m3", "m³")  # a moment's cell names its own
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
        "ports": tr("Lying here now, in units"),
        "cargo": tr("Carried by, and the time to load or unload"),
        "vehicle_types": tr("Carries, and the time to load or unload"),
    }[table]


def choice_label(choice: str) -> str:
    return {
        "split": tr("Any number of visits (split)"),
        "simultaneous": tr("One visit only (simultaneous)"),
        "delivery": tr("Delivery: from warehouses to nodes"),
        "pickup": tr("Pickup: from nodes to relief centres"),
        "priority": tr("The highest priority gets all that it needs"),
        "share": tr("Everyone gets a share"),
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
    if column.moment:
        return "", {}  # QGIS then picks the one of dialogs/clock_field.py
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
    pages = _pages(table)
    for place, (title, names) in enumerate(pages.items()):
        page = as_tab(QgsAttributeEditorContainer(title, root)) if len(pages) > 1 else root
        for index in (index for index in map(layer.fields().lookupField, names) if index >= 0):
            page.addChildElement(QgsAttributeEditorField(layer.fields().at(index).name(), index, page))
        if place == 0 and table.name in LINKS and LINKS[table.name][0] in scenario.tables:
            details = QgsAttributeEditorRelation(_relation(table.name, scenario), page)
            details.setRelationWidgetTypeId(DETAILS_WIDGET)
            details.setLabel(amounts_title(table.name))
            page.addChildElement(details)
        if page is not root:
            root.addChildElement(page)
    layer.setEditFormConfig(form)
    if (key := layer.fields().lookupField("fid")) >= 0:
        layer.setEditorWidgetSetup(key, QgsEditorWidgetSetup("Hidden", {}))


def _widen_columns(layer: QgsVectorLayer) -> None:
    """The attribute table cuts a long heading off at both ends."""
    config = layer.attributeTableConfig()
    for place, column in enumerate(config.columns()):
        letters = len(layer.attributeAlias(layer.fields().lookupField(column.name)))
        if column.width < 0 and letters > SHORT_HEADING:
            config.setColumnWidth(place, letters * LETTER_PIXELS)
    layer.setAttributeTableConfig(config)


def _pages(table: Table) -> dict[str, tuple[str, ...]]:
    """The columns on each tab, by its title. What most plans need is on the first, and the note comes last."""
    later: dict[str, tuple[str, ...]] = {}
    if table.name == "vehicle_types":
        later = {
            tr("Hours and fuel"): ("start_min", "stop_min", "range_min", "refuel_min", "returns"),
            tr("Roads and water"): (
                "barred_classes", "gross_weight_kg", "height_m", "width_m", "max_depth_m", "min_depth_m",
            ),
        }
    elif table.name in SITES and table.name != "depots":
        later = {tr("Hours, fuel and access"): ("opens_min", "closes_min", "stop_min", "fuel", "no_access")}
    rest = [column.name for column in table.columns if not any(column.name in names for names in later.values())]
    first = singular(table.name) if later else ""
    return {first: tuple(sorted(rest, key=lambda name: name == "note")), **later}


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
