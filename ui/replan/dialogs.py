"""The questions of a re-plan: the time, and a quantity for each cargo."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from datetime import datetime

from qgis.PyQt.QtWidgets import QFormLayout, QWidget

from ...core.base.errors import InputError
from ...core.model.plan import Plan
from ...core.report import Clock
from ..common.i18n import tr
from ..scenario.dialogs.clock_edit import ClockEdit
from ..scenario.dialogs.widgets import ActionDialog, Number, hint, plain_label

WIDTH_IN_LINES = 26


class TimeDialog(ActionDialog):
    def __init__(
        self, parent: QWidget, name: str, plan: Plan, began: float, start: datetime | None, act: Callable[[float], None]
    ) -> None:
        super().__init__(tr("Re-plan from now"), parent, lambda: act(self._minutes()))
        clock = Clock(start)
        hours = clock.time_text(began), clock.time_text(max(plan.makespan, began))
        self.time = ClockEdit(start, _by_the_wall_clock(start, began, plan.makespan), began)
        form = QFormLayout()
        form.addRow(tr("It is now"), self.time.explained())
        self.body.addWidget(plain_label(tr("The drivers follow the plan {0}, from {1} to {2}.").format(name, *hours)))
        self.body.addLayout(form)
        self.body.addWidget(hint(tr(
            "The map will show where that plan puts everything by then, for you to correct. This scenario is saved "
            "and kept, and you can go back to it."
        )))
        self.setMinimumWidth(WIDTH_IN_LINES * self.fontMetrics().height())
        self.time.selectAll()

    def _minutes(self) -> float:
        if (minutes := self.time.minutes()) is None:
            raise InputError(tr("Type the time."))
        return minutes


def _by_the_wall_clock(start: datetime | None, began: float, finish: float) -> float | None:
    """Only while the plan is under way. At any other time it is an exercise, and a guess would be a trap."""
    minutes = None if start is None else (datetime.now(start.tzinfo) - start).total_seconds() // 60
    return minutes if minutes is not None and began <= minutes <= finish else None


class QuantitiesDialog(ActionDialog):
    def __init__(
        self, parent: QWidget, title: str, cargo: Iterable[str], quantities: Mapping[str, float],
        act: Callable[[dict[str, float]], None],
    ) -> None:
        super().__init__(tr("Quantities"), parent, lambda: act(self._typed()))
        self._before = {name: abs(quantities.get(name, 0.0)) for name in cargo}
        self.numbers = {name: Number(quantity) for name, quantity in self._before.items()}
        self._shown = {name: number.value() for name, number in self.numbers.items()}
        form = QFormLayout()
        for name, number in self.numbers.items():
            form.addRow(plain_label(name, wrap=False), number)
        self.body.addWidget(plain_label(title))
        self.body.addLayout(form)

    def _typed(self) -> dict[str, float]:
        """What was not touched keeps the decimals that its box does not show."""
        typed = {name: number.value() for name, number in self.numbers.items()}
        return {name: self._before[name] if value == self._shown[name] else value for name, value in typed.items()}
