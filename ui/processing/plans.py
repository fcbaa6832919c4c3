"""The algorithms that take a finished plan: check it, export it, or advance it."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterString,
)

from ...core.base.atomic import not_written, replacing
from ...core.model.plan import Plan
from ..common.i18n import tr
from .base import TABLE, Feedback, ScenarioAlgorithm
from .given import Given

if TYPE_CHECKING:
    from ...core.prepare.operation import Operation


def plan_parameter(name: str, title: str, optional: bool = False) -> QgsProcessingParameterFile:
    return QgsProcessingParameterFile(name, title, optional=optional, fileFilter=tr("Plans (*.json);;All files (*.*)"))


def earlier_plan(given: Given) -> Plan | None:
    from ...core.formats.plans.plan_file import read_plan

    path = given.file("EARLIER")
    return None if path is None else read_plan(path)


class _PlanAlgorithm(ScenarioAlgorithm):
    def add_inputs(self) -> None:
        self.add_scenario()
        self.add(plan_parameter("PLAN", tr("Plan file")))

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
        self.add_start()
        self.add(QgsProcessingParameterString("NAME", tr("Name of the run"), optional=True), tr("For every sheet."))
        self.add(
            plan_parameter("EARLIER", tr("Earlier plan"), optional=True),
            tr("The one that the drivers hold. The sheets mark what differs from it."),
        )
        self.add(QgsProcessingParameterBoolean("CHANGED_ONLY", tr("Only the drivers with new orders"), False))
        forms = tr(
            "Printable sheets (*.html);;PDF (*.pdf);;GeoPackage (*.gpkg);;GeoJSON (*.geojson);;KML (*.kml);;"
            "GPX (*.gpx);;CSV table (*.csv);;Excel workbook (*.xlsx)"
        )
        self.add(QgsProcessingParameterFileDestination("OUTPUT", tr("Exported plan"), forms))

    def work(self, given: Given, monitor: Feedback) -> dict[str, Any]:
        from ...core.export import Edition, export, require_format, vouched_for

        path = Path(given.output_file("OUTPUT"))
        write: Callable[..., None] = export
        if path.suffix.lower() == ".pdf":
            from ..results.pdf import write_pdf as write
        else:
            require_format(path)
        operation, plan = self.inputs(given, monitor)
        monitor.raise_if_cancelled()
        monitor.report(tr("Writing {0}").format(path.name))
        edition = Edition(given.text("NAME"), earlier_plan(given), given.yes("CHANGED_ONLY"))
        write(operation, vouched_for(operation, plan), path, given.moment("START"), edition=edition)
        return {"OUTPUT": str(path)}


class Advance(_PlanAlgorithm):
    def __init__(self) -> None:
        super().__init__()
        self._in_use: list[Path] = []  # by the project's layers

    def name(self) -> str:
        return "advance"

    def displayName(self) -> str:
        return tr("Advance to a time, to re-plan")

    def shortHelpString(self) -> str:
        return tr(
            "Writes the scenario as a plan leaves it at some time, and the rest of that plan. Put what has changed "
            "into the later scenario. Then optimize that, with the rest as the earlier plan."
        )

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_inputs()
        self.add(
            QgsProcessingParameterString("NOW", tr("It is now")),
            tr("Minutes from the start, or a clock time such as 14:30 or day 2 06:00."),
        )
        self.add_start()
        forms = tr("GeoPackage (*.gpkg);;Excel workbook (*.xlsx)")
        self.add(QgsProcessingParameterFileDestination("LATER", tr("Later scenario"), forms))
        self.add(QgsProcessingParameterFileDestination("REST", tr("Rest of the plan"), tr("Plans (*.json)")))
        self.addOutput(QgsProcessingOutputNumber("NOW_MIN", tr("Minutes from the start")))

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        from ..scenario.store.sources import file_of

        layers = () if context.project() is None else context.project().mapLayers().values()
        self._in_use = list(filter(None, map(file_of, layers)))
        return super().prepareAlgorithm(parameters, context, feedback)

    def work(self, given: Given, monitor: Feedback) -> dict[str, Any]:
        from ...core.formats.plans.plan_file import write_plan
        from ...core.formats.scenarios.scenario_file import write_scenario
        from ...core.replan.advancing import advance, minute_of
        from ..scenario.store.sources import same_file

        out, rest = (Path(given.output_file(name)) for name in ("LATER", "REST"))
        inputs = [*self._in_use, *filter(None, map(given.file, ("SCENARIO", "PLAN")))]
        for path in (out, rest):
            if out.resolve() == rest.resolve() or any(same_file(path, each) for each in inputs):
                raise not_written(path, tr("This step or the project uses that file. Choose another name."))
        operation, plan = self.inputs(given, monitor)
        now = minute_of(operation, given.text("NOW"), given.moment("START"))
        later = advance(operation, plan, now, monitor=monitor)
        monitor.warn(later.findings)
        monitor.raise_if_cancelled()
        with replacing(rest) as draft:  # so that both are written, or neither
            write_plan(later.rest, draft)
            write_scenario(later.scenario, out)
        return {"LATER": str(out), "REST": str(rest), "NOW_MIN": float(now)}
