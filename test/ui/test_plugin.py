"""The two actions in real QGIS, and what loading and unloading leave behind."""

import gc
import sys
import weakref

import pytest
from qgis.core import QgsApplication, QgsGeometry, QgsPointXY
from qgis.PyQt.QtCore import QCoreApplication, QObject, QTranslator
from qgis.PyQt.QtWidgets import QAbstractButton, QApplication, QLabel
from support.coast import enter_scenario
from support.desk import flush

import relief_routes
from relief_routes.core.prepare.operation import prepare
from relief_routes.core.report import cargo_text
from relief_routes.core.rules.check import check_plan
from relief_routes.ui.results.layers import find_group
from relief_routes.ui.scenario import snapshot

METRE = 1 / 111_000


def merged(project, name):
    (layer,) = project.mapLayersByName(name)
    return QgsGeometry.unaryUnion([feature.geometry() for feature in layer.getFeatures()])


def test_two_clicks_give_a_checked_plan_with_the_default_settings(desk):
    desk.click("Load demo scenario")
    desk.click("Optimize relief routes")
    assert desk.workspace.worker.busy and QApplication.activeModalWidget() is None
    assert not desk.dock.isHidden()
    desk.wait()

    assert desk.plan.complete and desk.plan.search["solver"] == "auto"
    assert check_plan(prepare(snapshot(desk.project).read()).problem, desk.plan) == []
    assert [node.name() for node in find_group(desk.project).children()] == ["Ports", "Stops", "Routes", "Cascade"]
    summary = desk.views.summary.toPlainText()
    assert all(words in summary for words in ("All need is served", "Lower bound", desk.plan.bottleneck or "?!"))


def test_stops_ports_and_cascade_hold_the_plan(solved):
    plan, operation = solved.plan, solved.workspace.shown.operation
    stops = {(row["vehicle"], row["stop"]): row for row in solved.rows("Stops")}
    assert len(stops) == sum(len(route.stops) for route in plan.routes)
    for route in plan.routes:
        for number, stop in enumerate(route.stops, 1):
            row = stops[route.label, number]
            assert (row["site"], row["arrive_min"], row["depart_min"]) == (stop.site, stop.arrival, stop.departure)
            assert (row["load"], row["unload"]) == (cargo_text(stop.load), cargo_text(stop.load, -1))
            assert row.geometry().asPoint() == QgsPointXY(*operation.point(stop.site))

    ports = {row["id"] for row in solved.table("ports").getFeatures()}
    taken = [
        q for route in plan.routes for stop in route.stops if stop.site in ports for q in stop.load.values() if q > 0
    ]
    assert sum(row["quantity"] for row in solved.rows("Ports")) == sum(taken) > 0
    assert all(stops[row["taker"], row["taker_stop"]]["site"] == row["port"] for row in solved.rows("Ports"))
    assert [(row["rank"], row["duration_min"]) for row in solved.rows("Cascade")] == list(enumerate(plan.cascade, 1))


def test_trucks_are_drawn_along_the_roads_and_out_of_the_flood(solved):
    roads, flood = merged(solved.project, "Roads").buffer(2 * METRE, 2), merged(solved.project, "Flood")
    legs = [row.geometry() for row in solved.rows("Routes") if row["vehicle_type"] == "Truck"]
    assert max(leg.constGet().nCoordinates() for leg in legs) > 10
    assert sum(leg.intersection(roads).length() for leg in legs) > 0.97 * sum(leg.length() for leg in legs)
    assert not any(leg.intersects(flood.buffer(-2 * METRE, 2)) for leg in legs)


def test_a_warehouse_that_was_just_moved_counts_before_it_is_saved(demo):
    elsewhere = next(demo.table("nodes").getFeatures("id = 'Korvan'")).geometry().asPoint()
    demo.edit("warehouses", "id = 'Marandu Store'", point=(elsewhere.x(), elsewhere.y()))
    demo.optimize()
    assert {row.geometry().asPoint() for row in demo.rows("Stops") if row["site"] == "Marandu Store"} == {elsewhere}


def test_with_stock_seven_short_the_map_and_summary_mark_seven(demo):
    nodes = {row["id"] for row in demo.table("nodes").getFeatures()}
    need = sum(
        row["quantity"] for row in demo.table("quantities").getFeatures("cargo = 'Water'") if row["site"] in nodes
    )
    stock = demo.edit("quantities", "site = 'Marandu Store' AND cargo = 'Water'", quantity=need - 7)
    demo.optimize()
    marked, text = demo.rows("Unserved"), demo.views.summary.toPlainText()
    assert sum(row["quantity"] for row in marked) == 7 and {row["cause"] for row in marked} == {"stock"}
    assert all(row["site"] in text and row["reason"] in text and row.hasGeometry() for row in marked)

    stock.rollBack()
    demo.optimize()
    assert not demo.project.mapLayersByName("Unserved")


def test_without_a_scenario_the_dock_says_what_to_do(desk):
    desk.click("Optimize relief routes")
    assert not desk.workspace.worker.busy
    assert "no scenario" in desk.dock.notice.text() and "load the demo" in desk.views.summary.toPlainText()


def test_bad_input_is_listed_together_and_the_last_plan_stays(solved):
    before = solved.plan
    solved.edit("quantities", "site = 'Korvan'", quantity=-1)
    solved.click("Optimize relief routes")
    solved.wait()
    assert solved.dock.tabs.currentWidget() is solved.dock.problems
    assert [finding.table for finding in solved.dock.problems.findings if not finding.warning] == ["quantities"] * 2
    assert solved.plan is before and "Out of date" in solved.dock.stale.text()


def test_processing_alone_needs_no_window(project):
    plugin, registry = relief_routes.classFactory(None), QgsApplication.processingRegistry()
    before = len(registry.providers())
    plugin.initProcessing()
    assert len(registry.providers()) == before + 1
    plugin.unload()
    assert len(registry.providers()) == before


def test_unloading_leaves_nothing_behind(desk):
    def census():
        flush()
        gc.collect()
        flush()
        project = desk.project
        return (
            len(desk.iface.mainWindow().findChildren(QObject)), len(QApplication.allWidgets()),
            len(QgsApplication.processingRegistry().providers()), sys.getswitchinterval(),
            [project.receivers(signal) for signal in (project.cleared, project.readProject, project.layersAdded)],
        )

    def use():
        desk.click("Load demo scenario")
        desk.search_briefly()
        desk.optimize()
        workspace = weakref.ref(desk.workspace)
        desk.unload()
        desk.project.clear()
        desk.iface._mock_methods.clear()  # the stand-in for QGIS remembers each call's arguments
        return workspace

    use()  # QGIS makes some of its own parts on first use
    before = census()
    desk.load()
    workspace = use()
    assert census() == before
    assert workspace() is None


def test_a_plugin_loaded_later_finds_the_plan_in_the_project(solved):
    plan = solved.plan
    solved.unload()
    solved.load()
    assert solved.plan == plan and len(solved.rows("Cascade")) == len(plan.routes)


@pytest.fixture
def bracketed(qgis_app):
    class Brackets(QTranslator):
        def translate(self, context, text, *rest):
            return f"[{text}]" if context == "ReliefRoutes" else None

    translator = Brackets()
    QCoreApplication.installTranslator(translator)
    yield
    QCoreApplication.removeTranslator(translator)


def test_every_label_in_the_dock_and_menu_goes_through_translation(bracketed, desk):
    widgets = [*desk.dock.widget().findChildren(QLabel), *desk.dock.widget().findChildren(QAbstractButton)]
    texts = [part.text() for part in (*widgets, *desk.plugin.commands.actions)]
    texts += [desk.dock.tabs.tabText(index) for index in range(desk.dock.tabs.count())]
    assert len(texts) > 30 and [text for text in texts if text and "[" not in text] == []


def test_the_exact_solver_shows_its_gap_and_says_for_how_many_levels(desk, tmp_path, monkeypatch):
    pytest.importorskip("highspy")
    enter_scenario(desk.project, tmp_path / "job" / "coast.gpkg")
    desk.edit("quantities", "cargo = 'Water' AND site != 'Store'", quantity=10)
    desk.choose(solver="milp", backend="highs", levels=2, cold=True)
    with desk.held_at(monkeypatch, "gap") as reached:
        assert reached, desk.dock.notice.text()
        desk.until(lambda: "gap" in desk.dock.progress.stage.text())
    desk.wait()
    assert desk.plan.exact.proven and "Proven best for 2 level" in desk.views.summary.toPlainText()
