"""What a re-plan changes: who is stuck or stranded, what it cost, who has new orders and why, and who carries on."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from qgis.PyQt.QtCore import pyqtSignal

from ...core.replan.bulletin import bulletin
from ...core.replan.changes import Changes, Edit, RouteChange, changes
from ...core.report import Briefing, Clock, cargo_text, summary
from ..common.i18n import tr
from ..results.page import Page, escape, heading
from ..results.selection import Selection, whole_route
from ..run.frozen import Result

MOST_SITES = 6


class ChangesView(Page):
    picked = pyqtSignal(Selection)
    sheets_asked = pyqtSignal()

    def show_result(self, result: Result | None, clock: Clock) -> None:
        if result is None or result.earlier is None:
            self.write(_quiet(tr("Click Optimize, and this page will say who has new orders.")))
            return
        found = changes(result.operation.problem, result.earlier, result.plan, tr)
        briefing = Briefing(summary(result.operation.problem, result.plan), clock, tr)
        facts = dict(bulletin(found, clock, tr))
        drivers = len({route.after.vehicle for route in found.to_tell})
        others = tr("Dropped out"), tr("Carry on")
        sheets = self.link(tr("Sheets and radio texts for these drivers…"), self.sheets_asked.emit)
        self.write(
            *(_fact(name, text, "bad") for name, text in briefing.alarms()),
            f'<div class="lead">{escape(_lead(drivers))}</div>',
            _quiet(tr("Revision {0}").format(facts[tr("Revision")])),
            *_cost(found, briefing, facts[tr("Effect")]),
            heading(tr("New orders")) + f"<p>{sheets}</p>" if drivers else "",
            *map(self._orders, found.to_tell),
            *(f"{heading(name)}<p>{escape(facts[name])}</p>" for name in others if name in facts),
        )

    def _orders(self, route: RouteChange) -> str:
        name = self.link(route.label, partial(self.picked.emit, whole_route(route.label, len(route.after.stops))))
        silent = f' <b class="bad">{escape(tr("out of contact"))}</b>' * route.locked
        why, edits = (escape(" ".join(sentences)) for sentences in (route.reasons, _edits(route)))
        return f'<p><b>{name}</b>{silent}<br>{why} <span class="quiet">{edits}</span></p>'


def _lead(drivers: int) -> str:
    if drivers > 1:
        return tr("{0} drivers have new orders").format(drivers)
    return tr("1 driver has new orders") if drivers else tr("Nobody has new orders")


def _cost(found: Changes, briefing: Briefing, effect: str) -> Iterator[str]:
    """What is unserved is said even if it was so before, since the drivers' news must not read as all being well."""
    clock, short = briefing.clock, briefing.summary.short
    if people := briefing.headline():
        yield f'<p class="{"bad" if briefing.left_out() else ""}"><b>{escape(people)}</b></p>'
    if lacking := {cargo: quantity for cargo, quantity in short.items() if cargo not in briefing.left_out()}:
        yield _fact(tr("Short"), tr("{0}. Summary says where and why").format(cargo_text(lacking)), "bad")
    finish, planned = (clock.time_text(minute) for minute in (found.finish, found.finish_before))
    yield _fact(tr("Effect"), effect)
    if found.last_rescue and not briefing.left_out() and (delay := clock.between(*found.last_rescue)):
        shift = tr("{0} later than planned") if delay > 0 else tr("{0} sooner than planned")
        yield _fact(tr("Last safe"), shift.format(clock.length_text(abs(delay))))
    yield _fact(tr("Done"), finish if finish == planned else tr("{0}, and was to be {1}").format(finish, planned))


def _edits(route: RouteChange) -> Iterator[str]:
    before, after = set(route.before.sites), set(route.after.sites)
    for text, sites in (
        (tr("Also goes to {0}."), [site for site in route.after.sites if site not in before]),
        (tr("Leaves out {0}."), [site for site in route.before.sites if site not in after]),
        (tr("Other loads at {0}."), [stop.site for stop in route.stops if stop.edit == Edit.CHANGED]),
    ):
        if names := list(dict.fromkeys(sites)):
            more = [tr("{0} more").format(len(names) - MOST_SITES)] * (len(names) > MOST_SITES)
            yield text.format(", ".join([*names[:MOST_SITES], *more]))


def _fact(name: str, text: str, mood: str = "") -> str:
    return f'<p class="{mood}"><b>{escape(name)}:</b> {escape(text)}.</p>'


def _quiet(text: str) -> str:
    return f'<div class="quiet">{escape(text)}</div>'
