"""Programs that were written for release 1.0, and a batch that it ran, work unchanged."""

import os
import shutil
import subprocess
import sys
from importlib.util import find_spec

import pytest
from support.checkout import ROOT

from relief_routes.cli import main

FIXTURES = ROOT / "test" / "fixtures"
IN_QGIS = pytest.mark.skipif(find_spec("qgis") is None, reason="needs QGIS")


@pytest.mark.parametrize("name", ["python", "command_line", pytest.param("processing", marks=IN_QGIS)])
def test_the_program_runs(name, tmp_path):
    environment = {**os.environ, "RELIEF_ROUTES_NO_NUMBA": "1", "QT_QPA_PLATFORM": "offscreen"}
    command = [sys.executable, str(FIXTURES / "programs" / f"{name}_v1.py")]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stderr


def test_a_batch_folder_opens_and_goes_on(tmp_path, monkeypatch, capsys):
    """As release 1.0's manual says, another version solves the cases again, and keeps them from then on."""
    def tables():
        return [(tmp_path / "batch" / f"{name}.csv").read_text("utf-8").splitlines() for name in ("nodes", "ports")]

    monkeypatch.setenv("RELIEF_ROUTES_NO_NUMBA", "1")
    monkeypatch.chdir(shutil.copytree(FIXTURES / "version1", tmp_path, dirs_exist_ok=True))
    plans, before = sorted(tmp_path.glob("batch/plans/*")), tables()
    assert [main(["check", "scenario.gpkg", str(plan)]) for plan in plans] == [3, 3]  # valid, and partial
    plans[1].unlink()  # as if it had been stopped
    command = ["batch", "scenario.gpkg", "--solver", "psr-gip", "--iterations", "1", "--workers", "1", "--out", "batch"]
    assert main([*command, "--seeds", "1", "2"]) == 3
    assert sorted(tmp_path.glob("batch/plans/*")) == plans and tables() == before
    assert main([*command, "--seeds", "1", "2", "3"]) == 3
    assert "3 partial (2 kept from an earlier run)" in capsys.readouterr().out
