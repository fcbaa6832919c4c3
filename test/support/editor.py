"""Edits a scenario as a planner would: through its forms, its dialogs and its layers."""

import gc
import json

from qgis.core import QgsFeature, QgsGeometry, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication

from relief_routes.core.scenario.rows import Features, Row, Scenario
from relief_routes.core.scenario.schema import TABLES
from relief_routes.ui.scenario import find_scenario, snapshot
from relief_routes.ui.scenario.dialogs.details import Details
from relief_routes.ui.scenario.dialogs.rows import row_dialog
from relief_routes.ui.scenario.store import edits

ROAD = "LINESTRING (10 0, 10.1 0, 10.2 0)"  # each half is 11.132 km, or 11.132 minutes at 60 km/h


def wkb(wkt):
    return bytes(QgsGeometry.fromWkt(wkt).asWkb())


def small_scenario():
    """One road with a yard and a store at one end, and two villages along it."""

    def rows(columns, *records):
        return [Row(dict(zip(columns.split(), record))) for record in records]

    def sites(**longitudes):
        return [Row({"id": name, "note": name}, point=(east, 0.0)) for name, east in longitudes.items()]

    tables = {
        "depots": sites(Yard=10.0),
        "warehouses": sites(Store=10.0),
        "relief_centres": sites(School=10.0),
        "nodes": sites(Near=10.1, Far=10.2),
        "ports": [
            Row({"id": "Jetty", "refused_cargo": "People", "no_access": "Boat", "note": "Jetty"}, point=(10.2, 0))
        ],
        "cargo": rows(
            "id direction weight_kg volume_m3 note",
            ("Water", "delivery", 10, 0.01, "Water"),
            ("People", "pickup", 80, 0.5, "People"),
        ),
        "vehicle_types": rows(
            "id max_weight_kg max_volume_m3 speed_kmh travel networks note",
            ("Truck", 1000, 10, 60, "network", "Roads", "Truck"),
            ("Boat", 500, 5, 20, "straight", "", "Boat"),
        ),
        "fleets": rows("depot vehicle_type count", ("Yard", "Truck", 1)),
        "handling": rows(
            "vehicle_type cargo minutes_per_unit",
            ("Truck", "Water", 0.1),
            ("Truck", "People", 1),
            ("Boat", "People", 2),
        ),
        "quantities": rows(
            "site cargo quantity",
            ("Store", "Water", 50),
            ("School", "People", 9),
            ("Near", "Water", 5),
            ("Far", "Water", 7),
            ("Far", "People", 2),
        ),
        "networks": rows("id layer", ("Roads", "roads")),
    }
    return Scenario("Small", tables, {"Roads": Features("roads", [wkb(ROAD)], {"class": ["main"]})})


def scratch_layer(project, definition, *features, name="scratch"):
    """Each feature is a WKT, then its attributes."""
    layer = QgsVectorLayer(definition, name, "memory")
    for wkt, *values in features:
        feature = QgsFeature(layer.fields())
        feature.setAttributes(values)
        if wkt:
            feature.setGeometry(QgsGeometry.fromWkt(wkt))
        assert layer.dataProvider().addFeature(feature)
    project.addMapLayer(layer)
    return layer


def geojson(path, *features):
    """Each feature is a WKT and its properties."""
    shapes = [
        {"type": "Feature", "geometry": json.loads(QgsGeometry.fromWkt(wkt).asJson()), "properties": values}
        for wkt, values in features
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": shapes}), encoding="utf-8")
    return path


def answer(fill):
    """Hands the next modal dialog to `fill`, which must close it."""
    QTimer.singleShot(0, lambda: fill(QApplication.activeModalWidget()))


class Editor:
    def __init__(self, tools, qtbot):
        self.tools, self.project, self.qtbot = tools, tools.project, qtbot
        self.found, self._forms = [], []
        tools.found.connect(self.found.append)

    @property
    def scenario(self):
        return find_scenario(self.project)

    def read(self):
        return snapshot(self.project).read()

    def table(self, name):
        """A table of numbers by its keys, as a run would see it."""
        table = TABLES[name]
        return {tuple(row[part] for part in table.key): row[table.amount] for row in self.read().rows(name)}

    def row(self, table, name):
        return next(row for row in self.read().rows(table) if row["id"] == name)

    def number(self, table, name):
        return next(number for number, row in self.scenario.rows(table).items() if row["id"] == name)

    def change(self, table, name, **values):
        number = self.number(table, name)
        with edits.one_step(self.scenario.layer(table), "change"):
            edits.change(self.scenario.layer(table), number, values)

    def delete(self, table, name):
        with edits.one_step(self.scenario.layer(table), "delete"):
            self.scenario.layer(table).deleteFeature(self.number(table, name))

    def undo(self, table):
        self.scenario.layer(table).undoStack().undo()

    def press(self, name):
        """Undo or Redo, for the whole scenario. What went before it is an act by now."""
        self.end_act()
        self.tools.undo.actions[f"mAction{name}"].trigger()

    def end_act(self):
        QApplication.processEvents()

    def form(self, table, name=None, wkt="POINT (10.15 0)"):
        """The dialog of a row, or of a new one, and its grid of numbers."""
        shape = QgsGeometry.fromWkt(wkt) if self.scenario.layer(table).isSpatial() else None
        dialog = row_dialog(None, self.scenario, table, name and self.number(table, name), shape)
        self.qtbot.addWidget(dialog)
        self._forms.append(dialog)
        gc.collect()  # whatever QGIS holds of ours must survive it
        dialog.show()
        return dialog, dialog.findChild(Details)

    def click(self, name):
        self.tools.by_name[name].trigger()
        self.qtbot.waitUntil(lambda: not self.tools.worker.busy, timeout=120_000)
