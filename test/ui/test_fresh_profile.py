"""The zip in the real QGIS desktop, in a fresh profile, with only the packages that QGIS ships."""

import json
import os
import subprocess
from pathlib import Path

import pytest
from support.checkout import ROOT, program


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    home = tmp_path_factory.mktemp("fresh profile")
    program("scripts/make_zip").write_zip(home / "relief_routes.zip")
    environment = {
        "PATH": os.defpath,  # QGIS hangs when another Python comes first
        "HOME": str(home), "LANG": "C",
        "PLUGIN_ZIP": str(home / "relief_routes.zip"), "REPORT": str(home / "report.json"),
    }
    script = ROOT / "test" / "support" / "fresh_profile.py"
    command = ["qgis", "--nologo", "--noversioncheck", "--profiles-path", home, "--code", script]
    subprocess.run(["xvfb-run", "--auto-servernum", "timeout", "600", *command], cwd=home, env=environment, check=True)
    seen = json.loads((home / "report.json").read_bytes())
    assert not seen["errors"], "\n".join(seen["errors"])
    assert home in Path(seen["folder"]).parents
    return seen


def test_it_installs_and_solves_the_demo(seen):
    assert all(seen["layers"].get(name) for name in ("Routes", "Stops", "Ports", "Cascade")), seen["layers"]
    assert not seen["layers"].get("Unserved")


def test_unloading_leaves_nothing_behind(seen):
    assert seen["unloaded"] == seen["before"]
    assert seen["unloaded again"] == seen["before"]


def test_it_comes_back_whole_after_a_reload(seen):
    assert seen["restarted"] and seen["reloaded"] == seen["loaded"] != seen["before"]
