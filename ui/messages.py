"""Lines in QGIS's message bar, and questions."""

from __future__ import annotations

from html import escape
from pathlib import Path
from typing import Any

from qgis.core import Qgis
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtWidgets import QMessageBox, QWidget

TITLE = "Relief Routes"


def inform(iface: Any, text: str) -> None:
    iface.messageBar().pushMessage(TITLE, escape(text, quote=False), Qgis.MessageLevel.Info, 6)


def tell_saved(iface: Any, sentence: str, path: Path) -> None:
    """The file's name takes the place of {0}, and opens it."""
    link = f'<a href="{escape(bytes(QUrl.fromLocalFile(str(path)).toEncoded()).decode())}">{escape(path.name)}</a>'
    iface.messageBar().pushMessage(TITLE, escape(sentence, quote=False).format(link), Qgis.MessageLevel.Success, 15)


def agrees(parent: QWidget, question: str) -> bool:
    yes, no = QMessageBox.StandardButton.Yes, QMessageBox.StandardButton.No
    return QMessageBox.question(parent, TITLE, f"<p>{escape(question)}</p>", yes | no, no) == yes
