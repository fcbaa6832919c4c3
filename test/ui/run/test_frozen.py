"""Runs that use more than release 1.0 had, and runs of a later release."""

import base64
import json
import zlib
from pathlib import Path

import pytest
from qgis.PyQt.QtGui import QShowEvent
from qgis.PyQt.QtWidgets import QTextEdit
from support.under_way import OPERATION, PLAN

from relief_routes.core.scenario.rows import Scenario
from relief_routes.ui.run.entries import SCOPE
from relief_routes.ui.run.frozen import freeze, thaw
from relief_routes.ui.run.history import History, KeptRun

SAVED_BY_1_0 = json.loads(Path(__file__).with_name("runs_v1.json").read_bytes())["runs"][0]["frozen"]


def unpacked(frozen):
    return json.loads(zlib.decompress(base64.b64decode(frozen)))


def shown_text(view):
    return " ".join(page.toPlainText() for page in (view, *view.findChildren(QTextEdit)) if isinstance(page, QTextEdit))


def keep(desk, *frozen):
    history = History(desk.project)
    for each in frozen:
        history.add(KeptRun("digest", each, PLAN.makespan, 1.0, 1))
    desk.project.write()
    desk.reopen()


def test_a_run_of_release_1_0_loses_nothing():
    result = thaw(SAVED_BY_1_0)
    before, after = unpacked(SAVED_BY_1_0), unpacked(freeze(result.operation, result.plan, result.operation.scenario))
    assert after["problem"].items() >= before["problem"].items()
    for part in ("name", "points", "paths"):
        assert after[part] == before[part]
    assert after["tables"].items() >= before["tables"].items() and after["plan"]["routes"] == before["plan"]["routes"]


def test_the_dock_shows_a_run_that_starts_away_and_loaded(desk, tmp_path):
    keep(desk, SAVED_BY_1_0, freeze(OPERATION, PLAN, Scenario("Under way", {})))
    assert desk.plan == PLAN and desk.dock.notice.text() == ""
    assert [(leg["from_site"], leg["aboard"]) for leg in desk.rows("Routes") if leg["leg"] == 1] == [
        ("D", ""), ("W", "4 water"),
    ]
    assert [(stop["site"], stop["depart_min"]) for stop in desk.rows("Stops")][2:] == [("P", 37), ("N", 73)]
    views = desk.views
    views.timeline.gantt.resize(1200, 900)
    views.timeline.gantt.grab()  # lays it out
    assert [line.spans[-1].end for line in views.timeline.gantt.chart.lines] == list(PLAN.cascade)
    views.trace.trace_site("N")
    assert "9 of 9" in shown_text(views.summary) and "van 1 (D), shift 2" in shown_text(views.trace)
    views.compare.showEvent(QShowEvent())
    assert "Run 1" in shown_text(views.compare)
    desk.export(tmp_path / "sheets.html")
    assert "Aboard: 4 water" in (tmp_path / "sheets.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("change", [
    lambda run: run["problem"].update(tides=[1]),
    lambda run: run["problem"]["vehicles"][0].append({"curfew": 5}),
    lambda run: run["plan"].update(version=99),
    lambda run: run["tables"].update(permits=[[{"day": 1}, 1, None]]),
    lambda run: run["tables"]["nodes"][0][0].update(height_m=2),
], ids=["problem", "vehicle", "plan", "table", "column"])
def test_a_run_that_uses_something_unknown_is_refused_as_newer_and_kept(desk, change):
    run = unpacked(SAVED_BY_1_0)
    change(run)
    newer = base64.b64encode(zlib.compress(json.dumps(run).encode())).decode()
    keep(desk, SAVED_BY_1_0, newer)
    assert desk.plan is None and "from a newer Relief Routes" in desk.dock.notice.text()
    desk.dock.run_bar.runs.textActivated.emit("Run 1")
    assert desk.plan == thaw(SAVED_BY_1_0).plan and newer in desk.project.readEntry(SCOPE, "runs")[0]
