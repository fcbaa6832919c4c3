"""Export in the dock: asks for a file, and writes it in the background."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtWidgets import QFileDialog, QWidget

from ...core.base.atomic import not_written
from ...core.base.errors import Cancelled, InputError, ReliefError
from ...core.export import FORMATS, Edition, export
from ...core.model.monitor import Monitor
from ..common.i18n import tr
from ..common.messages import agrees, tell_saved
from ..common.task import Outcome, attempt
from ..common.worker import Worker
from ..run.frozen import Result
from ..scenario import snapshot
from ..scenario.store.sources import file_of

PDF = ".pdf"
SHEETS = PDF, ".html"


class Exporter(Worker):
    failed = pyqtSignal(ReliefError)

    def __init__(self, iface: Any, project: QgsProject, parent: QObject) -> None:
        super().__init__(parent)
        self._iface, self._project = iface, project

    def begin(self, result: Result, path: Path, start: datetime | None, is_stale: bool, edition: Edition) -> None:
        if self.busy:
            raise InputError(tr("An export is under way. Wait for it to end."))
        _require_unused(self._project, path)
        layers = None if is_stale else attempt(lambda: snapshot(self._project)).value
        work = partial(_write, result, layers, path, start, edition)
        self.start(tr("Export {0}").format(path.name), work, self._ended)

    def _ended(self, outcome: Outcome) -> None:
        if outcome.error is None:
            tell_saved(self._iface, tr("The plan is in {0}."), outcome.value)
        elif not isinstance(outcome.error, Cancelled):
            self.failed.emit(outcome.error)


def ask_for_path(parent: QWidget, folder: str, name: str, is_stale: bool, sheets_only: bool = False) -> Path | None:
    question = tr("The scenario has changed since this plan was made. Export it all the same?")
    if is_stale and not agrees(parent, question):
        return None
    formats = {PDF: tr("Printable sheets"), **dict(sorted(FORMATS.items(), key=lambda entry: entry[0] != ".html"))}
    formats = {ending: title for ending, title in formats.items() if ending in SHEETS or not sheets_only}
    endings = {f"{tr(title)} (*{ending})": ending for ending, title in formats.items()}
    stem = re.sub(r'[\\/:*?"<>|.\x00-\x1f]+', " ", name).strip()
    text, chosen = QFileDialog.getSaveFileName(
        parent, tr("Export the plan"), str(Path(folder) / stem), ";;".join(endings)
    )
    if not text or Path(text).suffix.lower() in formats:
        return Path(text) if text else None
    path = Path(text + endings.get(chosen, PDF))  # the dialog has not asked about this name
    return path if not path.exists() or agrees(parent, tr("{0} exists. Replace it?").format(path.name)) else None


def _require_unused(project: QgsProject, path: Path) -> None:
    """Above all, the scenario's own GeoPackage must not be replaced by its plan."""
    for layer in project.mapLayers().values():
        file = file_of(layer)
        if file is not None and path.exists() and file.exists() and path.samefile(file):
            raise not_written(path, tr("The layer {0} reads it. Choose another name.").format(layer.name()))


def _write(result: Result, layers: Any, path: Path, start: datetime | None, edition: Edition, monitor: Monitor) -> Path:
    """A kept run has no networks of its own. The sheets' maps take them from the snapshot `layers`, if there is one."""
    from .pdf import write_pdf

    operation = result.operation
    if layers is not None and path.suffix.lower() in SHEETS:
        with suppress(InputError):  # the routes are still right on a bare map
            operation = replace(operation, scenario=layers.read(monitor))
    monitor.raise_if_cancelled()
    if path.suffix.lower() == PDF:
        write_pdf(operation, result.plan, path, start, monitor, edition)
    else:
        export(operation, result.plan, path, start, edition)
    return path
