"""advance, and the commands that take what it writes."""

import json
import shlex
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from support.maps import band, features, table
from support.replanning import BOAT, cargo_places, relay, relay_plan
from support.shared import BENCHMARK, needs_shared, scenario_referee

import relief_routes as rr
from relief_routes.cli import main
from relief_routes.core.formats.scenarios import scenario_file
from relief_routes.core.formats.scenarios.scenario_file import read_scenario, write_scenario
from relief_routes.core.replan.tables import edited, with_tables
from relief_routes.core.scenario.rows import Scenario

QUICK = "--iterations 60 --threads 1"
FIRST = "advance relay.gpkg plan.json"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """In a folder that has relay.gpkg, with a spare truck and a closure that slows, and its plan.json."""
    monkeypatch.chdir(tmp_path)
    fleets = table("depot vehicle_type count", ("yard", "truck", 2), BOAT)
    scenario = relay(fleets=fleets, scenario=table("starts_at", ("2025-03-14T06:00",))).scenario
    tables = {**scenario.tables, "closures": table("id effect", ("mud", "slow"))}
    write_scenario(Scenario("relay", tables, scenario.networks, {"mud": features(band(2000, 3000))}), "relay.gpkg")
    rr.write_plan(relay_plan(rr.load("relay.gpkg")), "plan.json")

    def run(words):
        code = main(shlex.split(words))
        said = capsys.readouterr()
        return code, said.out + said.err

    return run


def files():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


@pytest.mark.parametrize("later", ["later.gpkg", "far/away/later.xlsx", "far/later"])
def test_later_keeps_its_maps_in_any_form_and_folder_and_the_rest_is_valid_for_it(run, later):
    code, said = run(f"{FIRST} --now 27 --out {later} --rest rest.json")
    assert code == 0 and "06:27 (minute 27)" in said and "10 water" in said and "Warning" not in said
    before = rr.load("relay.gpkg").problem.travel
    Path("relay.gpkg").unlink()
    assert rr.load(later).problem.travel[:, :6, :6] == approx(before)
    assert run(f"check {later} rest.json")[0] == 0
    assert run(f"advance {later} rest.json --now 07:30 --out again.gpkg")[0] == 0
    assert rr.load("again.gpkg").problem.now == 90 and run("check again.gpkg rest-2.json")[0] == 0


def test_a_broken_truck_is_replaced_and_only_the_changed_drivers_get_sheets(run):
    assert run(f"{FIRST} --now 27 --out later.gpkg --rest rest.json --broken 'Truck 1'")[0] == 0
    assert cargo_places(read_scenario("later.gpkg"))["Cargo of truck 1 (yard)", "water"] == 10
    code, said = run(f"solve later.gpkg --from rest.json --change-cost 30 {QUICK} --out new.json")
    plan = rr.read_plan("new.json")
    assert code == 0 and {route.vehicle for route in plan.routes} == {("yard", "truck", 2), BOAT}
    assert [plan.search[key] for key in ("revision", "holds_from", "change_cost")] == [2, 27, 30]
    assert run("export later.gpkg new.json a.html --from rest.json --changed-only --name Friday")[0] == 0
    assert run("export later.gpkg new.json b.html --from rest.json")[0] == 0
    few, every = (Path(name).read_text("utf-8") for name in ("a.html", "b.html"))
    assert "Friday" in few and "truck 2 (yard)" in few and len(few) < len(every)


def test_late_and_out_of_contact(run):
    code, said = run(f"{FIRST} --now 27 --out later --late 'boat 1 (slip)' 40 --out-of-contact 'truck 1'")
    truck, _, boat = rr.load("later").problem.vehicles
    assert code == 0 and "Plan again" in said and truck.locked and boat.start_time == 67
    assert "add --from" in run(f"solve later {QUICK}")[1]


@pytest.mark.parametrize("words, message", [
    ("--now 27 --out relay.gpkg", "It is input"),
    ("--now 27 --out later.gpkg --rest plan.json", "It is input"),
    ("--now 27 --out later --rest later", "two results"),
    ("--now 27 --out later.shp", "A scenario is a .gpkg"),
    ("--now 27 --out later --rest rest.xlsx", "which is JSON"),
    ("--now 27 --out plan.json/later", "Could not be written"),
    ("--now soon --out later", "cannot be read"),
    ("--now=-5 --out later", "must be from 0"),
    ("--now 27 --out later --broken 'truck 9'", 'such as "truck 1 (yard)"'),
    ("--now 27 --out later --late 'truck 1' much", "and then minutes"),
    ("--now 27 --out later --port-rule cautious", "fails its check"),
])
def test_bad_input_is_named_and_nothing_is_written(run, words, message):
    before = files()
    code, said = run(f"{FIRST} {words}")
    assert code == 2 and message in said and files() == before


def test_it_never_writes_over_the_maps_of_its_input(run):
    write_scenario(read_scenario("relay.gpkg"), "a.xlsx")
    Path("a.xlsx").rename("b.xlsx")
    before = files()
    for out in ("a.xlsx", "a_maps.gpkg"):
        assert "It is input" in run(f"advance b.xlsx plan.json --now 9 --out {out}")[1] and files() == before


def test_a_scenario_that_is_replaced_is_kept_and_a_failed_write_leaves_no_rest(run, monkeypatch):
    run(f"{FIRST} --now 27 --out later --rest rest.json")
    assert "later-replaced" in run(f"{FIRST} --now 500 --out later --rest rest.json")[1]
    assert [rr.load(name).problem.now for name in ("later-replaced", "later")] == [27, 500]
    assert not read_scenario("later").rows("aboard")

    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(scenario_file, "write_geopackage", full)
    assert run(f"{FIRST} --now 27 --out new.gpkg --rest new.json")[0] == 2 and not list(Path().glob("*new*"))


def test_flags_that_compare_need_the_earlier_plan_which_is_never_replaced(run):
    for words in ("--changed-only", "--change-cost 5", "--from plan.json --out plan.json"):
        assert run(f"solve relay.gpkg {words}")[0] == 2


def test_with_another_start_a_typed_clock_time_stays_what_it_says_and_the_plan_remembers(run):
    scenario = read_scenario("relay.gpkg")
    write_scenario(with_tables(scenario, nodes=[edited(scenario.rows("nodes")[0], opens_min="09:00")]), "typed")
    opens = [rr.load("typed", start=start).problem.opens.max() for start in (None, datetime(2025, 3, 14, 7))]
    assert opens == [180, 120]
    assert run(f"solve typed {QUICK} --start 2025-03-14T07:00 --out seven.json")[0] == 0
    assert run("check typed seven.json")[0] == 0 and run("check typed seven.json --start 2025-03-14T06:00")[0] == 1
    assert run("advance typed seven.json --now 07:20 --out later")[0] == 0
    later = rr.load("later")
    assert (later.problem.now, later.problem.opens.max(), later.starts_at.hour) == (20, 120, 7)


def test_python_has_both_steps(run):
    operation, plan = rr.load("relay.gpkg"), rr.read_plan("plan.json")
    later, rest = rr.advance(operation, plan, "06:27")
    assert not rr.check(later, rest) and rr.advance(operation, plan, datetime(2025, 3, 14, 6, 27))[1] == rest
    later, rest = rr.advance(operation, plan, 27, broken=["truck 1"])
    rr.write_scenario(later, "later.xlsx")
    assert "Plan again" in later.warnings[0].message
    assert np.array_equal(rr.load("later.xlsx").problem.opening_stock, later.problem.opening_stock)
    assert rr.solve(later, rr.Options(iterations=60, threads=1), earlier=rest).complete


@needs_shared
def test_a_benchmark_folder_is_advanced_to_a_scenario_that_the_referee_accepts(run):
    folder = BENCHMARK / "example"
    assert run(f"solve {folder} --solver psr-gip --iterations 1 --perturbations 0 --out first.json")[0] == 0
    now = 0.4 * rr.read_plan("first.json").makespan
    assert run(f"advance {folder} first.json --now {now} --out later --rest rest.json")[0] == 0
    assert run(f"solve later --from rest.json {QUICK} --out new.json")[0] == 0
    judge, later = scenario_referee().judge, scenario_referee().Scenario(Path("later"))
    rest, new = (judge(later, json.loads(Path(name).read_text())) for name in ("rest.json", "new.json"))
    assert now < new.makespan <= rest.makespan + 1e-6
