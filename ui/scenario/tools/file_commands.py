"""The commands that make, open and save a scenario, and that move travel times in and out."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from qgis.core import Qgis
from qgis.PyQt.QtWidgets import QFileDialog, QInputDialog, QMessageBox

from ....core.base.errors import InputError
from ....core.formats.scenarios.scenario_file import read_scenario, write_scenario
from ....core.formats.scenarios.template import write_template
from ...common.compat import QAction
from ...common.i18n import tr
from ...common.messages import TITLE, Line
from ..store.layers import find_scenario
from ..store.leftovers import maps_in_use, showing_maps_in_use
from ..store.matrices import export_matrix, import_matrix
from ..store.opening import is_geopackage, new_scenario, open_scenario, require_not_open
from ..store.places import zoom_to_sites
from ..store.reading import snapshot
from ..store.relocation import bring_beside_project
from .desk import Desk

REMINDER_SECONDS = 20
_Button = QMessageBox.StandardButton


class FileCommands:
    def __init__(self, desk: Desk) -> None:
        self._desk, self._own_maps = desk, Line(desk.iface, REMINDER_SECONDS)

    def new(self) -> None:
        path = self._may_replace() and self._ask_to_save(tr("New scenario"), tr("scenario"), ".gpkg")
        if path:
            new_scenario(path, self._desk.project)
            self._opened()
            self._desk.say(
                tr("Next, pick the roads under Networks and closures. Then add a depot, a warehouse and nodes.")
            )

    def open_file(self) -> None:
        forms = tr("Scenarios (*.gpkg *.xlsx)")
        self._open(QFileDialog.getOpenFileName(self._desk.window, tr("Open scenario"), str(self._folder()), forms)[0])

    def open_folder(self) -> None:
        title = tr("Open a folder of CSV files, or a benchmark")
        self._open(QFileDialog.getExistingDirectory(self._desk.window, title, str(self._folder())))

    def save(self) -> None:
        if self._desk.session.save(stop=True):
            self._desk.say(tr("Saved to {0}").format(self._desk.scenario.path), Qgis.MessageLevel.Success)

    def save_with_project(self) -> None:
        """At once, since QGIS may close next. It is still writing the project, so all else waits."""
        desk, project = self._desk, self._desk.project
        if desk.session.modified and not desk.session.save():
            desk.later.call(partial(project.setDirty, True))
            return
        desk.later.call(partial(desk.guarded, self._after_project_saved))

    def discard(self) -> None:
        question = tr("Discard every edit to the scenario since it was last saved?")
        if (
            QMessageBox.question(self._desk.window, TITLE, question, _Button.Discard | _Button.Cancel)
            == _Button.Discard
        ):
            with showing_maps_in_use(self._desk.project):
                self._desk.session.discard()

    def save_copy(self) -> None:
        if path := self._ask_to_save(tr("Save a copy"), self._desk.scenario.path.stem + "-copy", ".gpkg", ".xlsx"):
            held = snapshot(self._desk.project)
            self._desk.in_background(
                tr("Save a copy"), lambda monitor: write_scenario(held.read(monitor), path), lambda _: self._wrote(path)
            )

    def template(self) -> None:
        if path := self._ask_to_save(tr("Save a workbook to fill in"), tr("scenario"), ".xlsx"):
            write_template(path)
            self._wrote(path)

    def import_times(self) -> None:
        title, forms = tr("Import travel times"), tr("Tables of from, to and minutes (*.csv *.txt *.xlsx)")
        kind = self._ask_for_vehicle_type(title)
        if path := kind and QFileDialog.getOpenFileName(self._desk.window, title, str(self._folder()), forms)[0]:
            count = import_matrix(self._desk.scenario, kind, Path(path))
            self._desk.say(
                tr("{0} now travels by the {1} imported times.").format(kind, count), Qgis.MessageLevel.Success
            )

    def export_times(self) -> None:
        title = tr("Export travel times")
        kind = self._ask_for_vehicle_type(title)
        if path := kind and self._ask_to_save(title, "travel-times", ".csv"):
            held = snapshot(self._desk.project)
            self._desk.in_background(
                title,
                lambda monitor: export_matrix(held.read(monitor), kind, path, monitor),
                lambda _: self._wrote(path),
            )

    def _after_project_saved(self) -> None:
        project = self._desk.project
        if bring_beside_project(self._desk.session):
            self._save_project()  # which leads here again
        elif scenario := find_scenario(project):
            self._own_maps.withdraw()
            if edited := [layer.name() for layer in maps_in_use(scenario) if layer.isModified()]:
                text = tr("Your own layer {0} is not saved: use Layer › Save Layer Edits.")
                self._own_maps.say(text.format(", ".join(edited)), Qgis.MessageLevel.Warning)

    def _save_project(self) -> None:
        """By QGIS's own command, or it would take the file for one that another program has changed."""
        if (action := self._desk.window.findChild(QAction, "mActionSaveProject")) is not None:
            action.trigger()
        else:
            self._desk.project.write()

    def _open(self, chosen: str) -> None:
        if not chosen or not self._may_replace():
            return
        path, warnings = Path(chosen), []
        if not is_geopackage(path):
            scenario = read_scenario(path)
            copy = self._ask_to_save(tr("Save it as a GeoPackage, to edit it in QGIS"), path.stem, ".gpkg")
            if copy is None:
                return
            write_scenario(scenario, copy)
            path, warnings = copy, list(scenario.warnings)
        open_scenario(path, self._desk.project)
        self._opened()
        if warnings:
            self._desk.found.emit(warnings)

    def _opened(self) -> None:
        self._desk.worker.abandon()
        zoom_to_sites(self._desk.iface.mapCanvas(), self._desk.project)
        self._desk.opened.emit()

    def _may_replace(self) -> bool:
        if not self._desk.session.modified:
            return True
        question, answers = (
            tr("Save the edits to the open scenario first?"),
            _Button.Save | _Button.Discard | _Button.Cancel,
        )
        answer = QMessageBox.question(self._desk.window, TITLE, question, answers)
        if answer == _Button.Discard:
            self._desk.session.discard()
        return answer == _Button.Discard or (answer == _Button.Save and self._desk.session.save(stop=True))

    def _folder(self) -> Path:
        scenario = find_scenario(self._desk.project)
        return Path(self._desk.project.homePath() or (scenario.path.parent if scenario else Path.home()))

    def _ask_to_save(self, title: str, stem: str, *endings: str) -> Path | None:
        names = {".gpkg": tr("GeoPackage"), ".xlsx": tr("Excel workbook"), ".csv": tr("CSV table")}
        forms = {f"{names[ending]} (*{ending})": ending for ending in endings}
        start = str(self._folder() / (stem + endings[0]))
        chosen, form = QFileDialog.getSaveFileName(self._desk.window, title, start, ";;".join(forms))
        if not chosen:
            return None
        path = Path(chosen if Path(chosen).suffix.lower() in endings else chosen + forms.get(form, endings[0]))
        require_not_open(path, self._desk.project)
        if path != Path(chosen) and path.exists():  # the dialog did not ask about this one
            raise InputError(tr("{0} already exists. Choose it by its full name to replace it.").format(path))
        return path

    def _ask_for_vehicle_type(self, title: str) -> str:
        names = self._desk.scenario.names("vehicle_types")
        name, chosen = QInputDialog.getItem(self._desk.window, title, tr("Vehicle type"), names, 0, False)
        return name if chosen else ""

    def _wrote(self, path: Path) -> None:
        self._desk.say(tr("Wrote {0}").format(path), Qgis.MessageLevel.Success)
