"""Hours, fuel, nights and an operation under way in the Gantt chart, the summary, the map's styles and the PDF."""

import pytest
from qgis.core import QgsExpression, QgsProject, QgsRenderContext
from qgis.PyQt.QtCore import QPointF
from support.long_day import BOAT, EARLIER, HELI, NOW, OPERATION, PLAN, SPARE, START, TRUCK

from relief_routes.core.export import Edition
from relief_routes.core.export.sheet import Sheet, Table
from relief_routes.core.report import Clock
from relief_routes.ui.results import pdf
from relief_routes.ui.results.gantt_painter import Inks
from relief_routes.ui.results.layers import add_result_layers
from relief_routes.ui.results.summary_view import SummaryView
from relief_routes.ui.results.timeline_view import TimelineView, key_of
from relief_routes.ui.results.trace_view import TraceView
from relief_routes.ui.run.frozen import Result

RESULT = Result(OPERATION, PLAN, {})


@pytest.fixture
def gantt(qtbot):
    view = TimelineView()
    qtbot.addWidget(view)
    view.gantt.show_result(RESULT, Clock(START))
    view.resize(1200, 600)
    view.grab()  # lays it out
    yield view.gantt


def on_bar(gantt, row, minutes):
    return gantt.chart.bar(row, minutes, minutes).center()


def test_a_vehicle_has_one_row_with_its_shifts_along_it(gantt):
    chart = gantt.chart
    assert [(row.name, len(row.lines), row.is_stuck) for row in chart.rows] == [
        (HELI, 2, False), (TRUCK, 1, False), (SPARE, 1, False), (BOAT, 1, True),
    ]
    assert [gantt.describe(on_bar(gantt, 0, minutes))[:2] for minutes in (70, 165, 1450)] == [
        [HELI, "Drives to North roof"], [HELI, "Refuels at Dome"], [f"{HELI}, shift 2", "Drives to Pier"],
    ]
    assert gantt.describe(QPointF(30, chart.row_top(3) + 3))[0] == BOAT


def test_the_axis_begins_now_and_draws_the_night_short(gantt):
    chart = gantt.chart
    assert chart.rows[0].nights == [(720, 1440)] and chart.minutes(chart.x(NOW)) == NOW and chart.x(NOW) < 10
    assert chart.x(1440) - chart.x(200) < 0.1 * chart.width
    assert all(chart.minutes(chart.x(minutes)) == pytest.approx(minutes) for minutes in (30, 100, 800, 1500, 1600))
    ticks = chart.ticks(60)
    assert min(ticks) >= NOW and max(ticks) > 1440 and not any(200 < minutes < 1440 for minutes in ticks)
    assert gantt.viewport().grab().toImage().pixelColor(on_bar(gantt, 0, 1100).toPoint()) == Inks(False).night


def test_windows_and_lateness_are_drawn_named_in_the_key_and_told(gantt):
    under_the_bar = on_bar(gantt, 1, 112).toPoint()
    under_the_bar.setY(round(gantt.chart.bar(1, 0, 0).bottom() + 2))
    assert gantt.viewport().grab().toImage().pixelColor(under_the_bar) == Inks(False).alarm
    assert {"Late", "Opens", "Due", "Closes", "Refuelling", "Off shift"} <= set(key_of(gantt.chart).values())
    told = gantt.describe(on_bar(gantt, 1, 112))
    assert told[3:] == ["Unloads 4 Water", "Does 1 Tree", "Due 07:40", "Late by 19 min"]
    assert gantt.describe(on_bar(gantt, 0, 90))[-3:] == ["Opens 07:40", "Due 08:20", "Closes 08:30"]


def test_the_summary_leads_with_the_stuck_and_has_no_percentage(qtbot):
    view = SummaryView()
    qtbot.addWidget(view)
    view.show_result(RESULT, Clock(START))
    said = view.toPlainText()
    order = ["Stuck: Boat", "Stranded: 1 People", "Not brought to safety: 6 People", "Longest ride", "3 outranks 1"]
    assert said.startswith(order[0]) and sorted(order, key=said.index) == order and "%" not in said


def test_a_trace_tells_of_a_task_and_of_the_stranded(qtbot):
    view = TraceView()
    qtbot.addWidget(view)
    view.show_result(RESULT, Clock(START))
    for site, words in (("New camp", f"{TRUCK} does 1 Tree, from 07:25."), ("Pontoon", "1 People stranded.")):
        view.trace_site(site)
        assert words in view.page.toPlainText()


def test_the_map_marks_and_tells_of_lateness_fuel_and_the_stranded(qgis_app):
    project = QgsProject()
    layers = add_result_layers(project, OPERATION, PLAN, START)

    def tips(layer):
        context = layer.createExpressionContext()
        for feature in layer.getFeatures():
            context.setFeature(feature)
            yield QgsExpression.replaceExpressionText(layer.mapTipTemplate(), context)

    assert {
        f"{TRUCK}: #1 07:25 New camp ↓ 4 Water, does 1 Tree, due 07:40, 19 min late",
        f"{HELI}: #1 07:25 North roof ↑ 6 People, waits 15 min, opens 07:40, due 08:20, closes 08:30",
        f"{HELI}: #3 08:33 Dome, refuels",
    } <= set(tips(layers["Stops"]))
    assert list(tips(layers["Unserved"]))[1:3] == [
        f"Pontoon: 2 People, aboard {BOAT}. It has no way to a relief centre.",
        "Nook: 3 People, priority 1 (3 outranks 1). No vehicle reaches it.",
    ]
    stops, context = layers["Stops"], QgsRenderContext()
    context.setExpressionContext(stops.createExpressionContext())
    renderer = stops.renderer().clone()
    renderer.startRender(context, stops.fields())
    marks = {}
    for feature in stops.getFeatures():
        context.expressionContext().setFeature(feature)
        marks[feature["site"]] = len(renderer.symbolsForFeature(feature, context))
    renderer.stopRender(context)
    assert {site for site, count in marks.items() if count == 2} == {"New camp", "Dome"} and min(marks.values()) == 1


def test_the_pdf_of_the_changed_drivers_has_a_page_for_each_day(qgis_app, tmp_path):
    pdf.write_pdf(OPERATION, PLAN, tmp_path / "changed.pdf", edition=Edition("Run 4", EARLIER, changed_only=True))
    assert (tmp_path / "changed.pdf").read_bytes().count(b"/Type /Page\n") == 4


def test_the_end_of_a_page_parts_no_stop_from_its_notes(qgis_app, tmp_path, monkeypatch):
    rows = [(str(number), "Camp", "\n".join(["note"] * (2 + number % 5))) for number in range(60)]
    table = Table("Van", ("Stop", "Place", "Notes"), rows, (10, 40, 50), marked=frozenset([3, 40]))
    monkeypatch.setattr(pdf, "sheets", lambda *_: [Sheet("driver", "Van", "#000000", [("Route", "long")], [table])])
    printed, lay_out = [], pdf._laid_out
    monkeypatch.setattr(pdf, "_laid_out", lambda sheet, *more: printed.append(sheet) or lay_out(sheet, *more))
    pdf.write_pdf(OPERATION, PLAN, tmp_path / "van.pdf")
    parts = printed[-1].tables
    assert len(parts) > 1 and [row for part in parts for row in part.rows] == rows
    assert [row[0] for part in parts for place, row in enumerate(part.rows) if place in part.marked] == ["3", "40"]
