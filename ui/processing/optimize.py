"""Plans a scenario."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDateTime,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsVectorLayer,
)

from ...core.model.objective import OBJECTIVES
from ...core.model.plan import Plan
from ...core.model.problem import PORT_RULES, Rules
from ...solvers.options import BACKENDS, SOLVERS, Options
from ..common.i18n import tr
from .base import LINES, POINTS, REAL, WHOLE, Feedback, ScenarioAlgorithm
from .given import Given

_COUNTS = ("ITERATIONS", "THREADS", "PERTURBATIONS", "LOGICS", "LEVELS")


class Optimize(ScenarioAlgorithm):
    def name(self) -> str:
        return "optimize"

    def displayName(self) -> str:
        return tr("Optimize relief routes")

    def shortHelpString(self) -> str:
        return tr(
            "Plans who carries what, where and when, so that the operation ends as early as it can. The plan is "
            "checked before it is written. If not all need can be met, it serves the most that it can and lists the "
            "rest under Unserved. Without a time limit the search ends when it stalls. After a cancel or a fault of "
            "the solver, the plan file holds the best plan so far."
        )

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_scenario()
        self._add_choices()
        self._add_tuning()
        self.add(QgsProcessingParameterFileDestination("PLAN", tr("Plan file"), tr("Plans (*.json)")))
        for name, title, kind in (
            ("ROUTES", tr("Routes"), LINES),
            ("STOPS", tr("Stops"), POINTS),
            ("PORTS", tr("Ports"), POINTS),
            ("CASCADE", tr("Cascade"), LINES),
            ("UNSERVED", tr("Unserved"), POINTS),
        ):
            self.add_sink(name, title, kind)
        model = QgsProcessingParameterFileDestination(
            "MODEL", tr("MILP: model file"), "LP (*.lp);;MPS (*.mps)", None, True, False
        )
        self.add(model)
        self.addOutput(QgsProcessingOutputNumber("MAKESPAN", tr("Minutes until the last vehicle is done")))
        self.addOutput(QgsProcessingOutputNumber("TOTAL_TIME", tr("Minutes of all vehicles together")))
        self.addOutput(QgsProcessingOutputNumber("LOWER_BOUND", tr("Minutes that no plan can beat")))
        self.addOutput(QgsProcessingOutputBoolean("COMPLETE", tr("All need is met")))

    def _add_choices(self) -> None:
        choice, number = QgsProcessingParameterEnum, QgsProcessingParameterNumber
        self.add(
            choice("SOLVER", tr("Solver"), list(SOLVERS), False, 0),
            tr("auto finds the best plans. psr-gip only builds one. milp can prove a small one optimal."),
        )
        self.add(
            choice("OBJECTIVE", tr("Objective"), list(OBJECTIVES), False, 0),
            tr("cascade shortens the longest route, then the next. makespan only the longest. total their sum."),
        )
        self.add(number("TIME_LIMIT", tr("Time limit (s)"), REAL, None, True, 0))
        self.add(
            choice("PORT_RULE", tr("Port rule"), list(PORT_RULES), False, 0),
            tr("overlap lets loading follow unloading unit by unit. cautious waits until it has ended."),
        )
        self.add(number("PORT_BUFFER", tr("Buffer at ports (min)"), REAL, 0, False, 0), tr("For the cautious rule."))
        self.add(QgsProcessingParameterBoolean("CONTINUOUS", tr("Allow fractions of a unit"), False))
        self.add(
            QgsProcessingParameterDateTime("START", tr("Start of the operation"), optional=True), tr("For clock times.")
        )

    def _add_tuning(self) -> None:
        number = QgsProcessingParameterNumber
        self.add(number("SEED", tr("Seed"), WHOLE, 0), tr("With a number of iterations, a run repeats exactly."), True)
        titles = (
            tr("Iterations"),
            tr("Threads"),
            tr("PSR-GIP: perturbations"),
            tr("PSR-GIP: route clusters"),
            tr("MILP: levels"),
        )
        for name, title in zip(_COUNTS, titles):
            self.add(
                number(name, title, WHOLE, None, True, int(name != "PERTURBATIONS")), tr("Empty: automatic."), True
            )
        self.add(QgsProcessingParameterEnum("BACKEND", tr("MILP: back end"), list(BACKENDS), False, 0), advanced=True)
        self.add(QgsProcessingParameterBoolean("COLD", tr("MILP: start from nothing"), False), advanced=True)
        self.add(
            QgsProcessingParameterBoolean("AS_PUBLISHED", tr("PSR-GIP: as published"), False),
            tr("The paper's form of the heuristic, without this plugin's additions. For the psr-gip solver only."),
            True,
        )

    def work(self, given: Given, monitor: Feedback) -> dict[str, Any]:
        from ...core.formats.plans.plan_file import write_plan
        from ...core.report import result_layers
        from ...solvers import solve_or_salvage

        options = _options(given)
        rules = Rules(given.yes("CONTINUOUS"), given.choice("PORT_RULE", PORT_RULES), given.number("PORT_BUFFER"))
        operation = self.operation(given, rules, monitor)
        plan, fault = solve_or_salvage(operation.problem, options, monitor)
        if fault:
            kept = tr("The solver failed: {0}\nThis is the best plan that it had found, and it has passed the check.")
            monitor.warn([kept.format(plan.search["fault"])])
        path = given.output_file("PLAN")
        write_plan(plan, path)
        _describe(plan, monitor)
        results = {
            "PLAN": path,
            "MAKESPAN": float(plan.makespan),
            "TOTAL_TIME": float(plan.total_time),
            "LOWER_BOUND": None if plan.lower_bound is None else float(plan.lower_bound),
            "COMPLETE": plan.complete,
            **({"MODEL": options.write_model} if options.write_model and not fault else {}),
        }
        for name, layer in result_layers(operation, plan, given.moment("START")).items():
            results |= self.write_layer(given, name.upper(), layer)
        return results

    def style(self, layer: QgsVectorLayer, name: str) -> None:
        from ..results.styles import style_layer

        style_layer(layer, name)


def _options(given: Given) -> Options:
    counts: dict[str, Any] = {name.lower(): given.whole(name) for name in _COUNTS if given.has(name)}
    return Options(
        solver=given.choice("SOLVER", SOLVERS),
        objective=given.choice("OBJECTIVE", tuple(OBJECTIVES)),
        time_limit=given.number("TIME_LIMIT") if given.has("TIME_LIMIT") else None,
        seed=given.whole("SEED"),
        backend=given.choice("BACKEND", BACKENDS),
        cold=given.yes("COLD"),
        write_model=given.output_file("MODEL") if given.has("MODEL") else None,
        as_published=given.yes("AS_PUBLISHED"),
        **counts,
    )


def _describe(plan: Plan, monitor: Feedback) -> None:
    monitor.say(
        tr("Done after {0:.1f} min. Vehicles used: {1}. {2}").format(plan.makespan, plan.vehicles_used, plan.bottleneck)
    )
    if plan.exact is not None:
        verdict = tr("Proven best for {0} levels.") if plan.exact.proven else tr("Not proven best for {0} levels.")
        monitor.say(verdict.format(plan.exact.levels))
        if plan.more_levels_may_help:
            monitor.say(tr("More levels may do far better: the lower bound is {0:.1f} min.").format(plan.lower_bound))
    unserved = tr("Unserved at {0.site}: {0.quantity:g} {0.cargo}. {0.reason}")
    monitor.warn(unserved.format(shortfall) for shortfall in plan.unserved)
