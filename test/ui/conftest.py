"""Fixtures for tests in real QGIS. Where there is no QGIS, this folder is not collected."""

from importlib.util import find_spec

import pytest

if find_spec("qgis") is None or find_spec("pytest_qgis") is None:
    collect_ignore_glob = ["*"]


@pytest.fixture
def project(qgis_new_project):
    """The application's project, empty before and after the test."""
    yield qgis_new_project
    for layer in qgis_new_project.mapLayers().values():
        if layer.isEditable():
            layer.rollBack()
    qgis_new_project.clear()


@pytest.fixture(autouse=True)
def stuck_dialogs(qgis_app):
    """Closes a modal dialog that nothing answers, and fails the test instead of hanging it."""
    from qgis.PyQt.QtCore import QTimer

    waiting, stuck = [None], []

    def look():
        dialog = qgis_app.activeModalWidget()
        if dialog is not None and dialog is waiting[0]:
            stuck.append(dialog.windowTitle())
            dialog.close()
        waiting[0] = dialog

    timer = QTimer(interval=10_000, timeout=look)
    timer.start()
    yield
    timer.stop()
    assert not stuck, f"Nothing answered these dialogs: {stuck}"


@pytest.fixture
def desk(project, qgis_iface, qtbot, tmp_path):
    """The loaded plugin, in a project that lives in a temporary folder."""
    from support.desk import Desk

    (tmp_path / "job").mkdir()
    project.setFileName(str(tmp_path / "job" / "relief.qgz"))
    desk = Desk(qgis_iface, qtbot)
    yield desk
    desk.unload()
    desk.wait_for_tasks()


@pytest.fixture
def demo(desk):
    """The plugin with the demo loaded, set to search briefly."""
    desk.click("Load demo scenario")
    desk.search_briefly()
    return desk


@pytest.fixture
def solved(demo):
    demo.optimize()
    return demo
