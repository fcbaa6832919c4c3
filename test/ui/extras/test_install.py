"""The one-click install, with real pip on a folder of small wheels that stand for numba and highspy."""

import sys
from pathlib import PurePosixPath, PureWindowsPath

import numpy
import pytest
from support.wheels import write_wheel

from relief_routes.core.errors import Cancelled, ReliefError
from relief_routes.core.monitor import Monitor
from relief_routes.ui.extras import ExtrasPanel, activate, catalogue, deactivate, installer, interpreter, task
from relief_routes.ui.extras.catalogue import Extra

QUICK = Extra("quickstep", "quickstep", "import quickstep, lowlevel", "makes it quick.")
EXACT = Extra("exactly", "exactly", "import exactly", "makes it exact.")


@pytest.fixture
def wheels(tmp_path):
    """The newest quickstep wants a newer numpy, which is on offer too."""
    folder = tmp_path / "my wheels é"
    write_wheel(folder, "quickstep", "1.0", ["numpy>=1.20,<90", "lowlevel"], "import numpy")
    write_wheel(folder, "quickstep", "2.0", ["numpy>=99"])
    write_wheel(folder, "numpy", "99.0")
    write_wheel(folder, "lowlevel", "1.0")
    return folder


@pytest.fixture
def homes(tmp_path, monkeypatch):
    homes = tmp_path / "plugin" / "_extras", tmp_path / "profile" / "extras"
    monkeypatch.setattr(catalogue, "extras", lambda: (QUICK, EXACT))
    for module in (catalogue, task):
        monkeypatch.setattr(module, "homes", lambda: homes)
    yield homes
    deactivate()
    sys.modules.pop("quickstep", None)


@pytest.fixture
def panel(homes, qtbot):
    panel = ExtrasPanel()
    qtbot.addWidget(panel)
    panel.show()
    return panel


def test_it_installs_the_version_that_fits_and_brings_no_numpy(wheels, homes):
    path_before = list(sys.path)
    installer.install(QUICK, homes, wheels, Monitor())
    activate()
    import quickstep

    assert quickstep.version == "1.0" and quickstep.numpy is numpy
    assert [path.name for path in homes[0].iterdir()] == ["quickstep"]
    assert not list(homes[0].rglob("numpy*"))
    assert sys.path == [*path_before, str(homes[0] / "quickstep")]
    deactivate()
    assert sys.path == path_before


def test_it_falls_back_to_the_profile_when_the_plugin_folder_cannot_be_written(wheels, homes):
    homes[0].parent.write_text("A file in the way stops root too, as permissions would not.")
    installer.install(QUICK, homes, wheels, Monitor())
    activate()
    assert (homes[1] / "quickstep" / "lowlevel").is_dir()
    assert catalogue.missing() == [EXACT]


def test_a_package_that_does_not_load_is_not_kept(wheels, homes):
    write_wheel(wheels, "exactly", "1.0", code="raise ImportError('DLL load failed')")
    with pytest.raises(ReliefError, match="DLL load failed"):
        installer.install(EXACT, homes, wheels, Monitor())
    assert not list(homes[0].iterdir())


def test_a_cancel_ends_the_running_program_and_leaves_nothing(wheels, homes, tmp_path):
    started = tmp_path / "started"
    write_wheel(wheels, "exactly", "1.0", code=f"import time; open({str(started)!r}, 'w'); time.sleep(3600)")
    monitor = Monitor()
    monitor.cancelled = started.exists
    with pytest.raises(Cancelled):
        installer.install(EXACT, homes, wheels, monitor)
    assert not list(homes[0].iterdir())


def test_a_python_without_pip_runs_a_wheel_of_it(wheels, homes, monkeypatch):
    monkeypatch.setattr(installer, "find_spec", lambda name: None)
    installer.install(QUICK, homes, wheels, Monitor())
    assert (homes[0] / "quickstep" / "quickstep").is_dir()


def test_the_panel_installs_what_it_can_and_explains_the_rest(panel, wheels, qtbot):
    assert panel.benefits.text() == "quickstep makes it quick.\nexactly makes it exact."
    panel.install(wheels)
    assert panel.stop_button.isVisible() and not panel.install_button.isVisible()
    qtbot.waitUntil(lambda: panel.task is None, timeout=120_000)
    assert "quickstep is installed." in panel.outcome.text()
    assert "exactly was not installed: no wheel was found" in panel.outcome.text()
    assert panel.benefits.text() == "exactly makes it exact." and panel.install_button.isVisible()


def test_unloading_during_an_install_ends_its_task(panel, wheels, homes, qgis_app, qtbot):
    panel.install(wheels)
    panel.unload()
    qtbot.waitUntil(lambda: not qgis_app.taskManager().countActiveTasks(), timeout=120_000)
    assert not list(homes[0].glob("*"))


def test_the_panel_stays_hidden_when_nothing_is_missing(monkeypatch, qtbot):
    from qgis.PyQt.QtWidgets import QWidget

    monkeypatch.setattr(catalogue, "extras", lambda: (Extra("numpy", "numpy", "", ""),))
    dock = QWidget()
    qtbot.addWidget(dock)
    panel = ExtrasPanel(dock)
    dock.show()
    assert not panel.isVisible()


@pytest.mark.parametrize(("platform", "executable", "prefix", "python"), [
    ("win32", r"C:\OSGeo4W\bin\qgis-bin.exe", r"C:\OSGeo4W\apps\Python312", r"C:\OSGeo4W\apps\Python312\python.exe"),
    ("darwin", "/QGIS.app/Contents/MacOS/QGIS", "/QGIS.app/Contents/MacOS", "/QGIS.app/Contents/MacOS/bin/python3"),
    ("darwin", "/QGIS.app/Contents/MacOS/QGIS", "/QGIS.app/Contents/Frameworks", "/QGIS.app/Contents/MacOS/python"),
    ("linux", "/usr/bin/qgis.bin", "/usr", "/usr/bin/python3.12"),
])
def test_python_is_sought_where_each_installer_puts_it_and_qgis_is_never_started(platform, executable, prefix, python):
    path = PureWindowsPath if platform == "win32" else PurePosixPath
    found = interpreter.candidates(platform, path(executable), path(prefix), "3.12")
    assert path(python) in found and path(executable) not in found


def test_a_python_of_another_version_is_passed_over(tmp_path, monkeypatch):
    other = tmp_path / "python3"
    other.write_text("#!/bin/sh\necho cpython-27 linux-i686\n")
    other.chmod(0o755)
    monkeypatch.setattr(interpreter, "candidates", lambda *_: [tmp_path / "absent", other, sys.executable])
    assert interpreter.find_python(Monitor()) == sys.executable
