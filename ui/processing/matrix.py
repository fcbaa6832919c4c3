"""Travel times between the points of a layer, along lines."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from ...core.base.errors import Finding, InputError
from ...core.model import limits
from ...core.scenario.rows import Features, Scenario
from ...core.scenario.schema import TABLES
from ..common.compat import moved
from ..common.i18n import tr
from .base import LINES, POINTS, REAL, SHAPES, Algorithm, Feedback
from .given import Given

_COLUMNS = {
    column.name: column for table in ("vehicle_types", "networks", "closures") for column in TABLES[table].columns
}
PRESETS = ("", *_COLUMNS["preset"].choices)
EFFECTS = _COLUMNS["effect"].choices
POLYGONS = moved("Qgis.ProcessingSourceType.VectorPolygon", "QgsProcessing.SourceType.TypeVectorPolygon")
_CHOICES = ("speeds", "speed_unit", "zero_speed", "depth_unit")
_NUMBERS = {
    "speed_kmh": "SPEED", "factor": "FACTOR", "tolerance_m": "TOLERANCE", "max_access_m": "MAX_ACCESS",
}  # fmt: skip
_OPTIONAL_NUMBERS = {
    "gross_weight_kg": "GROSS_WEIGHT", "height_m": "HEIGHT", "width_m": "WIDTH", "max_depth": "MAX_DEPTH",
    "min_depth": "MIN_DEPTH",
}  # fmt: skip
_NO_CHECK = moved("Qgis.InvalidGeometryCheck.NoCheck", "QgsFeatureRequest.InvalidGeometryCheck.GeometryNoCheck")


class Matrix(Algorithm):
    def name(self) -> str:
        return "matrix"

    def displayName(self) -> str:
        return tr("Travel-time matrix")

    def shortHelpString(self) -> str:
        return tr(
            "Finds the minutes between every two sites along a layer of lines, and writes them as from, to, minutes. "
            "The minutes are empty where there is no way. The layers may be in any CRS. The vehicle's speed caps the "
            "lines' speeds, and stands in where a line has none. Closures block, slow or open the lines that they "
            "touch. A raster of flood depth stops or slows the vehicle. With the preset water or sea, the network is "
            "polygons of water or of land."
        )

    def initAlgorithm(self, config: Any = None) -> None:
        source, least = QgsProcessingParameterFeatureSource, limits.MIN_POSITIVE
        self.add(source("LINES", tr("Lines, or areas of water or land"), [LINES, POLYGONS], optional=True))
        self.add(source("SITES", tr("Sites"), [POINTS]))
        self.add(
            QgsProcessingParameterField("ID_FIELD", tr("Name field"), "id", "SITES", optional=True),
            tr("No two sites may share it."),
        )
        self.add(QgsProcessingParameterNumber("SPEED", tr("Vehicle's speed (km/h)"), REAL, 50, minValue=least))
        self.add(QgsProcessingParameterEnum("PRESET", tr("Preset"), [tr("None"), *PRESETS[1:]], False, 0))
        self.add(QgsProcessingParameterField("SPEED_FIELD", tr("Speed field"), None, "LINES", optional=True))
        self.add(QgsProcessingParameterField("ONEWAY_FIELD", tr("One-way field"), None, "LINES", optional=True))
        self.add(source("CLOSURES", tr("Closures"), [SHAPES], optional=True))
        self.add(QgsProcessingParameterEnum("EFFECT", tr("Effect of the closures"), list(EFFECTS), False, 0))
        for name, title, column in (
            ("FACTOR", tr("A slow closure takes longer by (times)"), _COLUMNS["factor"]),
            ("TOLERANCE", tr("Join ends within (m)"), _COLUMNS["tolerance_m"]),
            ("MAX_ACCESS", tr("Farthest site (m)"), _COLUMNS["max_access_m"]),
        ):
            number = QgsProcessingParameterNumber(name, title, REAL, column.default, minValue=least * column.positive)
            self.add(number, tr(column.help), advanced=True)
        joining = QgsProcessingParameterBoolean("JOIN_CROSSINGS", tr("Join crossing lines"), False)
        self.add(joining, tr(_COLUMNS["join_crossings"].help), advanced=True)
        filtering = QgsProcessingParameterString("FILTER", tr("Filter of the lines"), optional=True)
        self.add(filtering, tr(_COLUMNS["filter"].help), advanced=True)
        self._add_vehicle_and_water()
        self.add(QgsProcessingParameterFileDestination("OUTPUT", tr("Travel times"), tr("CSV table (*.csv)")))
        self.addOutput(QgsProcessingOutputNumber("NO_WAY", tr("Pairs with no way")))

    def _add_vehicle_and_water(self) -> None:
        raster, least = QgsProcessingParameterRasterLayer, limits.MIN_POSITIVE
        self.add(raster("DEPTH", tr("Flood depth, as a closure"), optional=True))
        water = raster("WATER_DEPTH", tr("Flood depth, as a boat's water"), optional=True)
        self.add(water, tr("In place of the lines, with the preset water."), advanced=True)
        for name, title in (
            ("MAX_DEPTH", tr("Stopped by water of (in the raster's unit)")),
            ("MIN_DEPTH", tr("Needs water of (in the raster's unit)")),
            ("GROSS_WEIGHT", tr("Weight when loaded (kg)")),
            ("HEIGHT", tr("Height (m)")),
            ("WIDTH", tr("Width (m)")),
        ):
            number = QgsProcessingParameterNumber(name, title, REAL, optional=True, minValue=least)
            self.add(number, advanced=name != "MAX_DEPTH")
        for column in map(_COLUMNS.__getitem__, _CHOICES):
            default = column.choices.index(column.default)
            choice = QgsProcessingParameterEnum(column.name.upper(), tr(column.label), column.choices, False, default)
            self.add(choice, tr(column.help), advanced=True)
        filtering = QgsProcessingParameterString("CLOSURES_FILTER", tr("Filter of the closures"), optional=True)
        self.add(filtering, tr("Only the shapes that match, such as: flooded = 'yes'"), advanced=True)
        self.add(QgsProcessingParameterField("CLASS_FIELD", tr("Class field"), None, "LINES", optional=True), "", True)

    def work(self, given: Given, monitor: Feedback) -> dict[str, Any]:
        import numpy as np

        from ...core.formats.tables.matrix_csv import write_matrix
        from ...core.prepare.map_times import map_times

        sites, settings = _sites(given, monitor), _settings(given)
        lines, closures = _network(given, settings, monitor), _closures(given, monitor)
        times, findings = map_times(lines, closures, sites, settings, self._title, monitor)
        monitor.warn(findings)
        path = given.output_file("OUTPUT")
        write_matrix(path, [site.id for site in sites], times.minutes)
        return {"OUTPUT": path, "NO_WAY": int(np.isinf(times.minutes).sum())}

    def _title(self, setting: str) -> str:
        parameter: Any = self.parameterDefinition(_OPTIONAL_NUMBERS.get(setting, setting.upper()))
        return f'"{parameter.description()}"'


def _held(given: Given, name: str) -> Any:
    from ..scenario.store.features import HeldLayer, require_whole_source

    source = given.source(name)
    if source is None:
        require_whole_source(given.source_text(name))
        raise InputError(given.algorithm.invalidSourceError(given.parameters, name))
    source.setInvalidGeometryCheck(_NO_CHECK)  # the engine repairs what Processing would refuse
    return HeldLayer(source, given.context.transformContext(), origin=given.layer(name))


def _sites(given: Given, monitor: Feedback) -> list[Any]:
    from ...core.network.inputs import SitePoint
    from ...core.scenario.validate import validate

    layer, wanted = _held(given, "SITES"), given.text("ID_FIELD") or "id"
    field = next((name for name in layer.fields if name.lower() == wanted.lower()), None)
    if field is None:
        raise InputError(Finding(tr("It has no such field."), layer.name, column=wanted))
    rows = [replace(row, values={"id": row[field]}) for row in layer.rows(monitor)]
    try:
        sites = validate(Scenario("", {"nodes": rows})).rows("nodes")
    except InputError as error:
        raise InputError(
            replace(each, table=layer.name, column=each.column and field) for each in error.findings
        ) from None
    return [SitePoint(row["id"], row.point or (0, 0), layer.name, row.number) for row in sites]


def _settings(given: Given) -> dict[str, Any]:
    return {
        "preset": given.choice("PRESET", PRESETS),
        "effect": given.choice("EFFECT", EFFECTS),
        "join_crossings": given.yes("JOIN_CROSSINGS"),
        **{name: given.text(name.upper()) for name in ("speed_field", "oneway_field", "class_field")},
        **{name: given.choice(name.upper(), _COLUMNS[name].choices) for name in _CHOICES},
        **{name: given.number(parameter) for name, parameter in _NUMBERS.items()},
        **{name: given.number(parameter) for name, parameter in _OPTIONAL_NUMBERS.items() if given.has(parameter)},
    }


def _network(given: Given, settings: dict[str, Any], monitor: Feedback) -> Features:
    from ...core.formats.maps.selection import wanted_shape

    if given.has("LINES") == given.has("WATER_DEPTH"):
        raise InputError(tr("Give either the lines, or a raster as a boat's water."))
    if given.has("WATER_DEPTH"):
        return _raster(given, "WATER_DEPTH", given.text("FILTER"))
    return _held(given, "LINES").map_features(monitor, given.text("FILTER"), wanted_shape("networks", settings))


def _closures(given: Given, monitor: Feedback) -> list[Features]:
    closures, condition = [_raster(given, "DEPTH")] if given.has("DEPTH") else [], given.text("CLOSURES_FILTER")
    if given.has("CLOSURES"):
        closures.append(_held(given, "CLOSURES").map_features(monitor, condition, "polygon"))
    elif condition:
        monitor.warn([Finding(tr("The filter of the closures does nothing without their layer."), warning=True)])
    return closures


def _raster(given: Given, name: str, condition: str = "") -> Features:
    from ...core.formats.maps.features import read_features

    layer = given.algorithm.parameterAsRasterLayer(given.parameters, name, given.context)
    if layer is None:
        raise InputError(given.algorithm.invalidRasterError(given.parameters, name))
    return read_features(layer.source(), "", condition, "polygon")
