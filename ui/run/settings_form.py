"""The dock's settings. Only those that apply to the chosen solver are shown."""

from __future__ import annotations

from dataclasses import replace
from datetime import datetime
from typing import Any

from qgis.PyQt.QtCore import QDateTime, QEvent, QObject, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QAbstractSpinBox,
    QCheckBox,
    QComboBox,
    QDateTimeEdit,
    QDoubleSpinBox,
    QFormLayout,
    QLabel,
    QSpinBox,
    QWidget,
)

from ...solvers.options import MAX_THREADS
from ..common.i18n import tr
from ..common.wording import objective_names, port_rule_names, solver_names
from .settings import Settings

MOST = 2**31 - 1


class SettingsForm(QWidget):
    edited = pyqtSignal(Settings)

    def __init__(self) -> None:
        super().__init__()
        self._form = QFormLayout(self)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.controls: dict[str, Any] = {}
        self._filling = False
        self._add_operation()
        self._add_search()
        self._add_solver_details()
        self.show_settings(Settings())

    def settings(self) -> Settings:
        values = {name: _value(control) for name, control in self.controls.items()}
        return replace(Settings(**values), start=values["start"] if self.has_start.isChecked() else "")

    def show_settings(self, settings: Settings) -> None:
        self._filling = True
        self.has_start.setChecked(bool(settings.start))
        shown = replace(settings, start=settings.start or now())
        for name, control in self.controls.items():
            _set_value(control, getattr(shown, name))
        self._filling = False
        self._hide_unused(settings)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        """Scrolling the page must not change the setting that happens to be under the pointer."""
        if event and event.type() == QEvent.Type.Wheel and isinstance(watched, QWidget) and not watched.hasFocus():
            event.ignore()
            return True
        return False

    def _add_operation(self) -> None:
        self._heading(tr("Operation"))
        self.has_start = QCheckBox(tr("Starts at"))
        self.has_start.toggled.connect(self._announce)
        start = QDateTimeEdit()
        start.setCalendarPopup(True)
        start.setDisplayFormat("yyyy-MM-dd HH:mm")
        self._add("start", self.has_start, start, tr("Gives clock times, and lets the vehicles move on the map."))
        self._add("objective", tr("Objective"), _choice(objective_names()),
                  tr("The cascade shortens the longest route, then the next longest, and so on. Need comes first."))
        self._add("port_rule", tr("At ports"), _choice(port_rule_names()),
                  tr("Whether a vehicle may load cargo while another is still unloading it."))
        buffer = QDoubleSpinBox()
        buffer.setRange(0, 100_000)
        buffer.setDecimals(1)
        buffer.setSuffix(tr(" min"))
        self._add("port_buffer", tr("Buffer"), buffer, tr("Time to spare between unloading and loading."))
        self._add("continuous", "", QCheckBox(tr("Allow fractions of a unit")),
                  tr("Continuous quantities, for cargo in bulk. Leave it off when people are carried."))

    def _add_search(self) -> None:
        self._heading(tr("Search"))
        self._add("solver", tr("Solver"), _choice(solver_names()),
                  tr("The MILP can prove a plan best, but only for a small operation."))
        limit = _count(0, MOST, tr("Until it stops improving"))
        limit.setSuffix(tr(" s"))
        limit.setSingleStep(10)
        self._add("time_limit", tr("Time limit"), limit, tr("Stop ends a run sooner, and keeps its best plan."))
        self._add("seed", tr("Seed"), _count(0, MOST, ""), tr("Another seed may find another plan."))
        self._add("threads", tr("Cores"), _count(0, MAX_THREADS, tr("All")), tr("How many the search may use."))

    def _add_solver_details(self) -> None:
        automatic = tr("Automatic")
        self._add("iterations", tr("Iterations"), _count(0, MOST, automatic), tr("Independent main iterations."))
        self._add("perturbations", tr("Perturbations"), _count(-1, MOST, automatic), tr("For each route cluster."))
        self._add("logics", tr("Logics"), _count(0, MOST, automatic), tr("The most route clusters in an iteration."))
        self._add("as_published", "", QCheckBox(tr("As published")),
                  tr("The paper's heuristic without this plugin's additions. For comparison with the paper."))
        self._add("backend", tr("Back end"), _choice({"auto": automatic, "highs": "HiGHS", "gurobi": "Gurobi"}),
                  tr("Automatic takes Gurobi where its licence is large enough, and otherwise HiGHS."))
        self._add("levels", tr("Levels"), _count(0, 1000, automatic),
                  tr("How often a vehicle may visit one site. A proof holds only for this many."))
        self._add("cold", "", QCheckBox(tr("Start from nothing")), tr("Instead of from the default solver's plan."))

    def _heading(self, text: str) -> None:
        label = QLabel(text)
        font = label.font()
        font.setBold(True)
        label.setFont(font)
        self._form.addRow(label)

    def _add(self, name: str, label: Any, control: Any, tip: str) -> None:
        self.controls[name] = control
        control.setToolTip(tip)
        control.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        control.installEventFilter(self)
        signals = ("currentIndexChanged", "toggled", "dateTimeChanged", "valueChanged")
        getattr(control, next(signal for signal in signals if hasattr(control, signal))).connect(self._announce)
        if isinstance(control, QAbstractSpinBox):
            control.setMinimumWidth(120)
        self._form.addRow(label, control)

    def _announce(self) -> None:
        if not self._filling:
            settings = self.settings()
            self._hide_unused(settings)
            self.edited.emit(settings)

    def _hide_unused(self, settings: Settings) -> None:
        self.controls["start"].setEnabled(bool(settings.start))
        self.controls["port_buffer"].setEnabled(settings.applies("port_buffer"))
        for name, control in self.controls.items():
            if name != "port_buffer":
                for widget in filter(None, (control, self._form.labelForField(control))):
                    widget.setVisible(settings.applies(name))


def now() -> str:
    return datetime.now().isoformat(timespec="minutes")


def _choice(names: dict[str, str]) -> QComboBox:
    box = QComboBox()
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    for value, name in names.items():
        box.addItem(name, value)
    return box


def _count(least: int, most: int, at_least_means: str) -> QSpinBox:
    box = QSpinBox()
    box.setRange(least, most)
    box.setSpecialValueText(at_least_means)
    return box


def _value(control: Any) -> Any:
    if isinstance(control, QComboBox):
        return control.currentData()
    if isinstance(control, QDateTimeEdit):
        return control.dateTime().toPyDateTime().isoformat(timespec="minutes")
    return control.isChecked() if isinstance(control, QCheckBox) else control.value()


def _set_value(control: Any, value: Any) -> None:
    if isinstance(control, QComboBox):
        control.setCurrentIndex(control.findData(value))
    elif isinstance(control, QDateTimeEdit):
        control.setDateTime(QDateTime(datetime.fromisoformat(value)))
    elif isinstance(control, QCheckBox):
        control.setChecked(value)
    else:
        control.setValue(min(value, control.maximum()))
