"""relief-routes batch with people, hours and an operation under way."""

import csv

import pytest
from support.edited_template import TRUCK, changed, shift

from relief_routes.cli import main
from relief_routes.core.formats.scenarios.scenario_file import write_scenario

BATCH = ["batch", "s.gpkg", "--out", "out", "--iterations", "20", "--workers", "1"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RELIEF_ROUTES_NO_NUMBA", "1")  # so that workers start quickly
    return tmp_path


def table(name):
    with open(f"out/{name}.csv", encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_cases_keep_the_hours_and_the_objective_and_say_who_is_late(capsys):
    hours = {"Hill village": {"due_min": 10}}
    write_scenario(changed(hours, shifts=[shift(0, 90), shift(1440, 2000)]), "s.gpkg")
    assert main(BATCH) == 0
    (case,) = table("cases")
    assert (case["objective"], case["nodes_late"]) == ("balanced", "1")
    assert int(case["vehicles_used"]) <= 3 and 0 < float(case["last_safe_min"]) <= float(case["finish_min"]) > 1440
    assert [(row["id"], row["cases_late"]) for row in table("nodes")] == [("Hill village", "1"), ("Island", "0")]
    assert "Hill village (1 of 1)" in capsys.readouterr().out
    first = table("nodes")
    assert main(BATCH) == 0 and table("nodes") == first and "1 kept" in capsys.readouterr().out


def test_stranded_people_have_a_figure_of_their_own(capsys):
    no_way_in = {"High school": {"no_access": "Truck; Helicopter"}}
    lying = [{"site": "Landing zone", "cargo": "People", "quantity": 6}]
    write_scenario(changed(no_way_in, aboard=[{**TRUCK, "cargo": "People", "quantity": 4}], quantities=lying), "s.gpkg")
    assert main(BATCH) == 3
    (case,) = table("cases")
    assert [case[name] for name in ("stranded People", "unmet People", "unmet Water", "nodes_short")] == [
        "10", "20", "0", "1",
    ]
    assert "Stranded People" in capsys.readouterr().out


def test_a_fleet_that_lacks_a_vehicle_under_way_is_refused_by_name(folder, capsys):
    write_scenario(changed(vehicles=[{**TRUCK, "number": 2, "site": "Main store"}]), "s.gpkg")
    (folder / "few.csv").write_text("depot,vehicle_type,count\nTruck yard,Truck,1\n")
    assert main([*BATCH, "--fleets", "few.csv"]) == 2
    assert 'vehicles, row 1, column number: With the fleet "few": There is no Truck 2' in capsys.readouterr().err
