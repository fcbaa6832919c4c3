"""No layer or node comes or goes while QGIS is reading, clearing or saving a project, or removing a layer."""

from contextlib import contextmanager

import pytest
from qgis.PyQt.QtCore import QCoreApplication
from support.desk import flush

from relief_routes.ui.results.layers import find_layers
from relief_routes.ui.run.entries import SCOPE
from relief_routes.ui.scenario.store.layers import SKETCH


@contextmanager
def untouched_during(demo, signal):
    """Looks before and after the plugin's handlers, and lets timers fire there, as another plugin's dialog would."""
    project, seen = demo.project, []

    def look(*_):
        QCoreApplication.processEvents()
        seen.append((sorted(project.mapLayers()), project.layerTreeRoot().dump().count("\n")))

    demo.unload()
    signal.connect(look)
    demo.load()
    signal.connect(last := lambda *_: look())
    try:
        yield seen
    finally:
        signal.disconnect(look)
        signal.disconnect(last)
    assert seen and seen[::2] == seen[1::2]


def use_tool(demo, name):
    tools = demo.plugin.commands.tools
    tools.by_name[name].trigger()
    demo.until(lambda: not tools.worker.busy)


def sketches(demo):
    return [layer for layer in demo.project.mapLayers().values() if layer.customProperty(SKETCH)]


@pytest.mark.parametrize("mismatch", ["a layer was removed", "the runs are gone", "the runs are damaged"])
def test_a_reopened_project_is_put_in_order_only_once_it_has_been_read(solved, mismatch):
    project = solved.project
    with untouched_during(solved, project.readProject):
        use_tool(solved, "check")
        if mismatch == "a layer was removed":
            project.removeMapLayer(solved.layer("Stops").id())
        else:
            runs = project.readEntry(SCOPE, "runs")[0].replace('"frozen": "', '"frozen": "AAAA')
            project.writeEntry(SCOPE, "runs", runs if "damaged" in mismatch else "")
        assert sketches(solved) and project.write()
        solved.reopen()
    solved.until(lambda: not sketches(solved))
    flush()
    assert len(find_layers(project)) == (4 if mismatch == "a layer was removed" else 0)
    assert ("damaged" in solved.dock.notice.text()) == ("damaged" in mismatch)
    assert not project.isDirty() and project.write()


def test_suggested_ports_leave_after_the_table_that_is_being_removed(demo):
    demo.table("ports").startEditing()
    demo.table("ports").deleteFeature(next(demo.table("ports").getFeatures("id = 'Pelanu Jetty'")).id())
    use_tool(demo, "suggest_ports")
    demo.project.removeMapLayer(demo.table("depots").id())
    assert sketches(demo)
    flush()
    assert not sketches(demo)
