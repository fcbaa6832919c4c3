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
    QgsProcessingParameterString,
)

from ...core.base.errors import Finding, InputError
from ...core.model import limits
from ...core.scenario.rows import Scenario
from ...core.scenario.schema import TABLES
from ..common.compat import moved
from ..common.i18n import tr
from .base import LINES, POINTS, REAL, SHAPES, Algorithm, Feedback
from .given import Given

_COLUMNS = {column.name: column for table in ("networks", "closures") for column in TABLES[table].columns}
PRESETS = ("", *_COLUMNS["preset"].choices)
EFFECTS = _COLUMNS["effect"].choices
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
            "touch."
        )

    def initAlgorithm(self, config: Any = None) -> None:
        source, least = QgsProcessingParameterFeatureSource, limits.MIN_POSITIVE
        self.add(source("LINES", tr("Lines"), [LINES]))
        self.add(source("SITES", tr("Sites"), [POINTS]))
        self.add(
            QgsProcessingParameterField("ID_FIELD", tr("Name field"), "id", "SITES", optional=True),
            tr("No two sites may share it."),
        )
        self.add(QgsProcessingParameterNumber("SPEED", tr("Vehicle's speed (km/h)"), REAL, 50, minValue=least))
        self.add(QgsProcessingParameterEnum("PRESET", tr("OpenStreetMap preset"), [tr("None"), *PRESETS[1:]], False, 0))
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
        self.add(QgsProcessingParameterFileDestination("OUTPUT", tr("Travel times"), tr("CSV table (*.csv)")))
        self.addOutput(QgsProcessingOutputNumber("NO_WAY", tr("Pairs with no way")))

    def work(self, given: Given, monitor: Feedback) -> dict[str, Any]:
        import numpy as np

        from ...core.formats.tables.matrix_csv import write_matrix
        from ...core.network.graph.travel import network_times

        sites = _sites(given, monitor)
        times = network_times(_profile(given, monitor), sites, monitor)
        monitor.warn(times.findings)
        path = given.output_file("OUTPUT")
        write_matrix(path, [site.id for site in sites], times.minutes)
        return {"OUTPUT": path, "NO_WAY": int(np.isinf(times.minutes).sum())}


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


def _profile(given: Given, monitor: Feedback) -> Any:
    from ...core.network.inputs import Closure, Network, Profile
    from ...core.network.lines.filtering import apply_filter

    lines = apply_filter(_held(given, "LINES").features(monitor), given.text("FILTER"))
    monitor.warn(lines.warnings)
    network = Network(
        lines.name,
        lines,
        given.choice("PRESET", PRESETS),
        given.text("SPEED_FIELD"),
        given.text("ONEWAY_FIELD"),
        join_crossings=given.yes("JOIN_CROSSINGS"),
        tolerance_m=given.number("TOLERANCE"),
        max_access_m=given.number("MAX_ACCESS"),
    )
    shapes = [_held(given, "CLOSURES").features(monitor)] if given.has("CLOSURES") else []
    closures = (Closure(each.name, each, given.choice("EFFECT", EFFECTS), given.number("FACTOR")) for each in shapes)
    return Profile(given.number("SPEED"), (network,), tuple(closures))
