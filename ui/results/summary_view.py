"""The plan in a few lines: when it ends, whom it serves, and what holds it back."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from qgis.PyQt.QtCore import pyqtSignal

from ...core.model.objective import OBJECTIVES
from ...core.model.plan import TOLERANCE, Exact, Plan, Shortfall
from ...core.model.rules import PORT_RULES
from ...core.report import Clock, Reliance, Summary, cargo_text, number_text, reliances, summary
from ...core.report.reliance import sentence, tally
from ..common.i18n import tr
from ..common.wording import percent, solver_used, span, title_of
from ..run.frozen import Result
from .page import Page, escape, heading, table

MOST_LISTED = 200
ASSUMPTIONS_AT_FIRST = 5


class SummaryView(Page):
    site_clicked = pyqtSignal(str)
    assumption_clicked = pyqtSignal(Reliance)
    closing_asked = pyqtSignal(Reliance)

    def show_welcome(self, has_scenario: bool, is_running: bool, load_demo: Callable[[], object]) -> None:
        if is_running:
            steps = [escape(tr("You can go on working meanwhile. Stop keeps the best plan so far."))]
        elif has_scenario:
            steps = [escape(tr("Click Optimize to plan the scenario as it stands on the map."))]
        else:
            steps = [
                escape(tr("This project has no scenario yet. Make or open one with Scenario, on the toolbar.")),
                escape(tr("Or try one that is ready: {0}.")).format(self.link(tr("load the demo"), load_demo)),
            ]
        self.write(
            f'<p class="lead">{escape(tr("Planning…") if is_running else tr("No plan yet"))}</p>',
            *(f"<p>{step}</p>" for step in steps),
        )

    def show_result(self, result: Result, clock: Clock, in_full: bool = False) -> None:
        figures, relied_on = summary(result.operation.problem, result.plan), reliances(result.operation, result.plan)
        facts = (
            [f'<span class="quiet">{escape(name)}</span>', escape(text)] for name, text in _facts(figures)
        )
        self.write(
            _headline(figures, clock, relied_on),
            self._unserved(figures),
            self._assumptions(relied_on, None if in_full else partial(self.show_result, result, clock, True)),
            "<p></p>" if figures.unserved or relied_on else "",
            table(facts, widths=(38, 62)),
            heading(tr("What holds it back")) + f"<p>{escape(figures.bottleneck)}</p>" if figures.bottleneck else "",
            f'<p class="quiet" style="margin-top: 12px">{escape(_how_found(result.plan))}</p>',
        )

    def _assumptions(self, relied_on: Sequence[Reliance], show_all: Callable[[], object] | None) -> str:
        """With `show_all`, a long list is cut short, so that the plan's figures stay in view."""
        listed = relied_on[:ASSUMPTIONS_AT_FIRST] if show_all else relied_on
        rows = [
            [
                self.link(f"A{each.number}", partial(self.assumption_clicked.emit, each)),
                f'{escape(sentence(each.longest))}<br><span class="quiet">{escape(_users(each))}</span>',
                self.link(tr("Close and plan again"), partial(self.closing_asked.emit, each)),
            ]
            for each in listed
        ]
        parts = [heading(tr("Assumptions to confirm")), table(rows, widths=(10, 66, 24))] if rows else []
        if show_all and len(listed) < len(relied_on):
            parts.append(f"<p>{self.link(tr('Show all {0}').format(len(relied_on)), show_all)}</p>")
        return "".join(parts)

    def _unserved(self, figures: Summary) -> str:
        by_reason: dict[str, dict[str, list[Shortfall]]] = defaultdict(lambda: defaultdict(list))
        for lack in figures.unserved[:MOST_LISTED]:
            by_reason[lack.reason][lack.site].append(lack)
        parts = []
        for reason, sites in by_reason.items():
            rows = [
                [self.link(site, partial(self.site_clicked.emit, site)),
                 escape(tr("{0} short").format(cargo_text({lack.cargo: lack.quantity for lack in lacks})))]
                for site, lacks in sites.items()
            ]
            parts.append(f'<p class="bad">{escape(reason)}</p>{table(rows, widths=(38, 62))}')
        if (more := len(figures.unserved) - MOST_LISTED) > 0:
            parts.append(f"<p>{escape(tr('And {0} more, in the Unserved layer.').format(more))}</p>")
        return "".join(parts)


def _users(place: Reliance) -> str:
    vehicles = place.vehicles
    return vehicles[0] if len(vehicles) == 1 else tr("{0} vehicles").format(len(vehicles))


def _headline(figures: Summary, clock: Clock, relied_on: Sequence[Reliance]) -> str:
    finish = tr("Done in {0}").format(span(figures.finish)) if figures.vehicles_used else tr("No vehicle moves")
    if figures.unserved:
        nodes = len({lack.site for lack in figures.unserved})
        mood, verdict = (
            "bad",
            tr("{0} of need is served. Nodes left short: {1}.").format(percent(figures.share_served), nodes),
        )
    elif relied_on:
        mood, verdict = "caution", tr("All need is served, if the assumptions hold.")
    else:
        mood, verdict = "good", tr("All need is served.") if figures.need else tr("No node needs anything yet.")
    when = tr("From {0} to {1}").format(clock.start_text(), clock.time_text(figures.finish)) if clock.start else ""
    relies = tr("Assumptions: {0} ({1}).").format(len(relied_on), tally(relied_on))
    return (
        f'<div class="lead">{escape(finish)}</div>' + (f'<div class="quiet">{escape(when)}</div>' if when else "")
        + f'<p class="{mood}" style="margin-bottom: 8px"><b>{escape(verdict)}</b></p>'
        + (f'<p class="caution" style="margin-top: 0">{escape(relies)}</p>' if relied_on else "")
    )


def _facts(figures: Summary) -> Iterator[tuple[str, str]]:
    for cargo, need in figures.need.items():
        yield (
            tr("{0} served").format(cargo),
            tr("{0} of {1}").format(number_text(figures.served[cargo]), number_text(need)),
        )
    yield tr("Vehicles used"), tr("{0} of {1}").format(figures.vehicles_used, figures.vehicles)
    yield tr("Total time"), span(figures.total_time)
    if figures.waiting:
        yield tr("Of that, waiting"), span(figures.waiting)
    if figures.lower_bound is not None and figures.vehicles_used:
        reached = figures.lower_bound >= figures.finish - TOLERANCE
        meaning = (
            tr("{0}. This plan reaches it.")
            if reached
            else tr("{0}. The best finish lies between that and this plan's.")
        )
        yield tr("Lower bound"), meaning.format(span(figures.lower_bound))
    if figures.exact:
        yield tr("Exact solver"), _proof(figures.exact)


def _proof(exact: Exact) -> str:
    if exact.proven:
        return tr("Proven best for {0} level(s): that many visits of a vehicle to a site.").format(exact.levels)
    return tr("Not proven. For {0} level(s) only, its bound is {1}.").format(exact.levels, span(exact.bound))


def _how_found(plan: Plan) -> str:
    rules, search = plan.rules, plan.search
    ports = title_of(PORT_RULES, rules.port_rule) + (f" + {span(rules.port_buffer)}" if rules.port_buffer else "")
    solver = solver_used(plan)
    how_long = tr("Solver: {0}. Its search broke off.") if search.get("fault") else tr("Solver: {0}, {1} s.")
    sentences = [
        tr("Objective: {0}. At ports: {1}.").format(title_of(OBJECTIVES, plan.objective), ports),
        tr("Fractions of a unit are allowed.") if rules.continuous else "",
        how_long.format(solver, round(search.get("seconds", 0), 1)) if solver else "",
        tr("It was stopped early.") if search.get("cancelled") else "",
        "" if search.get("compiled", True) else tr("With numba it finds better plans sooner: see Settings."),
    ]
    return " ".join(filter(None, sentences))
