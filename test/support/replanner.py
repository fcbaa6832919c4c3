"""Works the Re-plan tab as a planner would."""

from unittest.mock import patch

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QInputDialog

from relief_routes.ui.replan.dialogs import QuantitiesDialog, TimeDialog
from relief_routes.ui.replan.now_page import STOP, VEHICLE
from relief_routes.ui.replan.overlay import find_overlay
from relief_routes.ui.replan.tables import read_stops
from relief_routes.ui.scenario import find_scenario
from relief_routes.ui.scenario.store.whole_tables import read_tables
from support.desk import flush
from support.replanning import cargo_places


class Replanner:
    def __init__(self, desk):
        self.desk, self.tab, self.page = desk, desk.dock.replan, desk.dock.replan.now
        desk.choose(solver="auto", iterations=10, threads=1, time_limit=0)

    @property
    def file(self):
        return find_scenario(self.desk.project).path

    @property
    def tables(self):
        return read_tables(find_scenario(self.desk.project))

    @property
    def cargo(self):
        return cargo_places(self.tables)

    @property
    def changes(self):
        return self.tab.changes.toPlainText()

    def marks(self):
        """Of the map, by kind and name."""
        return {(row["kind"], row["name"]): row for row in find_overlay(self.desk.project).getFeatures()}

    def begin(self, time):
        """What the dialog complains of, if it stays open."""
        return self._answer(TimeDialog, lambda dialog: dialog.time.setText(time), self.desk.dock.progress.replan.click)

    def press(self, vehicle, button):
        self.page.select((VEHICLE, vehicle))
        getattr(self.page, button).click()
        flush()

    def late(self, vehicle, minutes):
        with patch.object(QInputDialog, "getInt", return_value=(minutes, True)):
            self.press(vehicle, "late")

    def stop(self, vehicle, site):
        done = read_stops(find_scenario(self.desk.project))
        return STOP, next(index for index, each in enumerate(done) if (each.vehicle, each.stop.site) == (vehicle, site))

    def is_ticked(self, stop):
        return self.page.item(stop).checkState(0) == Qt.CheckState.Checked

    def tick(self, stop, happened):
        self.page.item(stop).setCheckState(0, Qt.CheckState.Checked if happened else Qt.CheckState.Unchecked)
        flush()

    def set_quantities(self, subject, **quantities):
        def fill(dialog):
            for cargo, quantity in quantities.items():
                dialog.numbers[cargo].setValue(quantity)

        self.page.select(subject)
        return self._answer(QuantitiesDialog, fill, self.page.quantities.click)

    def undo(self):
        self.desk.plugin.commands.tools.session.history.undo()
        flush()

    def go_back(self):
        self.tab.back.click()
        flush()

    @staticmethod
    def _answer(kind, fill, ask):
        complaints = []

        def answer(dialog):
            fill(dialog)
            dialog.accept()
            complaints.append(dialog.complaint.text() if dialog.failure else "")

        with patch.object(kind, "exec", answer):
            ask()
        flush()
        return complaints[0] if complaints else None
