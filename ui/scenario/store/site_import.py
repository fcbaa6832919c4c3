"""Turns the rows of a layer or a spreadsheet into sites: all of them, or none and a list of what is wrong."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsProject, QgsVectorLayer

from ....core.base.cells import is_blank, shown, to_text
from ....core.base.errors import Finding, InputError
from ....core.base.moments import is_clock_time
from ....core.formats.tables.table_data import TableData
from ....core.model import limits
from ....core.model.findings import Findings
from ....core.model.monitor import Monitor
from ....core.scenario.rows import Features, Row, Scenario
from ....core.scenario.schema import ABOUT, SITES, TABLES
from ....core.scenario.validate import check_range, validate
from ...common.compat import QgsCsException
from ...common.i18n import tr
from . import edits
from .amounts import edit_amounts, partner_table
from .features import HeldLayer, wgs84
from .forms import free_names
from .layers import ScenarioLayers
from .links import Links
from .settings import start_of


@dataclass(frozen=True)
class FieldMapping:
    """Each value is a heading of the source."""

    table: str
    columns: Mapping[str, str]  # by the table's column; a site with no `id` is numbered
    amounts: Mapping[str, str] = field(default_factory=dict)  # by cargo or vehicle type
    east_north: tuple[str, str] | None = None  # for a source that has no points
    crs: QgsCoordinateReferenceSystem | None = None  # of those two; WGS 84 by default
    update: bool = False  # a site of the same name is moved and changed, instead of being refused
    ranks: bool = False  # in the source, the lowest priority goes first


def layer_table(layer: QgsVectorLayer, project: QgsProject) -> TableData:
    limits.require_within(layer.featureCount(), limits.MAX_SITES, "sites", layer.name())
    held = HeldLayer(layer, project.transformContext())
    return TableData(layer.name(), tuple(held.fields), held.rows(Monitor()))


def import_sites(scenario: ScenarioLayers, links: Links, source: TableData, mapping: FieldMapping) -> int:
    """As one edit that can be undone. Returns how many sites there were."""
    if not source.rows:
        raise InputError(Finding(tr("It has no rows."), source.name))
    limits.require_within(len(source.rows), limits.MAX_SITES, "sites", source.name)
    for heading in (*mapping.columns.values(), *mapping.amounts.values(), *(mapping.east_north or ())):
        source.find(heading)  # refuses one that stands over two columns
    _require_start(scenario, source, mapping)
    findings = Findings()
    raw = list(_raw_sites(scenario, source, mapping, findings))
    amounts = [_amounts(source, row, mapping, findings) for row in source.rows]
    _check_names(scenario, source, mapping, raw, findings)
    sites = _typed(scenario, source, mapping, raw, findings)
    findings.raise_errors()
    _add(scenario, links, mapping, _turned_round(sites, raw) if mapping.ranks else sites, amounts)
    return len(sites)


def _require_start(scenario: ScenarioLayers, source: TableData, mapping: FieldMapping) -> None:
    """Once, and by the name of the form where it is given."""
    moments = (column.name for column in TABLES[mapping.table].columns if column.moment)
    for heading in filter(None, map(mapping.columns.get, moments)) if start_of(scenario.project) is None else ():
        if any(is_clock_time(row[heading]) and not str(row[heading]).startswith("+") for row in source.rows):
            message = tr("It holds clock times, so first give the scenario a start, under Scenario › Settings.")
            raise InputError(Finding(message, source.name, column=heading))


def _raw_sites(scenario: ScenarioLayers, source: TableData, mapping: FieldMapping, findings: Findings) -> Iterator[Row]:
    free = iter(free_names(mapping.table, scenario.names(*SITES), len(source.rows)))
    transform = QgsCoordinateTransform(mapping.crs or wgs84(), wgs84(), scenario.project)
    for row in source.rows:
        values = {column: row[heading] for column, heading in mapping.columns.items()}
        point: Any = (0, 0) if mapping.east_north else row.point  # which stands in for one that is reported here
        with findings.gathering():
            if mapping.east_north:
                point = _point(source, row, mapping.east_north, transform)
        for column in (each for each in TABLES[mapping.table].columns if each.type == "number" and each.name in values):
            if not (column.moment and is_clock_time(values[column.name])):
                values[column.name] = None
                with findings.gathering():
                    values[column.name] = source.number(row, mapping.columns[column.name])
        yield Row(values if "id" in values else {**values, "id": next(free)}, row.number, point)


def _turned_round(sites: list[Row], raw: list[Row]) -> list[Row]:
    """Ranks 1, 2 and 3 become 3, 2 and 1. A site with none stays at the bottom."""
    ranks = [row.values.get("priority") for row in raw]
    last = max(filter(None, ranks), default=1.0)
    return [
        replace(site, values={**site.values, "priority": last + 1 - rank}) if rank else site
        for site, rank in zip(sites, ranks)
    ]


def _point(source: TableData, row: Row, headings: tuple[str, str], transform: QgsCoordinateTransform) -> Any:
    east, north = (source.number(row, heading) for heading in headings)
    if east is None or north is None or transform.isShortCircuited():
        return east, north
    try:
        point = transform.transform(east, north)
    except QgsCsException:
        raise source.fault(row, headings[0], tr("The coordinates do not fit the chosen CRS.")) from None
    return point.x(), point.y()


def _amounts(source: TableData, row: Row, mapping: FieldMapping, findings: Findings) -> dict[str, float | None]:
    found = {}
    for partner, heading in mapping.amounts.items():
        with findings.gathering():
            amount = source.number(row, heading) or 0.0
            try:
                check_range(amount, limit=limits.MAX_VEHICLES if mapping.table == "depots" else limits.MAX_QUANTITY)
            except ValueError as error:
                raise source.fault(row, heading, str(error)) from None
            if mapping.table == "depots" and not amount.is_integer():
                raise source.fault(row, heading, tr("{0:g} is not a whole number.").format(amount))
            found[partner] = amount or None
    return found


def _check_names(
    scenario: ScenarioLayers, source: TableData, mapping: FieldMapping, sites: list[Row], findings: Findings
) -> None:
    tables = [table for table in SITES if table != mapping.table or not mapping.update]
    taken = {name: table for table in tables for name in scenario.names(table)}
    for site in sites:
        name = to_text(site["id"]) if isinstance(site["id"], (str, int, float)) and not is_blank(site["id"]) else ""
        if name in taken:
            message = tr("{0} is already the name of a site in {1}.").format(shown(name), tr(TABLES[taken[name]].label))
            findings.add(Finding(message, source.name, site.number, mapping.columns.get("id", "")))


def _typed(
    scenario: ScenarioLayers, source: TableData, mapping: FieldMapping, sites: list[Row], findings: Findings
) -> list[Row]:
    """Validated beside stand-ins for all that they may name, so that faults elsewhere do not stop an import."""

    def stand_ins(table: str, **values: Any) -> list[Row]:
        return [Row({"id": name, **values}) for name in scenario.names(table) if ";" not in name]

    def in_source(finding: Finding) -> Finding:
        return replace(finding, table=source.name, column=mapping.columns.get(finding.column, ""))

    tables = {
        **scenario.settings(),  # whose start tells what a clock time means
        mapping.table: sites,
        "networks": stand_ins("networks"),
        "cargo": stand_ins("cargo", direction="delivery", weight_kg=1, volume_m3=1),
        "vehicle_types": stand_ins("vehicle_types", max_weight_kg=1, max_volume_m3=1, speed_kmh=1),
    }
    networks = {name: Features(name, ()) for name in scenario.names("networks")}
    try:
        typed = validate(Scenario("", tables, networks))
    except InputError as error:
        findings.add(*(each if each.table == ABOUT else in_source(each) for each in error.findings if not each.warning))
        return []
    of_sites = (each for each in typed.warnings if each.table == mapping.table and each.column in mapping.columns)
    source.warnings = tuple(dict.fromkeys((*source.warnings, *map(in_source, of_sites))))
    return list(typed.rows(mapping.table))


def _add(
    scenario: ScenarioLayers, links: Links, mapping: FieldMapping, sites: list[Row], amounts: list[dict[str, Any]]
) -> None:
    table, layer = mapping.table, scenario.layer(mapping.table)
    present = {to_text(row.get("id")): number for number, row in scenario.rows(table).items()}
    with edits.one_step(layer, tr("Import sites")):
        for site in sites:
            shape = edits.point_on(layer, site.point or (0, 0), scenario.project)
            if site["id"] in present:
                edits.change(layer, present[site["id"]], {column: site[column] for column in mapping.columns})
                layer.changeGeometry(present[site["id"]], shape)
            else:
                edits.add(layer, site.values, shape)
        changes = {
            (owner, partner): amount
            for site, found in zip(sites, amounts)
            for name, amount in found.items()
            if (owner := links.called(table, site["id"])) and (partner := links.called(partner_table(table), name))
        }
        edit_amounts(links, table, changes)
