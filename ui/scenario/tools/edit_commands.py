"""The commands that change a scenario, and those that look it over."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial
from typing import TYPE_CHECKING, Any

from qgis.core import Qgis, QgsGeometry
from qgis.PyQt.QtGui import QCursor
from qgis.PyQt.QtWidgets import QMenu

from ....core.base.errors import Finding, InputError
from ...common.i18n import tr
from ..dialogs.import_dialog import ImportDialog
from ..dialogs.map_dialog import MapDialog
from ..dialogs.port_dialog import PortDialog
from ..dialogs.rows import edit_row
from ..dialogs.settings_dialog import SettingsDialog
from ..dialogs.tables_dialog import TablesDialog
from ..dialogs.widgets import run
from ..store import edits, sketches
from ..store.layers import is_unlisted
from ..store.leftovers import remove_layers
from ..store.places import zoom_if_lost
from ..store.reading import snapshot
from ..store.sources import project_layer
from ..store.upgrading import up_to_date
from .desk import Desk
from .map_tools import ClosureTool, SiteTool

if TYPE_CHECKING:
    from ....core.prepare.port_suggestions import PortSuggestion


class EditCommands:
    def __init__(self, desk: Desk, undo_actions: Sequence[Any]) -> None:
        self._undo_actions = undo_actions
        self._desk, self._canvas = desk, desk.iface.mapCanvas()
        self.site_tool, self.closure_tool = SiteTool(self._canvas), ClosureTool(self._canvas)
        self.port_dialog: PortDialog | None = None
        self.project_start: Callable[[], datetime | None] = lambda: None  # which a scenario with none is offered
        for signal, act in (
            (self.site_tool.added, self._add_site),
            (self.site_tool.moved, self._move_site),
            (self.site_tool.opened, self._open_site),
            (self.site_tool.menu_wanted, self._site_menu),
            (self.closure_tool.drawn, self._close_area),
        ):
            signal.connect(partial(self._guarded, act))

    def put_down(self) -> None:
        """Ends whatever is under way, since its scenario is going. QGIS may be in the middle of removing layers."""
        project = self._desk.project
        self._desk.worker.abandon()
        if self.port_dialog is not None:
            self._desk.later.call(partial(remove_layers, project, sketches.drawn(project, [sketches.SUGGESTED])))
            self.port_dialog.hide()  # to reject it would remove that layer at once
            self.port_dialog.deleteLater()
            self.port_dialog = None
        for tool in (self.site_tool, self.closure_tool):
            self._canvas.unsetMapTool(tool)

    def add_sites(self, table: str) -> None:
        if table not in self._desk.scenario.tables:
            up_to_date(self._desk.scenario)
        self._reveal(table)
        self.site_tool.adding = table
        self._canvas.setMapTool(self.site_tool)
        self._desk.say(tr("Click the map where it is."))

    def edit_sites(self) -> None:
        self.site_tool.adding = ""
        self._canvas.setMapTool(self.site_tool)
        self._desk.say(tr("Click a site to edit it, drag to move it, right-click to delete it. Ctrl+Z undoes."))

    def import_sites(self) -> None:
        dialog = ImportDialog(self._desk.window, self._desk.scenario, self._desk.session.links)
        if run(dialog):
            self._reveal(dialog.kind.currentData())
            zoom_if_lost(self._canvas, self._desk.scenario.layer(dialog.kind.currentData()))
            self._desk.say(
                tr("Sites imported: {0}. Ctrl+Z undoes it.").format(dialog.imported), Qgis.MessageLevel.Success
            )
            if dialog.source is not None and dialog.source.warnings:
                self._desk.found.emit(list(dialog.source.warnings))
        elif isinstance(dialog.failure, InputError) and len(dialog.failure.findings) > 1:
            self._desk.found.emit(list(dialog.failure.findings))

    def cargo_and_vehicles(self) -> None:
        self._list(tr("Cargo and vehicles"), "cargo", "vehicle_types")

    def settings(self) -> None:
        run(SettingsDialog(self._desk.window, self._desk.scenario, self.project_start()))

    def shifts(self) -> None:
        self._list(tr("Shifts and daylight"), "shifts")

    def under_way(self) -> None:
        self._list(tr("Vehicles under way"), "vehicles", "aboard")

    def networks_and_closures(self) -> None:
        scenario = self._desk.scenario
        self._list(tr("Networks and closures"), "networks", "closures", "profile_rules")
        for row in list(scenario.rows("networks").values())[-1:]:
            if (layer := project_layer(row, scenario)) is not None:
                zoom_if_lost(self._canvas, layer)

    def draw_closure(self) -> None:
        self._canvas.setMapTool(self.closure_tool)
        self._desk.say(tr("Click around the area, or across the road. Right-click to end."))

    def check(self) -> None:
        held = snapshot(self._desk.project)

        def show(result: tuple[list[Finding], Any]) -> None:
            sketches.draw(self._desk.project, result[1])
            self._desk.found.emit(result[0])

        self._desk.in_background(
            tr("Check scenario"), lambda monitor: sketches.surveyed(lambda: held.read_raw(monitor), monitor), show
        )

    def clear_check(self) -> None:
        sketches.erase(self._desk.project, sketches.SURVEY)
        self._canvas.refresh()

    def suggest_ports(self) -> None:
        from ....core.prepare.port_suggestions import suggest_ports

        held = snapshot(self._desk.project)
        self._desk.in_background(
            tr("Suggest ports"), lambda monitor: suggest_ports(held.read(monitor), monitor), self._offer_ports
        )

    def _list(self, title: str, *tables: str) -> None:
        run(TablesDialog(self._desk.window, title, self._desk.scenario, tables, self._undo_actions))

    def _offer_ports(self, suggestions: list[PortSuggestion]) -> None:
        self.close_port_dialog()
        if not suggestions:
            self._desk.say(tr("No new port would connect any more need to supply."))
            return
        self.port_dialog = PortDialog(self._desk.iface, self._desk.scenario, suggestions)
        self.port_dialog.accepted.connect(partial(self._guarded, self._reveal, "ports"))
        self.port_dialog.show()

    def close_port_dialog(self) -> None:
        if self.port_dialog is not None:
            self.port_dialog.reject()
            self.port_dialog.deleteLater()
            self.port_dialog = None

    def _guarded(self, act: Callable[..., None], *values: Any) -> None:
        self._desk.guarded(lambda: act(*values))

    def _reveal(self, table: str) -> Any:
        """Ticks and selects its layer, so that the edit shows and QGIS's own tools go on from there."""
        layer = self._desk.scenario.layer(table)
        if node := self._desk.project.layerTreeRoot().findLayer(layer.id()):
            node.setItemVisibilityCheckedParentRecursive(True)
        if not is_unlisted(layer):
            self._desk.iface.setActiveLayer(layer)
        return layer

    def _add_site(self, table: str, place: QgsGeometry) -> None:
        shape = edits.shape_on(self._reveal(table), place, self._desk.project)
        edit_row(self._desk.window, self._desk.scenario, table, None, shape)

    def _move_site(self, table: str, number: int, place: QgsGeometry) -> None:
        layer = self._reveal(table)
        with edits.one_step(layer, tr("Move")):
            layer.changeGeometry(number, edits.shape_on(layer, place, self._desk.project))
            if table == "vehicles":
                edits.change(layer, number, {"site": None})

    def _open_site(self, table: str, number: int) -> None:
        self._reveal(table)
        edit_row(self._desk.window, self._desk.scenario, table, number)

    def _site_menu(self, table: str, number: int) -> None:
        menu = QMenu()
        edit, delete = menu.addAction(tr("Edit…")), menu.addAction(tr("Delete"))
        chosen = menu.exec(QCursor.pos())
        if chosen is edit:
            self._open_site(table, number)
        elif chosen is delete:
            layer = self._reveal(table)
            with edits.one_step(layer, tr("Delete")):
                layer.deleteFeature(number)

    def _close_area(self, area: QgsGeometry) -> None:
        run(MapDialog(self._desk.window, self._desk.scenario, "closures", area=area))
