"""The dock's settings. Only those that apply to the chosen solver are shown."""

from __future__ import annotations

from collections.abc import Mapping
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
    QGridLayout,
    QLabel,
    QPushButton,
    QSpinBox,
    QWidget,
)

from ...core.base.declared import Option
from ...core.base.errors import InputError
from ...core.base.moments import parse_start
from ...core.model.objective import OBJECTIVES
from ...core.report import Clock
from ..common.i18n import tr
from ..common.wording import explanation, title_of
from .settings import OFFERED, Settings, lowest

MOST = 2**31 - 1


class SettingsForm(QWidget):
    edited = pyqtSignal(Settings)
    scenario_asked = pyqtSignal()  # for its settings

    def __init__(self) -> None:
        super().__init__()
        self._grid = QGridLayout(self)  # a QFormLayout would leave a gap for each hidden row
        self._grid.setColumnStretch(1, 1)
        self._labels: dict[str, QWidget] = {}
        self.controls: dict[str, Any] = {}
        self._filling = self._replanning = False
        self._scenario: Mapping[str, Any] | None = None
        self._heading(tr("Operation"))
        self._add_scenario()
        self._add_start()
        self._add_options(of_operation=True)
        self._heading(tr("Search"))
        self._add_options(of_operation=False)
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

    def show_scenario(self, settings: Mapping[str, Any] | None) -> None:
        """What the project's scenario says, if there is one."""
        self._scenario = settings
        self._hide_unused(self.settings())

    def show_replanning(self, replanning: bool) -> None:
        """Whether the next run starts from an earlier plan."""
        self._replanning = replanning
        self._hide_unused(self.settings())

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        """Scrolling the page must not change the setting that happens to be under the pointer."""
        if event and event.type() == QEvent.Type.Wheel and isinstance(watched, QWidget) and not watched.hasFocus():
            event.ignore()
            return True
        return False

    def _add_scenario(self) -> None:
        self.scenario_says, self.edit_scenario = QLabel(), QPushButton(tr("Scenario settings…"))
        self.scenario_says.setTextFormat(Qt.TextFormat.PlainText)
        self.scenario_says.setWordWrap(True)
        self.edit_scenario.clicked.connect(self.scenario_asked)
        for widget in (self.scenario_says, self.edit_scenario):
            self._grid.addWidget(widget, self._grid.rowCount(), 0, 1, 2)

    def _add_start(self) -> None:
        self.has_start = QCheckBox(tr("Starts at"))
        self.has_start.toggled.connect(self._announce)
        start = QDateTimeEdit()
        start.setCalendarPopup(True)
        start.setDisplayFormat("yyyy-MM-dd HH:mm")
        self._add("start", self.has_start, start, tr("Gives clock times, and lets the vehicles move on the map."))

    def _add_options(self, of_operation: bool) -> None:
        for name, option in OFFERED.items():
            if option.of_operation == of_operation:
                label = QLabel("" if option.kind is bool else tr(option.title))
                self._add(name, label, _control(option), explanation(option, by_title=True))
                label.setBuddy(self.controls[name])

    def _heading(self, text: str) -> None:
        label = QLabel(text)
        font = label.font()
        font.setBold(True)
        label.setFont(font)
        self._grid.addWidget(label, self._grid.rowCount(), 0, 1, 2)

    def _add(self, name: str, label: QWidget, control: Any, tip: str) -> None:
        self._labels[name], self.controls[name] = label, control
        control.setToolTip(tip)
        control.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        control.installEventFilter(self)
        signals = ("currentIndexChanged", "toggled", "dateTimeChanged", "valueChanged")
        getattr(control, next(signal for signal in signals if hasattr(control, signal))).connect(self._announce)
        if isinstance(control, QAbstractSpinBox):
            control.setMinimumWidth(120)
        row = self._grid.rowCount()
        self._grid.addWidget(label, row, 0)
        self._grid.addWidget(control, row, 1)

    def _announce(self) -> None:
        if not self._filling:
            settings = self.settings()
            self._hide_unused(settings)
            self.edited.emit(settings)

    def _hide_unused(self, settings: Settings) -> None:
        """A start of the project's own shows only while it has one, and the scenario has none."""
        scenario = self._scenario
        self.scenario_says.setText("" if scenario is None else _described(scenario, settings))
        for widget in (self.scenario_says, self.edit_scenario):
            widget.setVisible(scenario is not None)
        for widget in (self.has_start, self.controls["start"]):
            widget.setVisible(scenario is None or bool(settings.start and not scenario["starts_at"]))
        self.controls["start"].setEnabled(bool(settings.start))
        for name, option in OFFERED.items():
            applies = option.applies(settings) and (self._replanning or name != "change_cost")
            for widget in (self._labels[name], self.controls[name]):
                (widget.setEnabled if option.of_operation else widget.setVisible)(applies)


def now() -> str:
    return datetime.now().isoformat(timespec="minutes")


def _described(scenario: Mapping[str, Any], settings: Settings) -> str:
    lines = [tr("The scenario's objective: {0}.").format(title_of(OBJECTIVES, scenario["objective"]))]
    if settings.objective not in ("", scenario["objective"]):
        lines.append(tr("The one below overrules it."))
    if scenario["starts_at"]:
        lines.append(tr("It starts at {0}.").format(_start_text(scenario["starts_at"])))
    elif not settings.start:
        lines.append(tr("Give it a start to get clock times."))
    return "\n".join(lines)


def _start_text(stated: str) -> str:
    try:
        return Clock(parse_start(stated)).start_text()
    except InputError:  # which the check reports
        return stated


def _control(option: Option) -> QWidget:
    if option.kind is bool:
        return QCheckBox(tr(option.title))
    return _choice(option) if option.choices else _number(option)


def _choice(option: Option) -> QComboBox:
    box = QComboBox()
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    if option.default is None:
        box.addItem(tr(option.automatic), "")
    for name, choice in option.choices.items():
        box.addItem(tr(choice.title), name)
    return box


def _number(option: Option) -> QWidget:
    box: Any = QSpinBox()
    if option.kind is float and option.decimals:
        box = QDoubleSpinBox()
        box.setDecimals(option.decimals)
    elif option.kind is float:
        box.setSingleStep(10)
    box.setRange(lowest(option), MOST if option.most is None else option.most)
    box.setSuffix(option.unit and f" {tr(option.unit)}")
    box.setSpecialValueText(tr(option.automatic) if option.default is None else "")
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
