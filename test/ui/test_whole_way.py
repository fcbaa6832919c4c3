"""From an empty project to sheets, and back again from a moved folder."""

import shutil

import pytest
from qgis.PyQt.QtCore import QDateTime
from qgis.PyQt.QtGui import QColor
from support.coast import KM, enter_scenario


def minutes_to_store(desk):
    return min(row["arrive_min"] for row in desk.rows("Stops") if row["site"] == "Store")


def stop_symbol(desk):
    return desk.layer("Stops").renderer().rootRule().children()[0].symbol()


def contents(desk):
    names = ("Routes", "Stops", "Ports", "Cascade", "Vehicles")
    return {name: [(row.attributes(), row.geometry().asWkt()) for row in desk.rows(name)] for name in names}


def test_the_whole_way(desk, tmp_path):
    enter_scenario(desk.project, tmp_path / "job" / "coast.gpkg")
    desk.search_briefly()
    desk.choose(start=QDateTime(2025, 3, 14, 6, 0))
    first = desk.optimize()
    assert first.complete and {row["port"] for row in desk.rows("Ports")} == {"Quay"}
    assert minutes_to_store(desk) == pytest.approx(KM / 50 * 60)
    desk.name_run("Store inland")

    desk.edit("warehouses", "id = 'Store'", point=(0.075, 0.0))
    desk.until(lambda: "Out of date" in desk.dock.stale.text())
    second = desk.optimize()
    assert (
        second.complete and desk.dock.stale.isHidden() and minutes_to_store(desk) == pytest.approx(7.5 * KM / 50 * 60)
    )
    desk.name_run("Store by the coast")

    desk.views.compare.others.activated.emit(0)
    comparison = desk.views.compare.page.toPlainText()
    assert all(
        words in comparison for words in ("Store inland", "Store by the coast", "Warehouses: Store was moved")
    )

    desk.export(tmp_path / "job" / "sheets.html")
    sheets = (tmp_path / "job" / "sheets.html").read_text("utf-8")
    assert "Truck 1 (Yard)" in sheets and "2025-03-14 06:00" in sheets

    stop_symbol(desk).setColor(QColor("pink"))
    for layer in desk.project.mapLayers().values():
        assert not layer.isEditable() or layer.commitChanges()
    drawn = contents(desk)
    assert desk.project.write()
    desk.project.clear()
    assert desk.plan is None
    shutil.move(tmp_path / "job", tmp_path / "on a stick ଓଡ଼ିଆ")

    desk.reopen(tmp_path / "on a stick ଓଡ଼ିଆ" / "relief.qgz")
    assert desk.plan == second and contents(desk) == drawn
    assert desk.dock.stale.isHidden() and not desk.project.isDirty()
    assert stop_symbol(desk).color() == QColor("pink")
    desk.export(tmp_path / "again.html")
    assert (tmp_path / "again.html").read_text("utf-8") == sheets
    desk.dock.run_bar.runs.textActivated.emit("Store inland")
    assert desk.plan == first and "Out of date" in desk.dock.stale.text()
    assert desk.optimize().routes == second.routes
