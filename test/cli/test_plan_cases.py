"""The shared cases of plans that no coordinator would sign, solved with what a new scenario says."""

import csv
import json
import shutil

import pytest
from support.shared import SHARED, needs_shared

from relief_routes.cli import main
from relief_routes.core.scenario.starter import PEOPLE_PRIORITY, SETTINGS

pytestmark = needs_shared


def write_rows(path, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


@pytest.fixture
def solved(tmp_path, capsys):
    def solved(case, folder="scenario"):
        given, out = SHARED / "cases" / "plans" / case / folder, tmp_path / "plan.json"
        copy = shutil.copytree(given, tmp_path / folder, copy_function=shutil.copyfile)
        copy.chmod(0o755)
        cargo = list(csv.DictReader((copy / "cargo.csv").read_text("utf-8").splitlines()))
        priorities = {"People": PEOPLE_PRIORITY}
        write_rows(copy / "cargo.csv", [{**row, "priority": priorities.get(row["id"])} for row in cargo])
        write_rows(copy / "scenario.csv", [SETTINGS])
        main(["solve", str(copy), "--threads", "1", "--iterations", "2000", "--quiet", "--out", str(out)])
        return json.loads(out.read_bytes()), "".join(capsys.readouterr())

    return solved


def sites(plan):
    return [stop["site"] for stop in plan["routes"][0]["stops"]]


@pytest.mark.parametrize(("case", "words"), [
    ("care-home-left-for-water", "20 of 20 People"),
    ("every-vehicle-sent", "With 1 Truck in place of 3, the plan would finish at +2:15"),
    ("people-count-as-cans", "0 of 20 People, 2000 of 2000 Water"),
    ("priority-1-is-lowest", "First (priority 1): 10 People"),
    ("priority-1-is-lowest", "3 outranks 1"),
    ("shortage-all-or-nothing", "each gets 50%"),
    ("zero-handling", 'The handling time of "Water" on "Truck" is empty'),
])
def test_the_planner_is_told(solved, case, words):
    assert words in solved(case)[1]


@pytest.mark.parametrize(("case", "node"), [("people-ride-along", "Stranded"), ("priority-served-last", "Rooftop")])
def test_people_are_taken_to_the_shelter_first(solved, case, node):
    assert sites(solved(case)[0])[:2] == [node, "School"]


@pytest.mark.parametrize("folder", ["task", "task_store"])
def test_a_task_needs_no_store_and_takes_its_time_once(solved, folder):
    plan, _ = solved("task-needs-a-store", folder)
    assert (sites(plan), plan["makespan"], plan["unserved"]) == (["N"], pytest.approx(40), [])
