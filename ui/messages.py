"""Lines in QGIS's message bar."""

from __future__ import annotations

from html import escape
from pathlib import Path
from typing import Any

from qgis.core import Qgis
from qgis.PyQt.QtCore import QUrl

TITLE = "Relief Routes"


def inform(iface: Any, text: str) -> None:
    iface.messageBar().pushMessage(TITLE, escape(text, quote=False), Qgis.MessageLevel.Info, 6)


def tell_saved(iface: Any, sentence: str, path: Path) -> None:
    """The file's name takes the place of {0}, and opens it."""
    link = f'<a href="{escape(bytes(QUrl.fromLocalFile(str(path)).toEncoded()).decode())}">{escape(path.name)}</a>'
    iface.messageBar().pushMessage(TITLE, escape(sentence, quote=False).format(link), Qgis.MessageLevel.Success, 15)
