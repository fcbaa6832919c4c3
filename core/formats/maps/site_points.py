"""Named points from a map layer, or from a table with longitude and latitude."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...base.cells import to_text
from ...base.errors import Finding, InputError
from ...model import limits
from ...network.geometry.shapes import POINT, decode
from ...network.inputs import SitePoint
from ...network.lines.tags import chosen_tag
from .features import read_features
from .point_tables import LATITUDE, LONGITUDE, is_table, place_in


def read_sites(path: str | Path, layer: str = "", id_field: str = "id") -> tuple[list[SitePoint], Sequence[Finding]]:
    """The sites and any warnings. Raises all that is wrong with their names and places at once."""
    read = _from_table if is_table(Path(path)) else _from_map
    sites, findings = read(Path(path), layer, id_field)
    limits.require_within(len(sites), limits.MAX_SITES, "sites", Path(path).name)
    findings += _name_faults(sites, id_field)
    if errors := [finding for finding in findings if not finding.warning]:
        raise InputError(sorted(errors, key=lambda error: error.row or 0)[: limits.MAX_FINDINGS])
    if not sites:
        raise InputError(Finding("It has no sites.", Path(path).name))
    return sites, findings


def _from_map(path: Path, layer: str, id_field: str) -> tuple[list[SitePoint], list[Finding]]:
    features = read_features(path, layer, prefer="point", key_field=id_field)
    if not len(features.wkb):
        return [], []
    names, shapes = chosen_tag(features, id_field), decode(features.wkb, features.name)
    is_point = (shapes.kind == POINT) & (shapes.count == 1) & (np.bincount(shapes.feature)[shapes.feature] == 1)
    first = (np.cumsum(shapes.count) - 1)[is_point]
    points = dict(zip(shapes.feature[is_point].tolist(), shapes.xy[first].tolist()))
    sites = [
        SitePoint(to_text(name), tuple(points.get(index, (0, 0))), features.name, index + 1)
        for index, name in enumerate(names)
    ]
    faults = [
        Finding(f"{site.id or 'It'} must be one point.", site.table, site.row)
        for index, site in enumerate(sites)
        if index not in points
    ]
    return sites, faults


def _from_table(path: Path, sheet: str, id_field: str) -> tuple[list[SitePoint], list[Finding]]:
    from ..tables.table_reader import read_table

    table = read_table(path, (id_field, *LONGITUDE, *LATITUDE), sheet)
    name, longitude, latitude = table.find(id_field), table.find(*LONGITUDE), table.find(*LATITUDE)
    if not (name and longitude and latitude):
        message = (
            f"It needs the columns {id_field}, longitude and latitude. It has: {', '.join(table.columns) or 'none'}."
        )
        raise InputError(Finding(message, table.name))
    sites, findings = [], list(table.warnings)
    for row in table.rows:
        try:
            point = place_in(table, row, longitude, latitude)
            sites.append(SitePoint(table.text(row, name), point, table.name, row.number))
        except InputError as error:
            findings += error.findings
    return sites, findings


def _name_faults(sites: list[SitePoint], column: str) -> list[Finding]:
    first: dict[str, SitePoint] = {}
    faults = []
    for site in sites:
        if not site.id:
            faults.append(Finding("It is empty.", site.table, site.row, column))
        elif re.search("[\\ud800-\\udfff]", site.id):  # how GDAL hands over bytes that it could not decode
            faults.append(
                Finding("Its text encoding is unknown. Save the layer as UTF-8.", site.table, site.row, column)
            )
        elif first.setdefault(site.id, site) is not site:
            faults.append(
                Finding(
                    f'"{site.id}" is repeated: it is also in row {first[site.id].row}.', site.table, site.row, column
                )
            )
    return faults
