"""Plans a scenario."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFileDestination,
    QgsVectorLayer,
)

from ...core.base.declared import in_form_order, options_of
from ...core.model.options import Options
from ...core.model.rules import Rules
from ..common.i18n import tr
from .base import LINES, POINTS, Feedback, ScenarioAlgorithm
from .given import Given
from .options import add_option, record_from
from .plans import earlier_plan, plan_parameter


class Optimize(ScenarioAlgorithm):
    def name(self) -> str:
        return "optimize"

    def displayName(self) -> str:
        return tr("Optimize relief routes")

    def shortHelpString(self) -> str:
        return tr(
            "Plans who carries what, where and when, by the objective that you or the scenario choose. The plan is "
            "checked before it is written. If not all need can be met, it serves the most that it can and lists the "
            "rest under Unserved. Without a time limit the search ends when it stalls. After a cancel or a fault of "
            "the solver, the plan file holds the best plan so far. From an earlier plan, valid or not, it keeps what "
            "still works, and changes a route only for a real gain."
        )

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_scenario()
        options = in_form_order([*options_of(Options), *options_of(Rules)])
        for option in options:
            if not option.files:
                add_option(self, option)
        self.add_start()
        self.add(
            plan_parameter("EARLIER", tr("Earlier plan to start from"), optional=True),
            tr("For a re-plan: the rest of the plan that the drivers hold."),
        )
        self.add(QgsProcessingParameterFileDestination("PLAN", tr("Plan file"), tr("Plans (*.json)")))
        for name, title, kind in (
            ("ROUTES", tr("Routes"), LINES),
            ("STOPS", tr("Stops"), POINTS),
            ("PORTS", tr("Ports"), POINTS),
            ("CASCADE", tr("Cascade"), LINES),
            ("UNSERVED", tr("Unserved"), POINTS),
            ("ASSUMPTIONS", tr("Assumptions"), POINTS),
        ):
            self.add_sink(name, title, kind)
        for option in options:
            if option.files:
                add_option(self, option)
        self.addOutput(QgsProcessingOutputNumber("MAKESPAN", tr("Minutes until the last vehicle is done")))
        self.addOutput(QgsProcessingOutputNumber("TOTAL_TIME", tr("Minutes of all vehicles together")))
        self.addOutput(QgsProcessingOutputNumber("LOWER_BOUND", tr("Minutes that no plan can beat")))
        self.addOutput(QgsProcessingOutputBoolean("COMPLETE", tr("All need is met")))
        self.addOutput(QgsProcessingOutputNumber("ASSUMED", tr("Assumptions that the plan relies on")))
        self.addOutput(QgsProcessingOutputNumber("NEW_ORDERS", tr("Drivers with new orders")))

    def work(self, given: Given, monitor: Feedback) -> dict[str, Any]:
        from ...core.formats.plans.plan_file import write_plan
        from ...core.replan.bulletin import bulletin
        from ...core.replan.changes import changes
        from ...core.report import Clock, assumption_layer, reliances, result_layers
        from ...core.report.reliance import tally
        from ...solvers import solve_or_salvage
        from ..results.log import say_plan

        options, rules = record_from(given, Options), record_from(given, Rules)
        earlier, start = earlier_plan(given), given.moment("START")
        if earlier is not None and earlier.rules != rules:
            monitor.warn([tr("The earlier plan had other rules for ports or fractions. Those given here hold.")])
        operation = self.operation(given, rules, monitor)
        plan, fault = solve_or_salvage(operation.problem, options, monitor, earlier)
        if fault:
            kept = tr("The solver failed: {0}\nThis is the best plan that it had found, and it has passed the check.")
            monitor.warn([kept.format(plan.search["fault"])])
        path = given.output_file("PLAN")
        write_plan(plan, path)
        found = None if earlier is None else changes(operation.problem, earlier, plan, tr)
        say_plan(operation, plan, start, monitor, bulletin(found, Clock.of(operation, start), tr) if found else ())
        if relied_on := reliances(operation, plan):
            monitor.warn([tr("Assumptions that the plan relies on: {0}.").format(tally(relied_on))])
        results = {
            "PLAN": path,
            "MAKESPAN": float(plan.makespan),
            "TOTAL_TIME": float(plan.total_time),
            "LOWER_BOUND": None if plan.lower_bound is None else float(plan.lower_bound),
            "COMPLETE": plan.complete,
            "ASSUMED": len(relied_on),
            "NEW_ORDERS": len({route.after.vehicle for route in found.to_tell}) if found else None,
            **({"MODEL": options.write_model} if options.write_model and not fault else {}),
        }
        layers = result_layers(operation, plan, start)
        for layer in (*layers.values(), assumption_layer(operation, plan)):
            results |= self.write_layer(given, layer.name.upper(), layer)
        return results

    def style(self, layer: QgsVectorLayer, name: str) -> None:
        from ..results.styles import style_layer

        style_layer(layer, name)
