"""What a re-plan changes, in the words that open its summary."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from ..report import Clock, cargo_text
from ..report.briefing import Fact
from ..scenario.vehicle_states import vehicle_label
from .changes import Changes, RouteChange, Status


def bulletin(changes: Changes, clock: Clock, tr: Callable[[str], str] = str) -> list[Fact]:
    """For `Briefing.facts`. Each driver who has new orders has a line."""
    told = {route.after.vehicle for route in changes.to_tell}
    in_service = {route.after.vehicle for route in changes.routes if route.status != Status.OUT_OF_SERVICE}
    gone = (route for route in changes.having(Status.OUT_OF_SERVICE) if route.after.vehicle not in in_service)
    steady = (route for route in changes.having(Status.CARRIES_ON) if route.after.vehicle not in told)
    facts = [
        (tr("New orders"), "\n".join(_line(route, tr) for route in changes.to_tell) or tr("none")),
        (tr("Dropped out"), _names(gone)),
        (tr("Carry on"), _names(steady)),
        (tr("Effect"), _effect(changes, clock, tr)),
        (tr("Revision"), revision_text(changes.revision, changes.holds_from, clock, tr)),
    ]
    return [(name, text) for name, text in facts if text]


def revision_text(revision: int, now: float, clock: Clock, tr: Callable[[str], str] = str) -> str:
    """With the date, since a sheet outlives its day."""
    if not now:
        return tr("{0}, which holds from the start").format(revision)
    since = f"{clock.date_text(now)} {clock.on_day_of(now).time_text(now)}".strip()
    return tr("{0}, which holds from {1}").format(revision, since)


def _line(route: RouteChange, tr: Callable[[str], str]) -> str:
    name = tr("{0}, who is OUT OF CONTACT").format(route.label) if route.locked else route.label
    return f"{name}: {' '.join(route.reasons)}"


def _names(routes: Iterable[RouteChange]) -> str:
    return ", ".join(dict.fromkeys(vehicle_label(route.after.vehicle) for route in routes))


def _effect(changes: Changes, clock: Clock, tr: Callable[[str], str]) -> str:
    """Unserved need comes first, or a plan that does less would read as a gain."""
    more, less = (cargo_text(changes.more_short, sign) for sign in (1, -1))
    delay = clock.between(changes.finish_before, changes.finish)
    finish = tr("the finish is {0} later") if delay > 0 else tr("the finish is {0} sooner")
    parts = (
        more and tr("more is unserved: {0}").format(more), less and tr("more is served: {0}").format(less),
        finish.format(clock.length_text(abs(delay))) if abs(delay) >= 0.001 else tr("the finish is the same"),
    )
    return "; ".join(filter(None, parts))
