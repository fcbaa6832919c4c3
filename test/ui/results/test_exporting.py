"""Export in the dock, the PDF, and disks that will not take them."""

import os
import re
import shutil
import tempfile
from pathlib import Path

import pytest
from osgeo import gdal, ogr
from qgis.PyQt.QtWidgets import QFileDialog
from support.disks import files_up_to, locked, read_only

from relief_routes.core.export import FORMATS
from relief_routes.core.export.sheets import sheets
from relief_routes.ui.results import exporting

posix_only = pytest.mark.skipif(os.name != "posix", reason="The fault is made with POSIX calls.")


def answer(monkeypatch, path, ending):
    def pick(parent, title, suggested, filters):
        return str(path), next(name for name in filters.split(";;") if ending in name)

    monkeypatch.setattr(QFileDialog, "getSaveFileName", pick)


def test_the_export_button_writes_every_format(solved, tmp_path, monkeypatch):
    for ending in (*FORMATS, ".pdf"):
        answer(monkeypatch, tmp_path / "plan 1.5 ଓଡ଼ିଆ", ending)
        solved.dock.run_bar.export.click()
        solved.wait()
        path = tmp_path / f"plan 1.5 ଓଡ଼ିଆ{ending}"
        assert solved.dock.notice.text() == "" and path.stat().st_size > 1000
        assert ending in (".pdf", ".html") or ogr.Open(str(path)).GetLayerCount()


def test_the_pdf_has_a_page_with_a_map_for_each_driver(solved, tmp_path):
    solved.export(tmp_path / "sheets.pdf")
    binder = sheets(solved.workspace.shown.operation, solved.plan)
    pages = len(re.findall(rb"/Type /Page\b", (tmp_path / "sheets.pdf").read_bytes()))
    assert len(solved.plan.routes) < len(binder) <= pages < 3 * len(binder)
    if gdal.GetDriverByName("PDF").GetMetadataItem("HAVE_POPPLER"):
        red, green, blue = gdal.Open(f"PDF:2:{tmp_path / 'sheets.pdf'}").ReadAsArray()[:3].astype(int)
        assert ((red << 16 | green << 8 | blue) == int(binder[1].colour[1:], 16))[250:].sum() > 1000


def test_a_plan_that_is_out_of_date_is_exported_only_after_a_yes(solved, tmp_path, monkeypatch):
    solved.edit("fleets", "vehicle_type = 'Boat'", count=1)
    answer(monkeypatch, tmp_path / "old.html", ".html")
    for yes in (False, True):
        monkeypatch.setattr(exporting, "agrees", lambda *_, yes=yes: yes)
        solved.dock.run_bar.export.click()
        solved.wait()
        assert (tmp_path / "old.html").exists() == yes


def test_the_scenarios_own_file_is_never_replaced(solved, tmp_path):
    solved.export(tmp_path / "job" / "demo.gpkg")
    assert "Choose another name" in solved.dock.notice.text()
    assert ogr.Open(str(tmp_path / "job" / "demo.gpkg")).GetLayerByName("nodes")


def test_a_geopackage_that_another_program_has_locked_is_left_whole(solved, tmp_path):
    path = tmp_path / "plan.gpkg"
    solved.export(path)
    before = path.read_bytes()
    with locked(path):
        solved.export(path)
    assert "plan.gpkg" in solved.dock.notice.text() and path.read_bytes() == before


@posix_only
@pytest.mark.parametrize("ending", [".pdf", ".gpkg", ".html"])
def test_a_disk_that_fills_up_leaves_the_old_file(solved, tmp_path, ending):
    path = tmp_path / "out" / f"plan{ending}"
    solved.export(path)
    before = path.read_bytes()
    with files_up_to(20_000):
        solved.export(path)
    assert "Could not be written" in solved.dock.notice.text()
    assert path.read_bytes() == before and list(path.parent.iterdir()) == [path]


@posix_only
def test_a_full_disk_stops_the_demo_from_loading_but_not_a_run(solved):
    before = solved.plan
    with files_up_to(20_000):
        solved.click("Load demo scenario")
        assert "Could not be written" in solved.dock.notice.text() and solved.plan is before
        solved.move_the_flood()  # so that it tries to cache new travel times
        assert solved.optimize().complete


@posix_only
def test_a_scenario_in_a_read_only_folder_is_solved_and_export_there_is_refused(solved, tmp_path, monkeypatch):
    solved.export(tmp_path / "first.pdf")  # loads the modules, which another user may not be able to read
    solved.project.write()
    with tempfile.TemporaryDirectory() as place:
        folder = Path(place) / "job"
        solved.project.clear()
        shutil.copytree(tmp_path / "job", folder)
        solved.reopen(folder / "relief.qgz")
        monkeypatch.setattr("relief_routes.solvers.kernels.jit.kernel_cache", lambda module: folder / "kernels")
        with read_only(folder):
            assert solved.optimize().complete
            solved.export(folder / "sheets.pdf")
        assert "read-only" in solved.dock.notice.text() and not (folder / "sheets.pdf").exists()
        solved.project.clear()
