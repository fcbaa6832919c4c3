"""Writes a plan in the formats that people hand on. It needs neither QGIS nor GDAL."""

from __future__ import annotations

from datetime import datetime
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from ..base.atomic import not_written
from ..model.plan import Plan
from .results import Edition, Results, vouched_for

if TYPE_CHECKING:
    from ..prepare.operation import Operation

__all__ = ["FORMATS", "Edition", "export", "require_format", "vouched_for"]

_WRITERS = {
    ".gpkg": ("GeoPackage", "gpkg", "write_gpkg"),
    ".geojson": ("GeoJSON", "geojson", "write_geojson"),
    ".kml": ("KML for Google Earth", "kml", "write_kml"),
    ".gpx": ("GPX for GPS devices", "gpx", "write_gpx"),
    ".csv": ("CSV table of stops", "tables", "write_stop_table"),
    ".xlsx": ("Excel workbook", "tables", "write_plan_workbook"),
    ".html": ("Printable sheets", "page", "write_page"),
}
FORMATS = {ending: name for ending, (name, _, _) in _WRITERS.items()}


def export(
    operation: Operation, plan: Plan, path: str | Path, start: datetime | None = None, edition: Edition | None = None
) -> None:
    """In the format that the path's ending names. A plan that fails the check is refused."""
    require_format(path)
    _, module, function = _WRITERS[Path(path).suffix.lower()]
    getattr(import_module(f".{module}", __name__), function)(Results(operation, plan, start, edition), Path(path))


def require_format(path: str | Path) -> None:
    ending = Path(path).suffix.lower()
    if ending not in FORMATS:
        advice = " For a PDF, print the .html sheets, or use Export in QGIS." if ending == ".pdf" else ""
        raise not_written(path, f"Its name must end in one of {', '.join(FORMATS)}.{advice}")
