"""Opens and saves a scenario in whichever form its path names."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path, PureWindowsPath
from typing import Any

from ...base.atomic import not_written
from ...base.cells import to_text
from ...base.errors import Finding, InputError
from ...model import limits
from ...scenario.clock_cells import with_start
from ...scenario.rows import Features, Scenario
from ...scenario.schema import every_table
from ...scenario.validate import validate
from ..benchmarks.as_scenario import benchmark_scenario
from ..benchmarks.folder import is_benchmark
from ..maps.geopackage import write_geopackage
from ..maps.raster import is_raster, read_raster
from ..maps.selection import wanted_shape
from ..tables.table_reader import TEXT_SUFFIXES, is_workbook
from .gpkg import read_gpkg_tables, scenario_layers
from .sheets import read_folder_tables, read_workbook_tables
from .sheets_writer import write_scenario_folder, write_scenario_workbook
from .stored_tables import with_rasters_linked

_FORMS = "A scenario is a .gpkg file, an .xlsx workbook, or a folder of CSV files."


def read_scenario(path: str | Path, start: datetime | None = None) -> Scenario:
    """A GeoPackage, a workbook, a folder of CSV files or a benchmark folder, validated. `start` overrides its own."""
    return validate(with_start(read_raw_scenario(path), start))


def read_raw_scenario(path: str | Path) -> Scenario:
    """As it is stored, for a caller that validates it together with other checks."""
    path = Path(path)
    try:
        return _with_maps(_read_tables(path), path)
    except OSError as error:
        raise limits.unreadable(path, error) from error


def write_scenario(scenario: Scenario, path: str | Path) -> None:
    """It need not be valid. Beside a workbook or CSV files, its networks and closures go into a GeoPackage."""
    path = Path(path)
    scenario = with_rasters_linked(scenario, path.parent if path.suffix.lower() in (".gpkg", ".xlsx") else path)
    if path.suffix.lower() == ".gpkg":
        write_geopackage(path, scenario_layers(scenario))
    elif path.suffix.lower() == ".xlsx":
        write_scenario_workbook(scenario, path)
    elif path.is_dir() or not path.suffix:
        write_scenario_folder(scenario, path)
    else:
        raise not_written(path, _FORMS)


def files_written(path: Path) -> list[Path]:
    """All that `write_scenario` may replace."""
    if path.suffix.lower() == ".gpkg":
        return [path]
    if path.suffix.lower() == ".xlsx":
        return [path, path.with_name(f"{path.stem}_maps.gpkg")]
    if path.is_dir() or not path.suffix:
        return [path / "maps.gpkg", *(path / f"{name}.csv" for name in every_table())]
    raise not_written(path, _FORMS)


def _read_tables(path: Path) -> Scenario:
    if path.is_dir():
        return benchmark_scenario(path) if is_benchmark(path) else read_folder_tables(path)
    if not path.exists():
        raise InputError(Finding("There is no such file or folder.", str(path)))
    if path.suffix.lower() == ".gpkg":
        return read_gpkg_tables(path)
    if is_workbook(path):
        return read_workbook_tables(path)
    advice = " Give the folder that it is in." if path.suffix.lower() in TEXT_SUFFIXES else ""
    raise InputError(Finding(_FORMS + advice, str(path)))


def _with_maps(raw: Scenario, path: Path) -> Scenario:
    """A layer that cannot be read is carried as a finding, so that validation lists it with the rest."""
    maps: dict[str, dict[str, Features]] = {"networks": {}, "closures": {}}
    faults = []
    for table, layers in maps.items():
        limits.require_within(len(raw.rows(table)), limits.MAX_MAP_LAYERS, "rows", table)
        for row in raw.rows(table):
            with suppress(ValueError):  # an unreadable cell, which validation reports
                name = to_text(row.values.get("id"))
                layers[name] = Features(name, ())
                try:
                    layers[name] = read_map(table, row.values, path)
                except InputError as error:
                    faults += [Finding(str(finding), table, row.number) for finding in error.findings]
    return replace(raw, networks=maps["networks"], closures=maps["closures"], warnings=(*raw.warnings, *faults))


def read_map(table: str, row: Mapping[str, Any], scenario: Path) -> Features:
    """What a row of networks or closures names."""
    from ..maps.features import read_features  # it loads GDAL, which a scenario without maps does not need

    name, source, layer, condition = (to_text(row.get(key)) for key in ("id", "source", "layer", "filter"))
    if source.startswith("project:"):
        raise InputError("Its layer is in a QGIS project, not in a file. Export it there, and pick that file instead.")
    shape = wanted_shape(table, row)
    if source and is_raster(path := source_path(source, scenario)):
        return read_raster(path, layer, condition)
    if source:
        return read_features(source_path(source, scenario), layer, condition, shape)
    if scenario.suffix.lower() != ".gpkg":
        raise InputError("Its source is empty. Name a map file, such as roads.shp, and keep it beside the scenario.")
    return read_features(scenario, layer or name, condition, shape)


def source_path(source: str, scenario: Path) -> Path:
    """Where a network's or closure's file is, whichever system wrote its path."""
    folder = scenario if scenario.is_dir() else scenario.parent
    written = PureWindowsPath(source.strip('"'))  # Windows' "Copy as path" adds the quotes
    return folder / written.as_posix()
