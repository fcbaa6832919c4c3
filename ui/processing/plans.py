"""The algorithms that take a finished plan: check it, or export it."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingParameterDateTime,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
)

from ...core.model.plan import Plan
from ..common.i18n import tr
from .base import TABLE, Feedback, ScenarioAlgorithm
from .given import Given

if TYPE_CHECKING:
    from ...core.prepare.operation import Operation


class _PlanAlgorithm(ScenarioAlgorithm):
    def add_inputs(self) -> None:
        self.add_scenario()
        self.add(QgsProcessingParameterFile("PLAN", tr("Plan file"), fileFilter=tr("Plans (*.json);;All files (*.*)")))

    def inputs(self, given: Given, monitor: Feedback) -> tuple[Operation, Plan]:
        """A plan is judged by the rules that it was made under."""
        from ...core.formats.plans.plan_file import read_plan

        plan = read_plan(given.file("PLAN") or "")
        return self.operation(given, plan.rules, monitor), plan


class CheckPlan(_PlanAlgorithm):
    def name(self) -> str:
        return "checkplan"

    def displayName(self) -> str:
        return tr("Check plan")

    def shortHelpString(self) -> str:
        return tr(
            "Holds a plan file against a scenario, and lists every violation by cause: times, capacities, stock, need "
            "and the order of hand-overs at ports. Use it after the scenario has changed, or on a plan from "
            "elsewhere. Violations do not make it fail: see the output Valid."
        )

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_inputs()
        self.add_sink("VIOLATIONS", tr("Violations"), TABLE)
        self.addOutput(QgsProcessingOutputBoolean("VALID", tr("Valid")))
        self.addOutput(QgsProcessingOutputNumber("COUNT", tr("Number of violations")))

    def work(self, given: Given, monitor: Feedback) -> dict[str, Any]:
        from ...core.report import ResultLayer
        from ...core.rules.check import check_plan

        operation, plan = self.inputs(given, monitor)
        violations = check_plan(operation.problem, plan)
        monitor.warn(violations)
        monitor.say(tr("The plan fails its check.") if violations else tr("The plan passes its check."))
        rows = [{**vars(violation), "cause": violation.cause.value} for violation in violations]
        table = ResultLayer(
            "violations", "", dict.fromkeys(("cause", "place", "detail"), "text"), rows, [None] * len(rows)
        )
        return {"VALID": not violations, "COUNT": len(violations), **self.write_layer(given, "VIOLATIONS", table)}


class Export(_PlanAlgorithm):
    def name(self) -> str:
        return "export"

    def displayName(self) -> str:
        return tr("Export plan")

    def shortHelpString(self) -> str:
        return tr(
            "Writes a plan in the format that the file's ending names: .gpkg with styles, .geojson, .kml, .gpx, .csv "
            "or .xlsx, or printable sheets for drivers and sites as .html or .pdf. With a start, it gives clock "
            "times. A plan that does not fit the scenario is refused."
        )

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_inputs()
        self.add(
            QgsProcessingParameterDateTime("START", tr("Start of the operation"), optional=True), tr("For clock times.")
        )
        forms = tr(
            "Printable sheets (*.html);;PDF (*.pdf);;GeoPackage (*.gpkg);;GeoJSON (*.geojson);;KML (*.kml);;"
            "GPX (*.gpx);;CSV table (*.csv);;Excel workbook (*.xlsx)"
        )
        self.add(QgsProcessingParameterFileDestination("OUTPUT", tr("Exported plan"), forms))

    def work(self, given: Given, monitor: Feedback) -> dict[str, Any]:
        from ...core.export import export, require_format, vouched_for

        path, write = Path(given.output_file("OUTPUT")), export
        if path.suffix.lower() == ".pdf":
            from ..results.pdf import write_pdf as write
        else:
            require_format(path)
        operation, plan = self.inputs(given, monitor)
        monitor.raise_if_cancelled()
        monitor.report(tr("Writing {0}").format(path.name))
        write(operation, vouched_for(operation, plan), path, given.moment("START"))
        return {"OUTPUT": str(path)}
