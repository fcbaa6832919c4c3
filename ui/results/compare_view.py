"""Two runs side by side, what was changed between them, and all runs in brief."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QFormLayout, QWidget

from ...core.base.errors import InputError
from ...core.model.objective import OBJECTIVES
from ...core.model.plan import TOLERANCE
from ...core.model.rules import PORT_RULES
from ...core.report import number_text, summary
from ..common.i18n import tr
from ..common.wording import percent, solver_used, span, title_of, whole_percent
from ..run.frozen import Result, thaw
from ..run.history import History, KeptRun
from .changes import changes
from .page import Page, escape, heading, table

MOST_CHANGES = 30


class CompareView(QWidget):
    run_clicked = pyqtSignal(str)

    def __init__(self, history: History) -> None:
        super().__init__()
        self._history = history
        self._result: Result | None = None
        self.others, self.page = QComboBox(), Page()
        self.others.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.others.activated.connect(self._compare)
        layout = QFormLayout(self)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        layout.addRow(tr("Compare with"), self.others)
        layout.addRow(self.page)

    def show_result(self, result: Result | None) -> None:
        """Of the history's current run. It is compared with the one before it, until the planner picks another."""
        runs, current = self._history.runs, self._history.current
        self._result = result
        self.others.clear()
        self.others.addItems([run.name for run in reversed(runs) if run is not current])
        self.others.setEnabled(self.others.count() > 0)
        if current is not None:
            self.others.setCurrentIndex(min(runs[::-1].index(current), self.others.count() - 1))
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
        self.page.write(
            table(_side_by_side(before, self._result), ("", other.name, current.name, tr("Change"))),
            heading(tr("What was changed")), _listed(changes(before, self._result)),
            heading(tr("All runs")),
            table(map(self._in_brief, reversed(self._history.runs)), ("", tr("Done in"), tr("Served"), tr("Vehicles"))),
        )

    def _in_brief(self, run: KeptRun) -> list[str]:
        name = self.page.link(run.name, partial(self.run_clicked.emit, run.name))
        return [name, span(run.finish), percent(run.share_served), str(run.vehicles_used)]


def _side_by_side(before: Result, after: Result) -> Iterator[list[str]]:
    old, new = (summary(result.operation.problem, result.plan) for result in (before, after))
    yield _figure(tr("Done in"), old.finish, new.finish, span)
    served = [whole_percent(figures.share_served) for figures in (old, new)]
    yield _figure(tr("Need served"), served[0], served[1], "{}%".format, more_is_better=True)
    for cargo in {**old.need, **new.need}:
        short = [figures.need.get(cargo, 0) - figures.served.get(cargo, 0) for figures in (old, new)]
        if any(short):
            yield _figure(tr("{0} short").format(cargo), short[0], short[1], number_text)
    yield _figure(tr("Vehicles"), old.vehicles_used, new.vehicles_used, number_text, judged=False)
    yield _figure(tr("Total time"), old.total_time, new.total_time, span)
    yield _figure(tr("Waiting"), old.waiting, new.waiting, span)
    if old.lower_bound is not None and new.lower_bound is not None:
        yield _figure(tr("Lower bound"), old.lower_bound, new.lower_bound, span, judged=False)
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


def _figure(
    name: str, old: float, new: float, text: Callable[[float], str], more_is_better: bool = False, judged: bool = True
) -> list[str]:
    change = ""
    if abs(new - old) > TOLERANCE and text(old) != text(new):
        mood = "quiet" if not judged else "good" if (new > old) == more_is_better else "bad"
        change = f'<b class="{mood}">{"+" if new > old else "−"}{text(abs(new - old))}</b>'
    return [escape(name), text(old), text(new), change]


def _listed(found: list[str]) -> str:
    if len(found) > MOST_CHANGES:
        found = [*found[:MOST_CHANGES], tr("And {0} more.").format(len(found) - MOST_CHANGES)]
    return "".join(f"<p>{escape(line)}</p>" for line in found or [tr("Nothing in the scenario.")])
