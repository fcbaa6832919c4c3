"""The dock's views of a plan, and their ties to the map."""

import os
import time
from datetime import datetime, timedelta

import numpy as np
import pytest
from qgis.core import (
    QgsExpression,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsMapToPixel,
    QgsPointXY,
    QgsTemporalNavigationObject,
)
from qgis.PyQt.QtCore import QDateTime, QPointF, QSize, Qt, QUrl
from qgis.PyQt.QtGui import QColor

from relief_routes.core.report import handovers, positions, trace
from relief_routes.core.report.spans import DRIVE, HANDLE
from relief_routes.ui.results import motion
from relief_routes.ui.results.selection import Selection

START = datetime(2025, 3, 14, 6, 30)


@pytest.fixture
def gantt(solved):
    gantt = solved.views.timeline.gantt
    gantt.resize(1200, 900)
    gantt.grab()  # lays it out
    return gantt


def middle_of(gantt, row, activity):
    line = gantt.chart.lines[row]
    span = max((span for span in line.spans if span.activity == activity), key=lambda span: span.end - span.start)
    return (line.vehicle, span.stop), gantt.chart.bar(row, span.start, span.end).center()


def selected(desk, name, number):
    return {(row["vehicle"], row[number]) for row in desk.layer(name).selectedFeatures()}


def rendered(layers, extent, moment=None):
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(layers[0].crs())
    settings.setOutputSize(QSize(900, 700))
    settings.setExtent(extent)
    settings.setFlag(QgsMapSettings.Flag.DrawLabeling, False)
    if moment is not None:
        settings.setIsTemporal(True)
        settings.setTemporalRange(moment)
    context = QgsExpressionContext()
    context.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(context)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job.renderedImage(), QgsMapToPixel(settings.mapToPixel())


def test_the_chart_is_in_cascade_order_with_its_hand_overs_and_port_stocks(solved, gantt):
    chart, passed = gantt.chart, handovers(solved.workspace.shown.operation.problem, solved.plan)
    assert tuple(line.duration for line in chart.lines) == solved.plan.cascade
    assert {(link.giver, link.taker) for link in chart.links} == {(each.giver, each.taker) for each in passed}
    assert set(chart.stocks) == {each.port for each in passed}
    _, point = middle_of(gantt, 0, DRIVE)
    assert gantt.viewport().grab().toImage().pixelColor(point.toPoint()) == QColor(chart.lines[0].colour)
    port, (curve, *_) = next(iter(chart.stocks.items()))
    at_peak = gantt.describe(QPointF(chart.x(curve.times[curve.stock.argmax()]), chart.port_top(0) + 5))
    assert at_peak[0].startswith(port) and at_peak[1] == f"{round(curve.stock.max(), 1):g} {curve.cargo}"


def test_a_click_in_the_chart_selects_on_the_map(solved, gantt, qtbot):
    def click(point):
        qtbot.mouseClick(gantt.viewport(), Qt.MouseButton.LeftButton, pos=point.toPoint())
        return selected(solved, "Routes", "leg"), selected(solved, "Stops", "stop")

    leg, point = middle_of(gantt, 1, DRIVE)
    assert click(point) == ({leg}, set())
    stop, point = middle_of(gantt, 0, HANDLE)
    assert click(point) == (set(), {stop})
    assert gantt.describe(point)[0] == stop[0] and "oads " in " ".join(gantt.describe(point))
    legs, _ = click(QPointF(30, gantt.chart.row_top(2) + 3))
    assert legs == {(row["vehicle"], row["leg"]) for row in solved.rows("Routes") if row["rank"] == 3}
    qtbot.keyClick(gantt, Qt.Key.Key_Escape)
    assert not selected(solved, "Routes", "leg") and not gantt.selection


def test_selecting_on_the_map_selects_in_the_chart(solved, gantt):
    leg, handover, longest = solved.rows("Routes")[3], solved.rows("Ports")[0], solved.rows("Cascade")[0]
    solved.layer("Routes").selectByIds([leg.id()])
    assert gantt.selection == Selection(legs=frozenset([(leg["vehicle"], leg["leg"])]))
    solved.layer("Ports").selectByIds([handover.id()])
    assert gantt.selection.stops == {(handover[end], handover[f"{end}_stop"]) for end in ("giver", "taker")}
    solved.layer("Cascade").selectByIds([longest.id()])
    assert len(gantt.selection.stops) == longest["stops"] == len(selected(solved, "Stops", "stop"))


def test_zooming_the_chart_keeps_its_middle_and_clicks_still_land(gantt):
    middle = gantt.chart.minutes(gantt.viewport().width() / 2)
    gantt.zoom_by(4)
    assert gantt.chart.minutes(gantt.horizontalScrollBar().value() + gantt.viewport().width() / 2) == pytest.approx(
        middle, abs=2
    )
    call, point = middle_of(gantt, 0, DRIVE)
    line, span = gantt.chart.at(point)
    assert (line.vehicle, span.stop) == call


def test_a_node_picked_on_the_map_is_traced_through_two_ports_to_its_warehouse(solved):
    solved.table("nodes").selectByExpression("id = 'Cape Anvel'")
    view = solved.views.trace
    ways = [
        way
        for way in trace(solved.workspace.shown.operation.problem, solved.plan, "Cape Anvel")
        if way.cargo == "Water"
    ]
    assert view.sites.currentText() == "Cape Anvel" and all(len(way.rides) >= 3 for way in ways)
    assert all(site in view.page.toPlainText() for site in ("Marandu Store", *ways[0].sites))
    view.page.anchorClicked.emit(QUrl("#0"))
    assert "Cape Anvel" in {row["site"] for row in solved.layer("Stops").selectedFeatures()}


def test_vehicles_that_share_a_road_all_show_in_their_colours_with_arrows(solved):
    routes = solved.layer("Routes")
    image, _ = rendered([routes], routes.extent())
    pixels = image.constBits()
    pixels.setsize(image.sizeInBytes())
    seen = set(np.unique(np.frombuffer(pixels, np.uint32)).tolist())
    colours = {row["colour"] for row in solved.rows("Routes")}
    assert len(colours) == len(solved.plan.routes) and all(QColor(colour).rgba() in seen for colour in colours)
    categories = routes.renderer().categories()
    trucks = [each.symbol().symbolLayer(0).offset() for each in categories if each.value().startswith("Truck")]
    assert len(set(trucks)) == len(trucks) > 1
    assert all(each.symbol().symbolLayer(2).layerType() == "MarkerLine" for each in categories)


def test_a_selected_leg_stands_out_and_the_others_fade_until_it_is_let_go(solved):
    routes = solved.layer("Routes")

    def colours_in_full():
        image, _ = rendered([routes], routes.extent())
        pixels = image.constBits()
        pixels.setsize(image.sizeInBytes())
        seen = set(np.unique(np.frombuffer(pixels, np.uint32)).tolist())
        return {row["colour"] for row in solved.rows("Routes") if QColor(row["colour"]).rgba() in seen}

    leg = max(solved.rows("Routes"), key=lambda row: row.geometry().length())
    routes.selectByIds([leg.id()])
    assert colours_in_full() == {leg["colour"]}
    routes.removeSelection()
    assert len(colours_in_full()) == len(solved.plan.routes)


@pytest.fixture(params=["UTC", "Asia/Kolkata"])
def time_zone(request, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setitem(os.environ, "TZ", request.param)
        time.tzset()
        yield
    time.tzset()


def test_vehicles_move_under_the_temporal_controller(time_zone, solved, qgis_canvas):
    controller = QgsTemporalNavigationObject()
    qgis_canvas.setTemporalController(controller)
    solved.choose(start=QDateTime(START))
    solved.views.timeline.play.click()
    controller.pause()
    layer, result = solved.layer("Vehicles"), solved.workspace.shown
    colours = {row["vehicle"]: QColor(row["colour"]) for row in solved.rows("Vehicles")}
    assert layer.temporalProperties().isActive()
    assert solved.rows("Stops")[0]["arrive"].toPyDateTime() - START < timedelta(minutes=result.plan.makespan)
    for share in (0.1, 0.35, 0.7):
        controller.setCurrentFrameNumber(round(share * controller.totalFrameCount()))
        minutes = motion.minutes_shown(qgis_canvas, START)
        assert minutes == pytest.approx(share * result.plan.makespan, rel=0.1)
        image, to_pixels = rendered([layer], layer.extent().buffered(0.02), qgis_canvas.temporalRange())
        for vehicle, ((lon, lat),) in positions(result.operation, result.plan, [minutes]).items():
            pixel = to_pixels.transform(QgsPointXY(lon, lat)).toQPointF().toPoint()
            assert image.pixelColor(pixel) != QColor("white"), vehicle
        assert sum(
            image.pixelColor(x, y) in colours.values() for x in range(0, 900, 10) for y in range(0, 700, 10)
        ) < 5 * len(colours)
    controller.setNavigationMode(QgsTemporalNavigationObject.NavigationMode.NavigationOff)
    qgis_canvas.setTemporalController(None)


def test_a_comparison_names_what_was_changed(solved):
    solved.name_run("Before")
    solved.edit("fleets", "vehicle_type = 'Boat'", count=4)
    solved.edit("quantities", "site = 'Marandu Store' AND cargo = 'Water'", quantity=100)
    solved.move_the_flood()
    solved.optimize()
    solved.views.compare.others.activated.emit(0)
    text = solved.views.compare.page.toPlainText()
    for words in (
        "Before",
        "Run 2",
        "Selan Boatyard, Boat: Vehicles 3 → 4",
        "Closures: Flood was edited",
        "Water short",
    ):
        assert words in text
    assert "moved" not in text and "Networks" not in text


def test_names_stay_text_in_the_views_and_on_the_map(demo):
    name = "<b>O'Brien & {0} [% 1+1 %] ଓଡ଼ିଆ"
    demo.edit("quantities", "site = 'Gannet Light'", site=name, quantity=5000)
    demo.edit("nodes", "id = 'Gannet Light'", id=name, service="simultaneous")
    demo.optimize()
    demo.views.trace.trace_site(name)
    assert name in demo.views.summary.toPlainText() and demo.views.trace.sites.currentText() == name
    for layer in map(demo.layer, ("Routes", "Stops", "Ports", "Cascade", "Unserved")):
        context = layer.createExpressionContext()
        context.setFeature(next(layer.getFeatures()))
        tip = QgsExpression.replaceExpressionText(layer.mapTipTemplate(), context)
        assert len(tip) > 20 and not tip.startswith("[%"), layer.name()
    assert tip.startswith("&lt;b>O'Brien &amp; {0} [% 1+1 %] ଓଡ଼ିଆ: 4994 People")  # its one visit takes 6
