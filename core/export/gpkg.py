"""The result layers as a GeoPackage that QGIS draws in their styles."""

from __future__ import annotations

from pathlib import Path

from ..formats.geopackage import Layer, write_geopackage
from .results import Results
from .styles import layer_style


def write_gpkg(results: Results, path: Path) -> None:
    colours = {row["vehicle"]: row["colour"] for row in results.vehicles}
    layers = [
        Layer(name, layer.fields, layer.rows, layer.geometry, layer.wkb, layer_style(name, colours))
        for name, layer in results.layers.items()
    ]
    facts = [{"figure": figure, "value": value} for figure, value in results.facts + results.format_facts]
    write_geopackage(path, [*layers, Layer("Summary", {"figure": "text", "value": "text"}, facts)])
