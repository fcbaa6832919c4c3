"""Interface strings go through `tr`. Give it a literal, and fill in values afterwards with `format`."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QLocale, QTranslator

CONTEXT = "ReliefRoutes"
FOLDER = Path(__file__).resolve().parents[2] / "resources" / "i18n"


def tr(text: str) -> str:
    return QCoreApplication.translate(CONTEXT, text)


def install_translator() -> QTranslator | None:
    """Loads relief_routes_LANGUAGE.qm for QGIS's language, if there is one. The caller removes it again."""
    translator = QTranslator()
    if not translator.load(QLocale(QgsApplication.locale()), "relief_routes", "_", str(FOLDER)):
        return None
    QCoreApplication.installTranslator(translator)
    return translator
