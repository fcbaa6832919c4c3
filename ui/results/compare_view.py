"""Two runs side by side, what was changed between them, and all runs in brief."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QFormLayout, QWidget

from ...core.base.errors import InputError
from ...core.model.objective import OBJECTIVES
from ...core.model.rules import PORT_RULES
from ...core.report import Clock, number_text
from ...core.report.comparison import BETTER, COUNTS, MOMENTS, SAME, WORSE, Comparison, Difference, Side
from ..common.i18n import tr
from ..common.wording import solver_used, span, title_of
from ..run.frozen import Result, thaw
from ..run.history import History, KeptRun
from .changes import changes
from .page import Page, escape, heading, table

MOST_CHANGES = 30
_MOODS = {BETTER: "good", SAME: "quiet", WORSE: "bad"}


class CompareView(QWidget):
    run_clicked = pyqtSignal(str)

    def __init__(self, history: History) -> None:
        super().__init__()
        self._history = history
        self._result: Result | None = None
        self._clock = Clock()
        self.others, self.page = QComboBox(), Page()
        self.others.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.others.activated.connect(self._compare)
        layout = QFormLayout(self)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        layout.addRow(tr("Compare with"), self.others)
        layout.addRow(self.page)

    def show_result(self, result: Result | None, clock: Clock) -> None:
        """Of the history's current run. It is compared with the one that it started from, or else the one before."""
        runs, current = self._history.runs, self._history.current
        self._result, self._clock = result, clock
        self.others.clear()
        self.others.addItems([run.name for run in reversed(runs) if run is not current])
        self.others.setEnabled(self.others.count() > 0)
        if current is not None:
            self.others.setCurrentIndex(min(runs[::-1].index(current), self.others.count() - 1))
            if earlier := self._history.with_key(current.started_from):
                self.others.setCurrentText(earlier.name)
        self.page.write()
        if self.isVisible():
            self._compare()

    def showEvent(self, event: Any) -> None:
        self._compare()  # not before it is looked at, since it unpacks the other run
        super().showEvent(event)

    def _compare(self) -> None:
        current, other = self._history.current, self._history.find(self.others.currentText())
        if self._result is None or current is None or other is None:
            hint = tr("Change the scenario, with one more boat or a bridge closed, and optimize again. "
                      "The two runs will stand side by side here.")
            self.page.write(f'<p class="quiet">{escape(hint)}</p>')
            return
        try:
            before = thaw(other.frozen)
        except InputError as error:
            self.page.write(f'<p class="bad">{escape(str(error))}</p>')
            return
        comparison = Comparison(*(Side(each.operation.problem, each.plan) for each in (before, self._result)))
        rows = [*(_row(each, self._clock) for each in comparison.differences()), *_other_choices(before, self._result)]
        edits = changes(before, self._result, self._clock) if comparison.same_start else [
            tr("They start at different times, so each holds only the work that was left by then.")
        ]
        self.page.write(
            _verdict(comparison, current.name),
            table(rows, ("", other.name, current.name, tr("Change"))),
            self._how_judged(comparison, current),
            heading(tr("What was changed")), _listed(edits),
            heading(tr("All runs")),
            table(map(self._in_brief, reversed(self._history.runs)), ("", tr("Served"), tr("Done"), tr("Vehicles"))),
        )

    def _how_judged(self, comparison: Comparison, run: KeptRun) -> str:
        sentences = [escape(tr("Colour marks only what the objective aims at."))]
        if comparison.noise >= 1:
            noise = tr("Up to {0} may be the search's noise, and is not coloured.").format(span(comparison.noise))
            sentences.append(escape(noise))
        if earlier := self._history.with_key(run.started_from):
            longer = tr("This search started from the plan of {0}, so some gain may come from searching longer.")
            sentences.append(escape(longer.format(earlier.name)))
        return f'<p class="quiet">{" ".join(sentences)}</p>'

    def _in_brief(self, run: KeptRun) -> list[str]:
        name = self.page.link(run.name, partial(self.run_clicked.emit, run.name))
        lacking = tr("{0} short").format(run.short) if run.short else tr("not all")
        served = tr("all") if run.share_served >= 1 else lacking
        return [name, escape(served), _moment(run.finish, self._clock), str(run.vehicles_used)]


def _verdict(comparison: Comparison, name: str) -> str:
    if comparison.verdict is None:
        return ""
    text = {
        BETTER: tr("{0} is the better plan."), WORSE: tr("{0} is the worse plan."),
        SAME: tr("The two plans are about as good."),
    }[comparison.verdict]
    return f'<p class="{_MOODS[comparison.verdict]}"><b>{escape(text.format(name))}</b></p>'


def _row(difference: Difference, clock: Clock) -> list[str]:
    size: Callable[[float], str] = number_text if difference.figure in COUNTS else _length
    text = partial(_moment, clock=clock) if difference.figure in MOMENTS else size
    change = f"{'+' if difference.change > 0 else '−'}{size(abs(difference.change))}" if difference.change else ""
    cells = ("" if value is None else text(value) for value in (difference.before, difference.after))
    marked = f'<b class="{_MOODS[difference.verdict]}">{change}</b>' if difference.verdict else change
    return [escape(_title(difference)), *cells, marked]


def _moment(minutes: float, clock: Clock) -> str:
    return _length(minutes) if clock.start is None else clock.time_text(minutes)


def _length(minutes: float) -> str:
    """Such as 3 h 05, so that it fits a narrow column."""
    return (span(minutes).removesuffix(" min") if minutes >= 60 else span(minutes)).replace(" ", "&nbsp;")


def _title(difference: Difference) -> str:
    return {
        "short": tr("{0} short").format(difference.cargo), "last_reached": tr("Last reached"),
        "last_safe": tr("Last safe"), "longest_ride": tr("Longest ride"), "late": tr("Nodes late"),
        "mean_wait": tr("Help, on average"), "last_delivery": tr("Last delivery"), "finish": tr("Done"),
        "vehicles": tr("Vehicles"), "total_time": tr("Total time"), "travel": tr("Travel"), "waiting": tr("Waiting"),
        "lower_bound": tr("Lower bound"),
    }[difference.figure]


def _other_choices(before: Result, after: Result) -> Iterator[list[str]]:
    for (name, was), now in zip(_choices(before).items(), _choices(after).values()):
        if was != now:
            yield [escape(name), escape(was), escape(now), ""]


def _choices(result: Result) -> dict[str, str]:
    plan = result.plan
    return {
        tr("Objective"): title_of(OBJECTIVES, plan.objective),
        tr("At ports"): title_of(PORT_RULES, plan.rules.port_rule),
        tr("Buffer"): span(plan.rules.port_buffer),
        tr("Fractions"): tr("yes") if plan.rules.continuous else tr("no"),
        tr("Solver"): solver_used(plan),
        tr("Stopped early"): tr("yes") if plan.search.get("cancelled") else tr("no"),
    }


def _listed(found: list[str]) -> str:
    if len(found) > MOST_CHANGES:
        found = [*found[:MOST_CHANGES], tr("And {0} more.").format(len(found) - MOST_CHANGES)]
    return "".join(f"<p>{escape(line)}</p>" for line in found or [tr("Nothing in the scenario.")])
