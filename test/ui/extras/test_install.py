"""The one-click install, with real pip on a folder of small wheels that stand for numba and highspy."""

import sys
from contextlib import suppress
from pathlib import PurePosixPath, PureWindowsPath

import numpy
import pytest
from support.wheels import write_wheel

from relief_routes.core.base import packages
from relief_routes.core.base.errors import Cancelled, ReliefError
from relief_routes.core.base.packages import Package, Unusable
from relief_routes.core.model.monitor import Monitor
from relief_routes.ui.extras import ExtrasPanel, activate, catalogue, deactivate, installer, interpreter, safety
from relief_routes.ui.extras import home as homes
from relief_routes.ui.extras.catalogue import Extra

QUICK = Package("quickstep", (1, 0), "import quickstep, lowlevel")
EXACT = Package("exactly", (1, 0), "import exactly")
CRASH = "import os, signal; os.kill(os.getpid(), signal.SIGKILL)"


@pytest.fixture
def wheels(tmp_path):
    """The newest quickstep wants a newer numpy, which is on offer too."""
    folder = tmp_path / "my wheels é"
    write_wheel(folder, "quickstep", "1.0", ["numpy>=1.20,<90", "lowlevel", "setuptools"], "import numpy")
    write_wheel(folder, "quickstep", "2.0", ["numpy>=99"])
    write_wheel(folder, "numpy", "99.0")
    write_wheel(folder, "lowlevel", "1.0")
    return folder


@pytest.fixture
def home(tmp_path, monkeypatch):
    offered = Extra(QUICK, "It is quick."), Extra(EXACT, "It is exact.")
    monkeypatch.setattr(catalogue, "extras", lambda: offered)
    monkeypatch.setattr(homes, "folder", lambda: tmp_path / "profile" / "extras")
    monkeypatch.setattr(homes, "IN_PLUGIN", tmp_path / "plugin" / "_extras")
    yield homes.folder()
    deactivate()
    forget_all()


@pytest.fixture
def notarised(monkeypatch):
    monkeypatch.setattr(safety, "is_hardened", lambda: True)


def forget_all():
    for package in (QUICK, EXACT):
        packages.forget(package)
    for name in ("quickstep", "lowlevel", "exactly"):
        sys.modules.pop(name, None)


def restart():
    deactivate()
    forget_all()
    activate()


def lay(file, text=""):
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(text)


def faults():
    return [lack.fault for lack in catalogue.missing(needed=False)]


def click_install(panel, wheels, qtbot):
    panel.install(wheels)
    qtbot.waitUntil(lambda: panel.task is None, timeout=120_000)
    return panel.outcome.text()


@pytest.fixture
def panel(home, qtbot):
    panel = ExtrasPanel()
    qtbot.addWidget(panel)
    panel.show()
    return panel


def test_it_installs_the_version_that_fits_and_brings_no_numpy(wheels, home):
    path_before = list(sys.path)
    installer.install(QUICK, home, wheels, Monitor())
    activate()
    import quickstep

    assert quickstep.version == "1.0" and quickstep.numpy is numpy
    assert [path.name for path in home.iterdir()] == ["quickstep"]
    assert not list(home.rglob("numpy*")) and not list(home.rglob("setuptools*"))
    assert sys.path == [str(home / "quickstep"), *path_before]
    deactivate()
    assert sys.path == path_before


def test_a_profile_that_cannot_be_written_is_named(wheels, home):
    home.parent.write_text("A file in the way stops root too, as permissions would not.")
    with pytest.raises(ReliefError, match="cannot be written: .*profile"):
        installer.install(QUICK, home, wheels, Monitor())


def test_what_release_1_put_in_the_profile_still_loads(home):
    lay(home / "exactly" / "exactly" / "__init__.py", "answer = 42")
    restart()
    assert packages.load(EXACT).answer == 42


def test_what_an_upgrade_leaves_in_the_plugin_folder_is_not_imported(home, tmp_path, monkeypatch):
    ruin = tmp_path / "plugin" / "_extras" / "py312-win-amd64-np1.26" / "exactly"
    lay(ruin / "exactly" / "_core.pyd")
    monkeypatch.syspath_prepend(ruin)
    assert "exactly is damaged" in faults()
    activate()
    assert "exactly is not installed" in faults()


@pytest.mark.parametrize(("file", "code", "fault"), [
    ("_core.pyd", "", "exactly is damaged"),
    ("__init__.py", "raise OSError('DLL load failed')", "exactly does not load (DLL load failed)"),
])
def test_a_broken_one_is_repaired_without_touching_its_files(file, code, fault, panel, wheels, home, qtbot):
    locked = home / "exactly" / "exactly" / file
    lay(locked, code)
    activate()
    panel.refresh()
    assert packages.fault(EXACT) == fault
    with suppress(OSError):
        __import__("exactly")
    assert f"{fault}. It is exact." in panel.benefits.text()
    write_wheel(wheels, "exactly", "1.5")
    assert "exactly is installed." in click_install(panel, wheels, qtbot)
    assert packages.load(EXACT).version == "1.5" and locked.exists()
    restart()
    assert packages.load(EXACT).version == "1.5" and not locked.exists()


def test_one_that_qgis_ships_too_old_is_replaced_after_a_restart(panel, wheels, tmp_path, qtbot, monkeypatch):
    lay(tmp_path / "site" / "exactly" / "__init__.py", "__version__ = '0.9.1'")
    monkeypatch.syspath_prepend(tmp_path / "site")
    assert packages.fault(EXACT) == "exactly is too old (0.9.1)"
    write_wheel(wheels, "exactly", "1.5")
    assert "exactly is installed. Restart QGIS to use it." in click_install(panel, wheels, qtbot)
    assert not panel.install_button.isVisible()
    restart()
    assert packages.load(EXACT).version == "1.5"


def test_a_package_that_crashes_its_trial_is_not_kept(wheels, home):
    write_wheel(wheels, "exactly", "1.0", code=CRASH)
    with pytest.raises(Unusable, match="exactly crashed"):
        installer.install(EXACT, home, wheels, Monitor())
    assert not list(home.iterdir())


@pytest.mark.skipif(sys.platform != "linux", reason="only there is QGIS started for the trial")
def test_a_numba_that_crashes_only_after_qgis_has_started_is_never_imported(home, monkeypatch):
    monkeypatch.setattr(safety, "NUMBA", EXACT)
    code = f"import sys\nif 'qgis.core' in sys.modules and sys.modules['qgis.core'].QgsApplication.instance(): {CRASH}"
    lay(home / "exactly" / "exactly" / "__init__.py", code)
    for _ in range(2):
        restart()
        assert packages.fault(EXACT) == "exactly crashed when it was tried with this QGIS"
        assert packages.fault(EXACT) in faults()


def test_a_first_load_that_never_ended_is_not_repeated_until_a_new_install(wheels, home):
    keep_notes = f"import shutil; shutil.copytree({str(home)!r}, {str(home.with_name('then'))!r})"
    lay(home / "exactly" / "exactly" / "__init__.py", keep_notes)
    activate()
    packages.load(EXACT)
    (note,) = home.with_name("then").glob("*.trial")
    note.replace(home / note.name)  # as a crash would have left it
    restart()
    assert "crashed" in packages.fault(EXACT) and "exactly" not in sys.modules
    write_wheel(wheels, "exactly", "1.5")
    installer.install(EXACT, home, wheels, Monitor())
    restart()
    assert packages.load(EXACT).version == "1.5"


@pytest.mark.parametrize(("answer", "code", "hardened"), [
    ("CodeDirectory v=20500 size=39408 flags=0x10000(runtime) hashes=1226+7", 0, True),
    ("CodeDirectory v=20200 size=3694 flags=0x0(none) hashes=110+3", 0, False),
    ("QGIS: code object is not signed at all", 1, False),
    ("an answer that we do not know", 0, True),
    ("QGIS: No such file or directory", 1, True),
])
def test_qgis_on_macos_counts_as_notarised_unless_its_signature_shows_otherwise(
    answer, code, hardened, tmp_path, monkeypatch
):
    lay(tmp_path / "codesign", f"#!/bin/sh\necho '{answer}' >&2\nexit {code}\n")
    (tmp_path / "codesign").chmod(0o755)
    with monkeypatch.context() as patch:
        patch.setattr(safety, "CODESIGN", str(tmp_path / "codesign"))
        patch.setattr(sys, "platform", "darwin")
        assert safety.is_hardened.__wrapped__() == hardened


def test_a_notarised_qgis_neither_loads_nor_offers_numba_and_says_why(notarised, panel, home, monkeypatch):
    monkeypatch.setattr(safety, "NUMBA", EXACT)
    lay(home / "exactly" / "exactly" / "__init__.py")
    activate()
    assert "notarised" in packages.fault(EXACT) and "exactly" not in sys.modules
    assert "numba is not used" in panel.benefits.text() and "untested" in panel.benefits.text()
    assert [lack.extra.package for lack in catalogue.missing(needed=False) if lack.curable] == [QUICK]


@pytest.mark.parametrize(("refused", "outcome"), [
    ("'pytest' not in sys.modules", "exactly is installed."), ("True", "exactly was downloaded, but"),
])
def test_a_notarised_qgis_itself_tries_what_its_python_refuses(refused, outcome, notarised, panel, wheels, qtbot):
    code = f"import sys\nif {refused}: raise ImportError('code signature not valid for use in process')"
    write_wheel(wheels, "exactly", "1.0", code=code)
    assert outcome in click_install(panel, wheels, qtbot)


def test_a_package_that_does_not_load_is_not_kept(wheels, home):
    write_wheel(wheels, "exactly", "1.0", code="raise ImportError('DLL load failed')")
    with pytest.raises(ReliefError, match="DLL load failed"):
        installer.install(EXACT, home, wheels, Monitor())
    assert not list(home.iterdir())


def test_a_cancel_ends_the_running_program_and_leaves_nothing(wheels, home, tmp_path):
    started = tmp_path / "started"
    write_wheel(wheels, "exactly", "1.0", code=f"import time; open({str(started)!r}, 'w'); time.sleep(3600)")
    monitor = Monitor()
    monitor.cancelled = started.exists
    with pytest.raises(Cancelled):
        installer.install(EXACT, home, wheels, monitor)
    assert not list(home.iterdir())


def test_a_python_without_pip_runs_a_wheel_of_it(wheels, home, monkeypatch):
    monkeypatch.setattr(installer, "find_spec", lambda name: None)
    installer.install(QUICK, home, wheels, Monitor())
    assert (home / "quickstep" / "quickstep").is_dir()


def test_the_panel_installs_what_it_can_and_explains_the_rest(panel, wheels, qtbot):
    assert panel.benefits.text() == "quickstep is not installed. It is quick.\nexactly is not installed. It is exact."
    panel.install(wheels)
    assert panel.stop_button.isVisible() and not panel.install_button.isVisible()
    qtbot.waitUntil(lambda: panel.task is None, timeout=120_000)
    assert "quickstep is installed." in panel.outcome.text()
    assert "exactly was not installed: no wheel was found" in panel.outcome.text()
    assert panel.benefits.text() == "exactly is not installed. It is exact." and panel.install_button.isVisible()


def test_unloading_during_an_install_ends_its_task(panel, wheels, home, qgis_app, qtbot):
    panel.install(wheels)
    panel.unload()
    qtbot.waitUntil(lambda: not qgis_app.taskManager().countActiveTasks(), timeout=120_000)
    assert not list(home.glob("*"))


def test_the_panel_stays_hidden_when_nothing_is_missing(monkeypatch, qtbot):
    from qgis.PyQt.QtWidgets import QWidget

    monkeypatch.setattr(catalogue, "extras", lambda: (Extra(Package("numpy", (1, 0), ""), ""),))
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
