"""The actions that make and edit a scenario, for the toolbar and the menu."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import QgsSymbolLayerUtils
from qgis.gui import QgsGui
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QMenu

from ....core.scenario.schema import SITES
from ...common.compat import QAction
from ...common.i18n import tr
from ...common.icons import icon
from ...common.later import quietly
from ..dialogs.clock_field import ClockFields
from ..dialogs.details import DetailsFactory
from ..store.forms import DETAILS_WIDGET, singular
from ..store.layers import TABLE, find_scenario
from ..store.leftovers import leftovers, remove_layers
from ..store.styles import site_symbol, vehicle_symbol
from ..store.upgrading import show_additions
from .desk import Desk
from .edit_commands import EditCommands
from .file_commands import FileCommands
from .undo_actions import UndoActions

_ALWAYS = ("scenario", "new", "open_file", "open_folder", "template")  # the rest need a scenario


class EditingTools(Desk):
    """While it lives, forms have their grids, and renames and deletions are followed through."""

    def __init__(self, iface: Any) -> None:
        super().__init__(iface)
        self.undo = UndoActions(self)
        self.files, self.editing = FileCommands(self), EditCommands(self, list(self.undo.actions.values()))
        self.by_name: dict[str, Any] = {}
        self._menus: list[QMenu] = []
        self._factory = DetailsFactory(self.session)
        QgsGui.relationWidgetRegistry().addRelationWidget(self._factory)
        self._clock_fields = ClockFields(self.project)
        self.actions = [self._file_menu(), self._add_menu(), *self._edit_actions(), self._check_menu()]
        for name in ("edit_sites", "draw_closure"):
            self.by_name[name].setCheckable(True)
        self._connections: list[tuple[Any, Any]] = [
            (self.project.layersAdded, self._enable),
            (self.project.layersRemoved, self._enable),
            (self.project.layersWillBeRemoved["QStringList"], self._layers_going),
            (self.project.readProject, self._project_read),
            (self.project.projectSaved, self._project_saved),
            (self.editing.closure_tool.changed, self.undo.refresh),
            (iface.mapCanvas().mapToolSet, self._tool_set),
        ]
        for signal, slot in self._connections:
            signal.connect(slot)
        self._enable()
        self._project_read()

    def unload(self) -> None:
        for signal, slot in self._connections:
            signal.disconnect(slot)
        self.editing.close_port_dialog()
        self.editing.put_down()
        self.worker.shut_down()
        self.later.unload()
        self.undo.unload()
        self.session.close()
        QgsGui.relationWidgetRegistry().removeRelationWidget(DETAILS_WIDGET)
        self._clock_fields.unload()
        for action in self.by_name.values():
            action.setParent(None)  # at once: a reload makes the next ones before Qt deletes these
        for part in (*self.by_name.values(), *self._menus, self.editing.site_tool, self.editing.closure_tool):
            part.deleteLater()
        self.actions, self.by_name, self._menus = [], {}, []

    def _file_menu(self) -> Any:
        files, action = self.files, self._action
        return self._menu(
            "scenario",
            icon("scenario"),
            tr("Scenario"),
            [
                action(files.new, icon("mActionFileNew"), tr("New scenario…")),
                action(files.open_file, icon("mActionFileOpen"), tr("Open scenario…")),
                action(files.open_folder, icon("mIconFolder"), tr("Open CSV or benchmark folder…")),
                action(files.template, icon("mActionNewTableRow"), tr("Save a workbook to fill in…")),
                None,
                action(self.editing.settings, icon("mActionOptions"), tr("Settings…")),
                action(self.editing.shifts, icon("mIconFieldTime"), tr("Shifts and daylight…")),
                action(self.editing.under_way, _icon_of(vehicle_symbol()), tr("Vehicles under way…")),
                None,
                action(files.save, icon("mActionSaveAllEdits"), tr("Save edits")),
                action(files.discard, icon("mActionCancelAllEdits"), tr("Discard edits…")),
                action(files.save_copy, icon("mActionFileSaveAs"), tr("Save a copy, with its maps…")),
                None,
                action(files.import_times, icon("mActionSharingImport"), tr("Import travel times…")),
                action(files.export_times, icon("mActionSharingExport"), tr("Export travel times…")),
            ],
        )

    def _add_menu(self) -> Any:
        adding = [
            self._action(partial(self.editing.add_sites, table), _site_icon(table), singular(table), f"add_{table}")
            for table in SITES
        ]
        vehicle = self._action(
            partial(self.editing.add_sites, "vehicles"), _icon_of(vehicle_symbol()), tr("Vehicle under way"),
            "add_vehicles",
        )
        importing = self._action(self.editing.import_sites, icon("mActionSharingImport"), tr("Import sites…"))
        return self._menu("add_site", icon("add_site"), tr("Add site"), [*adding, None, vehicle, importing])

    def _edit_actions(self) -> list[Any]:
        editing, action = self.editing, self._action
        return [
            action(editing.edit_sites, icon("move_site"), tr("Edit or move sites")),
            action(editing.cargo_and_vehicles, icon("vehicles"), tr("Cargo and vehicles…")),
            action(editing.networks_and_closures, icon("networks"), tr("Networks and closures…")),
            action(editing.draw_closure, icon("closure"), tr("Draw a closure")),
        ]

    def _check_menu(self) -> Any:
        editing, action = self.editing, self._action
        return self._menu(
            "check_menu",
            icon("check"),
            tr("Check"),
            [
                action(editing.check, icon("check"), tr("Check scenario")),
                action(editing.suggest_ports, _site_icon("ports"), tr("Suggest ports")),
                action(editing.clear_check, icon("mActionRemoveLayer"), tr("Remove what the check drew")),
            ],
        )

    def _action(self, act: Callable[[], None], picture: QIcon, text: str, name: str = "") -> Any:
        action = self._named(name or act.__name__, picture, text)
        action.triggered.connect(lambda: self._trigger(act))
        return action

    def _trigger(self, act: Callable[[], None]) -> None:
        self.guarded(act)
        self._tool_set()

    def _menu(self, name: str, picture: QIcon, text: str, entries: list[Any]) -> Any:
        menu, action = QMenu(), self._named(name, picture, text)
        for entry in entries:
            if entry is None:
                menu.addSeparator()
            else:
                menu.addAction(entry)
        action.setMenu(menu)
        self._menus.append(menu)
        return action

    def _named(self, name: str, picture: QIcon, text: str) -> Any:
        action = self.by_name[name] = QAction(picture, text, self.window)
        action.setObjectName(f"relief_routes_{name}")
        return action

    def _enable(self, *_: Any) -> None:
        present = find_scenario(self.project) is not None
        self.undo.stand_in(present)
        for name, action in self.by_name.items():
            action.setEnabled(present or name in _ALWAYS)

    def _layers_going(self, keys: list[str]) -> None:
        layers = (self.project.mapLayer(key) for key in keys)
        if any(layer is not None and layer.customProperty(TABLE) for layer in layers):
            self.editing.put_down()

    def _project_saved(self) -> None:
        self.guarded(self.files.save_with_project)

    def _project_read(self, *_: Any) -> None:
        if keys := leftovers(self.project):
            self.later.call(lambda: quietly(self.project, partial(remove_layers, self.project, keys)))
        self.later.call(lambda: quietly(self.project, self._show_additions))

    def _show_additions(self) -> None:
        """The file may have been upgraded since the project was saved, and the planner must see all that counts."""
        if scenario := find_scenario(self.project):
            show_additions(scenario)

    def _tool_set(self, *_: Any) -> None:
        """Not a QgsMapTool's own action, since one tool serves several."""
        tool, site_tool = self.iface.mapCanvas().mapTool(), self.editing.site_tool
        self.by_name["edit_sites"].setChecked(tool is site_tool and not site_tool.adding)
        self.by_name["draw_closure"].setChecked(tool is self.editing.closure_tool)


def _site_icon(table: str) -> QIcon:
    return _icon_of(site_symbol(table))


def _icon_of(symbol: Any) -> QIcon:
    return QgsSymbolLayerUtils.symbolPreviewIcon(symbol, QSize(24, 24))
