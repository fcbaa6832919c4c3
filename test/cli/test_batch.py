"""relief-routes batch, from files to reports."""

import csv
import json
import os
import signal
import subprocess
import sys
import time

import pytest
from support.batches import coast, flood_before

from relief_routes.cli import main
from relief_routes.core.formats.maps.geopackage import Layer, write_geopackage
from relief_routes.core.formats.scenarios.scenario_file import write_scenario

BATCH = ["batch", "coast.gpkg", "--out", "out", "--solver", "psr-gip", "--iterations", "2", "--workers", "1"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RELIEF_ROUTES_NO_NUMBA", "1")  # so that workers start quickly
    write_scenario(coast(), tmp_path / "coast.gpkg")
    floods = {"low": flood_before("Quay"), "high": flood_before("Far"), "none": flood_before("Yard")}
    write_geopackage("floods.gpkg", [Layer(name, {}, [{}], "POLYGON", [area.wkb]) for name, area in floods.items()])
    return tmp_path


def table(name, key="id"):
    with open(f"out/{name}.csv", encoding="utf-8-sig", newline="") as file:
        return {row[key]: row for row in csv.DictReader(file)}


def test_it_counts_the_floods_that_put_each_node_and_port_at_risk(capsys):
    assert main([*BATCH, "--closures", "floods.gpkg", "--in-place-of", "Flood"]) == 3
    assert "Island (2 of 3), Far (1 of 3)" in capsys.readouterr().out
    unmet = {name: (row["result"], row["unmet Water"]) for name, row in table("cases", "closure").items()}
    assert unmet == {"floods none": ("complete", "0"), "floods low": ("partial", "2"), "floods high": ("partial", "5")}
    at_risk = {name: int(row["cases_at_risk"]) for name, row in table("nodes").items()}
    assert at_risk == {"Island": 2, "Far": 1, "Near": 0}
    quay = table("ports")["Quay"]
    assert (quay["cases_at_risk"], quay["cases_used"], quay["cut_off_for"]) == ("2", "1", "Truck from Yard (2)")
    assert main(["check", "coast.gpkg", "out/" + table("cases", "closure")["floods none"]["plan"]]) == 0


def test_fleets_are_read_as_spreadsheets_save_them_and_a_rerun_gives_the_same_reports(folder, capsys):
    (folder / "both.csv").write_text("Our fleet\nDepot;Vehicle type;Vehicles\nYard;truck;1\nSlip;Boat;1\n", "utf-16")
    (folder / "no boat.csv").write_text("depot,vehicle_type,count\nYard,Truck,2\n")
    words = [*BATCH, "--fleets", "both.csv", "no boat.csv", "--seeds", "1", "2"]
    assert main(words) == 3
    first = [table("cases", "plan"), table("nodes"), table("ports")]
    assert [row["result"] for row in first[0].values()] == ["complete", "complete", "partial", "partial"]
    assert first[2]["Quay"]["cases_at_risk"] == "0"  # a smaller fleet is no risk to the port
    assert main(words) == 3
    assert "4 kept from an earlier run" in capsys.readouterr().out
    assert [table("cases", "plan"), table("nodes"), table("ports")] == first


def test_the_form_of_psr_gip_reaches_each_case_and_a_plan_of_the_other_form_is_not_kept(folder, capsys):
    for form in (False, True):
        assert main([*BATCH, *["--as-published"] * form]) == 0
        [plan] = folder.glob("out/plans/*")
        assert json.loads(plan.read_bytes())["search"]["as_published"] is form
    assert main([*BATCH, "--as-published", "--solver", "auto"]) == 2
    assert "applies only to the psr-gip solver" in capsys.readouterr().err


def test_it_runs_on_a_cluster(folder):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        assert main([*BATCH[:-2], "--seeds", "4", "5", "--scheduler", cluster.scheduler_address]) == 0
    assert sorted(json.loads(path.read_bytes())["search"]["seed"] for path in folder.glob("out/plans/*")) == [4, 5]


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_ctrl_c_ends_the_workers_and_keeps_the_finished_cases(folder):
    words = [sys.executable, "-m", "relief_routes", *BATCH, "--seeds", *map(str, range(300))]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True, start_new_session=True) as process:
        while process.poll() is None and not any(folder.glob("out/plans/seed*")):
            time.sleep(0.05)
        os.killpg(process.pid, signal.SIGINT)
        errors = process.communicate(timeout=120)[1]  # returns only when the workers have closed it too
    assert process.returncode == 130 and "Traceback" not in errors
    assert {row["result"] for row in table("cases", "seed").values()} == {"complete", "no plan"}


@pytest.mark.parametrize(("words", "message"), [
    (["--closures", "absent.shp"], "absent.shp"),
    (["--closures", "floods.gpkg", "floods.gpkg"], "two are called"),
    (["--fleets", "out/cases.csv"], "would be lost"),
    (["--fleets", "bare.csv"], "bare.csv, column vehicle_type"),
    (["--seed", "1", "--seeds", "2"], "not both"),
    (["--workers", "0"], "1 or more"),
])
def test_bad_input_is_refused_before_any_case_is_solved(words, message, folder, capsys):
    (folder / "bare.csv").write_text("depot,count\nYard,2\n")
    (folder / "out").mkdir()
    (folder / "out" / "cases.csv").write_text("depot,vehicle_type,count\nYard,Truck,2\n")
    assert main([*BATCH, *words]) == 2
    assert message in capsys.readouterr().err and not (folder / "out" / "plans").exists()
