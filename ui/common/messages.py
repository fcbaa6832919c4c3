"""Lines in QGIS's message bar, and questions."""

from __future__ import annotations

from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import Any

from qgis.core import Qgis
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtWidgets import QMessageBox, QWidget

from ...core.base import packages
from .i18n import tr

TITLE = "Relief Routes"


def inform(iface: Any, text: str) -> None:
    iface.messageBar().pushMessage(TITLE, escape(text, quote=False), Qgis.MessageLevel.Info, 6)


def warn(iface: Any, text: str) -> None:
    """It stays until it is closed."""
    iface.messageBar().pushMessage(TITLE, escape(text, quote=False), Qgis.MessageLevel.Warning, 0)


class Line:
    """One place in the message bar. Each text replaces the one before, so that none outlives its truth."""

    def __init__(self, iface: Any, seconds: int = 0) -> None:
        self._iface, self._seconds = iface, seconds
        self._text = ""

    def say(self, text: str, level: Any = Qgis.MessageLevel.Info) -> None:
        self.withdraw()
        self._text = text
        self._iface.messageBar().pushMessage(TITLE, escape(text, quote=False), level, self._seconds)

    def withdraw(self) -> None:
        withdraw(self._iface, lambda text: text == escape(self._text, quote=False))
        self._text = ""


def withdraw(iface: Any, is_meant: Callable[[str], bool]) -> None:
    """Takes lines out of the message bar, by their text."""
    bar = iface.messageBar()
    for item in bar.items() if isinstance(bar, QgsMessageBar) else ():
        if item.text() and is_meant(item.text()):
            bar.popWidget(item)


def tell_saved(iface: Any, sentence: str, path: Path) -> None:
    """The file's name takes the place of {0}, and opens it."""
    link = f'<a href="{escape(bytes(QUrl.fromLocalFile(str(path)).toEncoded()).decode())}">{escape(path.name)}</a>'
    iface.messageBar().pushMessage(TITLE, escape(sentence, quote=False).format(link), Qgis.MessageLevel.Success, 15)


def agrees(parent: QWidget, question: str) -> bool:
    yes, no = QMessageBox.StandardButton.Yes, QMessageBox.StandardButton.No
    return QMessageBox.question(parent, TITLE, f"<p>{escape(question)}</p>", yes | no, no) == yes


def explain_lack() -> str:
    """What planning needs and this QGIS lacks, with what to do about it. Empty if it lacks nothing."""
    advice = tr("Click Install at the top of the Relief Routes panel. If you already have, restart QGIS.")
    return f"{lack} {advice}" if (lack := packages.lacking()) else ""
