"""The result layers as a GeoPackage that QGIS draws in their styles."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

from ..formats.maps.geopackage import Layer, write_geopackage
from .results import Results
from .styles import Styles
from .values import instant


def write_gpkg(results: Results, path: Path) -> None:
    start, layers = results.clock.start, []
    styles = Styles(names_sites=True, short_sites=list(results.grouped("Unserved", "site")), start=start)
    for name, layer in results.layers.items():
        rows = [_in_utc(row, start) for row in layer.rows] if start else layer.rows
        layers.append(Layer(name, layer.fields, rows, layer.geometry, layer.wkb, styles.of(name, rows)))
    zone = [("Times", f"In UTC, where the start is {instant(start, start):%Y-%m-%d %H:%M}")] if start else []
    facts = [{"figure": figure, "value": value} for figure, value in results.facts + zone + results.format_facts]
    write_geopackage(path, [*layers, Layer("Summary", {"figure": "text", "value": "text"}, facts)])


def _in_utc(row: Mapping[str, Any], start: datetime) -> dict[str, Any]:
    return {field: instant(value, start) if isinstance(value, datetime) else value for field, value in row.items()}
