"""Interface strings can be extracted, translated, compiled and shown."""

import ast
from xml.etree import ElementTree

from qgis.PyQt.QtCore import QCoreApplication
from support.checkout import program

from relief_routes.ui.common import i18n

translations = program("scripts/translations")


def test_no_string_is_put_together_before_it_is_translated():
    """It would match nothing in the catalogue."""
    arguments = list(translations.tr_arguments())
    assert arguments
    assert not [(path.name, text.lineno) for path, text in arguments if isinstance(text, (ast.JoinedStr, ast.BinOp))]


def test_a_translation_survives_an_update_and_is_shown(tmp_path, monkeypatch, qgis_app):
    translations.update(tmp_path, ["fr"])
    catalogue = ElementTree.parse(tmp_path / "relief_routes_fr.ts")
    messages = {message.findtext("source"): message.find("translation") for message in catalogue.iter("message")}
    assert set(messages) == set(translations.interface_strings())
    messages["From a folder…"].text = "Depuis un dossier…"
    messages["From a folder…"].attrib.clear()
    catalogue.write(tmp_path / "relief_routes_fr.ts", encoding="utf-8")
    translations.update(tmp_path, [])

    monkeypatch.setattr(i18n, "FOLDER", tmp_path)
    monkeypatch.setattr(i18n.QgsApplication, "locale", lambda: "fr_CA")
    translator = i18n.install_translator()
    try:
        assert i18n.tr("From a folder…") == "Depuis un dossier…"
    finally:
        QCoreApplication.removeTranslator(translator)
    assert i18n.tr("From a folder…") == "From a folder…"
