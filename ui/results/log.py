"""A plan's summary in Processing's log."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime
from typing import TYPE_CHECKING, Any

from ...core.model.plan import Plan
from ...core.report import Briefing, Clock
from ...core.report.briefing import Fact
from ..common.i18n import tr

if TYPE_CHECKING:
    from ...core.prepare.operation import Operation


def say_plan(operation: Operation, plan: Plan, start: datetime | None, log: Any, changes: Sequence[Fact] = ()) -> None:
    """`log` can `say` a line, and `warn` of several. `changes` are those of a re-plan."""
    briefing = Briefing.of(operation, plan, Clock.of(operation, start), tr)
    log.warn(map(": ".join, briefing.alarms()))
    for fact in (*changes, *briefing.people(), *briefing.figures()):
        log.say(": ".join(fact))
    log.warn(tr("Unserved at {0}").format(briefing.shortfall(lack)) for lack in briefing.summary.unserved)
    if hint := briefing.priority_hint():
        log.say(hint)
