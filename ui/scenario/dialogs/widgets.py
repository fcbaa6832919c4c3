"""Small inputs that the scenario's forms and dialogs share."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QGridLayout,
    QLabel,
    QLayout,
    QVBoxLayout,
    QWidget,
)

from ....core.base.errors import InputError, ReliefError
from ....core.model import limits
from ...common.i18n import tr

MOST_LISTED = 8
FIELD_WIDTH = 11  # in lines of text, of a field that has a remark beside it
WRONG = "background: #fdecea; color: #7a1c14"


class Number(QDoubleSpinBox):
    """Shows only the decimals that it needs."""

    def __init__(self, value: float = 0, unit: str = "", whole: bool = False, least: float = 0) -> None:
        super().__init__()
        self.setDecimals(0 if whole else 6)
        self.setRange(least, limits.MAX_VEHICLES if whole else limits.MAX_QUANTITY)
        self.setSuffix(f" {unit}" if unit else "")
        self.setValue(value)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def textFromValue(self, value: float) -> str:
        return f"{value:.6f}".rstrip("0").rstrip(".").replace(".", self.locale().decimalPoint())

    def unless_untouched(self, stored: float) -> float:
        """Its value, or the stored one where it only shows that rounded."""
        return stored if self.value() == round(stored, self.decimals()) else self.value()

    def wheelEvent(self, event: Any) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:  # scrolling through a form must not change a need
            event.ignore()


class NamePicker(QWidget):
    """A tick for each name. One that is ticked but unknown is listed too, so that it can be unticked."""

    changed = pyqtSignal()
    COLUMNS = 3

    def __init__(self, names: Iterable[str] = (), chosen: Iterable[str] = ()) -> None:
        super().__init__()
        self.boxes: dict[str, QCheckBox] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 2, 0, 2)
        self._grid.setColumnStretch(self.COLUMNS, 1)
        self.offer(names, chosen)

    def offer(self, names: Iterable[str], chosen: Iterable[str]) -> None:
        empty(self._grid)
        chosen = list(chosen)
        self.boxes = {name: QCheckBox(name.replace("&", "&&")) for name in dict.fromkeys((*names, *chosen))}
        for index, (name, box) in enumerate(self.boxes.items()):
            box.setChecked(name in chosen)
            box.toggled.connect(self.changed)
            self._grid.addWidget(box, *divmod(index, self.COLUMNS))
        if not self.boxes:
            self._grid.addWidget(hint(tr("None yet")), 0, 0)

    def chosen(self) -> list[str]:
        return [name for name, box in self.boxes.items() if box.isChecked()]


class ActionDialog(QDialog):
    """Does its work on OK, and stays open to say what is wrong if that fails."""

    def __init__(self, title: str, parent: QWidget | None, act: Callable[[], None]) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self._act = act
        self.body = QVBoxLayout()
        self.complaint = plain_label("")
        self.complaint.setStyleSheet(f"{WRONG}; padding: 6px")
        self.complaint.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.complaint.hide()
        self.failure: ReliefError | None = None
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addLayout(self.body, 1)
        layout.addWidget(self.complaint)
        layout.addWidget(self.buttons)

    def accept(self) -> None:
        if self.attempt(self._act):
            super().accept()

    def attempt(self, act: Callable[[], None]) -> bool:
        self.failure = None
        try:
            act()
        except ReliefError as error:
            self.failure = error
            lines = [str(error)]
            if isinstance(error, InputError):
                lines = [str(finding) for finding in sorted(error.findings, key=lambda finding: finding.row or 0)]
            more = [tr("And {0} more.").format(len(lines) - MOST_LISTED)] if len(lines) > MOST_LISTED else []
            self.complaint.setText("\n".join(lines[:MOST_LISTED] + more))
        self.complaint.setVisible(self.failure is not None)
        return self.failure is None


def run(dialog: QDialog) -> bool:
    """Whether the planner clicked OK."""
    try:
        return bool(dialog.exec())
    finally:
        dialog.deleteLater()


def plain_label(text: str, wrap: bool = True) -> QLabel:
    """A name such as <b> stays text."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(wrap)
    return label


def hint(text: str) -> QLabel:
    label = plain_label(text)
    font = label.font()
    font.setItalic(True)
    label.setFont(font)
    return label


def aside(text: str) -> QLabel:
    """Beside a field, in smaller type."""
    label = plain_label(text)
    font = label.font()
    font.setPointSizeF(font.pointSizeF() * 0.9)
    label.setFont(font)
    return label


def empty(layout: QLayout) -> None:
    while (item := layout.takeAt(0)) is not None:
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()
