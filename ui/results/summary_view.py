"""The plan in a few lines: who is helped when, who is not, when it ends, and what holds it back."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

from qgis.PyQt.QtCore import pyqtSignal

from ...core.model.plan import Plan, Shortfall
from ...core.model.rules import PORT_RULES
from ...core.report import Briefing, Clock, Reliance, Summary, cargo_text, number_text, reliances
from ...core.report.briefing import Fact
from ...core.report.reliance import sentence, tally
from ..common.i18n import tr
from ..common.wording import solver_used, span, title_of
from ..run.frozen import Result
from .page import Page, escape, heading, table

MOST_LISTED = 200
ASSUMPTIONS_AT_FIRST = 5


class SummaryView(Page):
    site_clicked = pyqtSignal(str)
    assumption_clicked = pyqtSignal(Reliance)
    closing_asked = pyqtSignal(Reliance)

    def show_welcome(self, has_scenario: bool, is_running: bool, load_demo: Callable[..., object]) -> None:
        if is_running:
            steps = [escape(tr("You can go on working meanwhile. Stop keeps the best plan so far."))]
        elif has_scenario:
            steps = [escape(tr("Click Optimize to plan the scenario as it stands on the map."))]
        else:
            steps = [
                escape(tr("This project has no scenario yet. Make or open one with Scenario, on the toolbar.")),
                escape(tr("Or try one that is ready: {0}.")).format(self.link(tr("load the demo"), load_demo)),
                escape(tr("A second has rising water, a helicopter that must refuel, and a night: {0}.")).format(
                    self.link(tr("load the demo with deadlines"), partial(load_demo, clock=True))
                ),
            ]
        self.write(
            f'<p class="lead">{escape(tr("Planning…") if is_running else tr("No plan yet"))}</p>',
            *(f"<p>{step}</p>" for step in steps),
        )

    def show_result(self, result: Result, clock: Clock, in_full: bool = False) -> None:
        briefing = Briefing.of(result.operation, result.plan, clock, tr)
        figures, relied_on = briefing.summary, reliances(result.operation, result.plan)
        self.write(
            _headline(briefing, relied_on),
            _table(briefing.people()),
            self._unserved(briefing),
            self._assumptions(relied_on, None if in_full else partial(self.show_result, result, clock, True)),
            "<p></p>",
            _table(_figures(briefing)),
            heading(tr("What holds it back")) + f"<p>{escape(figures.bottleneck)}</p>" if figures.bottleneck else "",
            f'<p class="quiet" style="margin-top: 12px">{escape(_how_found(result.plan, briefing))}</p>',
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

    def _unserved(self, briefing: Briefing) -> str:
        figures, hint = briefing.summary, briefing.priority_hint()
        by_reason: dict[str, dict[str, list[Shortfall]]] = defaultdict(lambda: defaultdict(list))
        for lack in figures.unserved[:MOST_LISTED]:
            by_reason[lack.reason][briefing.place(lack)].append(lack)
        parts = [heading(tr("Unserved"))] if by_reason else []
        if hint:
            parts.append(f'<p class="quiet">{escape(hint)}</p>')
        for reason, places in by_reason.items():
            rows = [self._shortfalls(place, lacks) for place, lacks in places.items()]
            parts.append(f'<p class="bad">{escape(reason)}</p>{table(rows, widths=(38, 62))}')
        if (more := len(figures.unserved) - MOST_LISTED) > 0:
            parts.append(f"<p>{escape(tr('And {0} more, in the Unserved layer.').format(more))}</p>")
        return "".join(parts)

    def _shortfalls(self, place: str, lacks: Sequence[Shortfall]) -> list[str]:
        site, size = lacks[0].site, tr("{0} stranded") if lacks[0].is_stranded else tr("{0} short")
        name = self.link(place, partial(self.site_clicked.emit, site)) if site else escape(place)
        return [name, escape(size.format(cargo_text({lack.cargo: lack.quantity for lack in lacks})))]


def _users(place: Reliance) -> str:
    vehicles = place.vehicles
    return vehicles[0] if len(vehicles) == 1 else tr("{0} vehicles").format(len(vehicles))


def _headline(briefing: Briefing, relied_on: Sequence[Reliance]) -> str:
    figures, clock = briefing.summary, briefing.clock
    finish = tr("Done in {0}").format(span(figures.finish - figures.now))
    if figures.now:
        finish = tr("Done at {0}").format(briefing.finish())
    if figures.finish <= figures.now:
        finish = tr("No vehicle moves")
    people = briefing.headline()
    lead = f'<span class="bad">{escape(people)}</span>' if briefing.left_out() else escape(people or finish)
    when = [finish] if people else []
    if clock.start and not figures.now:
        when.append(tr("From {0} to {1}").format(clock.start_text(), clock.time_text(figures.finish)))
    mood, verdict = _verdict(figures, relied_on)
    relies = tr("Assumptions: {0} ({1}).").format(len(relied_on), tally(relied_on))
    return (
        "".join(f'<p class="bad"><b>{escape(": ".join(alarm))}.</b></p>' for alarm in briefing.alarms())
        + f'<div class="lead">{lead}</div>' + "".join(f'<div class="quiet">{escape(line)}</div>' for line in when)
        + f'<p class="{mood}" style="margin-bottom: 8px"><b>{escape(verdict)}</b></p>'
        + (f'<p class="caution" style="margin-top: 0">{escape(relies)}</p>' if relied_on else "")
    )


def _verdict(figures: Summary, relied_on: Sequence[Reliance]) -> tuple[str, str]:
    if figures.unserved:
        return "bad", tr("Not served: {0}.").format(cargo_text(figures.short))
    if figures.late:
        return "bad", tr("All need is served, but not in time. Nodes that are late: {0}.").format(len(figures.late))
    if relied_on:
        return "caution", tr("All need is served, if the assumptions hold.")
    return "good", tr("All need is served.") if figures.need else tr("No node needs anything yet.")


def _figures(briefing: Briefing) -> Iterator[Fact]:
    figures = briefing.summary
    for cargo in figures.cargo:
        text = tr("{0} of {1} since the start") if figures.now else tr("{0} of {1}")
        counts = number_text(figures.served[cargo]), number_text(figures.need[cargo])
        yield tr("{0} served").format(cargo), text.format(*counts)
    yield from briefing.fleet()
    yield from ((name, text[:1].upper() + text[1:]) for name, text in briefing.bounds())


def _table(facts: Iterable[Fact]) -> str:
    rows = [
        [f'<span class="quiet">{escape(name)}</span>', escape(text).replace("\n", "<br>")] for name, text in facts
    ]
    return table(rows, widths=(38, 62)) if rows else ""


def _how_found(plan: Plan, briefing: Briefing) -> str:
    rules, search = plan.rules, plan.search
    ports = title_of(PORT_RULES, rules.port_rule) + (f" + {span(rules.port_buffer)}" if rules.port_buffer else "")
    solver = solver_used(plan)
    how_long = tr("Solver: {0}. Its search broke off.") if search.get("fault") else tr("Solver: {0}, {1} s.")
    sentences = [
        tr("Objective: {0}. At ports: {1}.").format(briefing.objective(), ports),
        tr("Fractions of a unit are allowed.") if rules.continuous else "",
        how_long.format(solver, round(search.get("seconds", 0), 1)) if solver else "",
        tr("It was stopped early.") if search.get("cancelled") else "",
        "" if search.get("compiled", True) else tr("With numba it finds better plans sooner: see Settings."),
    ]
    return " ".join(filter(None, sentences))
