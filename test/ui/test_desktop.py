"""The real QGIS desktop, with freed memory overwritten so that any use of a deleted layer is a sure crash.

RELIEF_ROUTES_SEEDS=1-20 runs more random orders. A failure prints its seed and its steps.
"""

import os
import zipfile
from pathlib import Path

import pytest
from support.checkout import ROOT, program

SAVED_BY_1_0 = Path(__file__).with_name("checked_v1.zip")  # the demo, run and checked, as a .qgs and a .qgz
FIRST, _, LAST = os.environ.get("RELIEF_ROUTES_SEEDS", "1-2").partition("-")


@pytest.fixture
def drive(tmp_path, monkeypatch):
    monkeypatch.setenv("MALLOC_PERTURB_", "165")
    monkeypatch.setenv("RELIEF_ROUTES_NO_NUMBA", "1")  # compiling takes longer than these searches

    def drive(**request):
        request = {"old_projects": [], "seeds": [], "finished": str(tmp_path / "finished"), **request}
        script, seconds = ROOT / "test" / "support" / "random_planner.py", 600 * (1 + len(request["seeds"]))
        assert program("scripts/screenshots").run_in_desktop(script, request, seconds=seconds) == 0
        assert (tmp_path / "finished").exists()

    return drive


def test_projects_that_release_1_0_saved_after_a_check_open_and_save_whole(drive, tmp_path):
    with zipfile.ZipFile(SAVED_BY_1_0) as archive:
        archive.extractall(tmp_path)
    drive(old_projects=[str(tmp_path / "relief.qgs"), str(tmp_path / "relief.qgz")])


def test_a_checked_demo_is_saved_reopened_and_saved_again(drive):
    drive(seeds=[0], steps=["check", "save", "reopen", "save"])


def test_a_replan_is_corrected_undone_reopened_replanned_and_gone_back_from(drive):
    steps = ["replan", "radio", "draw", "undo", "save", "reopen", "replan", "close", "go_back", "go_back", "reopen"]
    drive(seeds=[0], steps=steps)


def test_no_order_of_checking_running_editing_undoing_saving_and_closing_loses_work(drive):
    drive(seeds=list(range(int(FIRST), int(LAST or FIRST) + 1)), count=30)
