"""Each command's files, words and exit code."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from support.handout import ISLAND, hurried, planned, scenario
from support.shared import BENCHMARK, needs_shared, referee

import relief_routes as rr
from relief_routes import solvers
from relief_routes.cli import main
from relief_routes.core.formats.scenarios.scenario_file import write_scenario
from relief_routes.core.scenario.rows import Row

QUICK = "--solver psr-gip --iterations 1 --perturbations 0"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """In a folder that has flood.gpkg with good.json, and short.gpkg with partial.json."""
    monkeypatch.chdir(tmp_path)
    for name, plan_name, stock in (("flood", "good", 10), ("short", "partial", 7)):
        operation, plan = planned(stock)
        write_scenario(operation.scenario, f"{name}.gpkg")
        rr.write_plan(plan, f"{plan_name}.json")

    def run(words, *more):
        code = main([*words.split(), *map(str, more)])
        said = capsys.readouterr()
        return code, said.out + said.err

    return run


def test_solve_writes_a_plan_that_records_its_flags_and_passes_check(run):
    flags = "--seed 5 --objective total --threads 1 --logics 2 --continuous --port-rule cautious --port-buffer 4"
    code, said = run(
        f"solve flood.gpkg {QUICK} {flags} --out new/a.json --export a.html --export a.csv --start 2025-03-14T06:30"
    )
    assert code == 0 and "all: 10 Water, 4 People" in said
    plan = rr.read_plan("new/a.json")
    assert (plan.rules, plan.objective, plan.search["seed"]) == (rr.Rules(True, "cautious", 4), "total", 5)
    assert b"2025-03-14 06:3" in Path("a.csv").read_bytes() and Path("a.html").is_file()
    code, said = run("check flood.gpkg new/a.json")
    assert code == 0 and "cautious port rule with a buffer of 4" in said
    assert run("check flood.gpkg new/a.json --port-rule overlap")[0] == 0


def test_with_no_file_named_the_plan_is_kept_and_replaces_nothing(run):
    Path("plan.json").write_bytes(b"earlier")
    assert "Wrote plan-2.json" in run(f"solve flood.gpkg {QUICK}")[1]
    assert Path("plan.json").read_bytes() == b"earlier" and rr.read_plan("plan-2.json").complete


@pytest.mark.parametrize("words", [f"solve short.gpkg {QUICK}", "check short.gpkg partial.json"])
def test_a_partial_plan_exits_3_and_says_what_is_short(run, words):
    code, said = run(words)
    assert code == 3 and f"{ISLAND}: 3 Water. The warehouses" in said


def test_check_lists_violations_by_cause_and_export_writes_nothing(run):
    rr.write_plan(hurried(rr.read_plan("good.json")), "bad.json")
    for words in ("check flood.gpkg bad.json", "export flood.gpkg bad.json a.kml"):
        code, said = run(words)
        assert code == 1 and "arrives too early (3):" in said and "handling cut short (3):" in said
    assert not Path("a.kml").exists()


def test_a_flag_overrules_the_rules_that_a_plan_records(run):
    code, said = run("check flood.gpkg good.json --port-rule cautious --port-buffer 10")
    assert code == 1 and "leaves before it came" in said


def test_export_writes_each_file(run):
    assert run("export flood.gpkg good.json a.kml a.xlsx --out a.gpx")[0] == 0
    assert run("export short.gpkg partial.json a.geojson")[0] == 3
    assert sorted(path.suffix for path in Path().glob("a.*")) == [".geojson", ".gpx", ".kml", ".xlsx"]


def test_check_of_a_scenario_tells_warnings_from_errors(run):
    code, said = run("check short.gpkg")
    assert code == 0 and "Warning: quantities: The need for Water is 10" in said
    sound = scenario()
    quantities = [*sound.rows("quantities"), Row({"site": "Nowhere", "cargo": "Water", "quantity": -1})]
    write_scenario(replace(sound, tables={**sound.tables, "quantities": quantities}), "faulty.gpkg")
    code, said = run("check faulty.gpkg")
    assert code == 2 and "Error: quantities, row 5, column site" in said and "row 5, column quantity" in said


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("solve missing.gpkg", "missing.gpkg: There is no such file"),
        ("solve flood.gpkg --time-limit nan", "time limit"),
        ("solve flood.gpkg --levels 2", "only to the milp"),
        ("solve flood.gpkg --port-buffer 5", "cautious"),
        ("solve flood.gpkg --start tomorrow", "such as"),
        ("solve flood.gpkg --time 5", "unrecognized"),
        ("solve flood.gpkg --out .", "It is a folder"),
        ("solve flood.gpkg --out plans/", "It is a folder"),
        ("solve flood.gpkg --out good.json/a.json", "is a file"),
        ("solve flood.gpkg --out short.gpkg", "use --export"),
        ("solve flood.gpkg --export ./flood.gpkg", "would be lost"),
        ("solve flood.gpkg --export a.kml --export a.kml", "two results"),
        ("solve flood.gpkg --export a.shp", "must end in"),
        ("export flood.gpkg good.json flood.gpkg", "would be lost"),
        ("export flood.gpkg good.json", "Name a file"),
        ("check flood.gpkg missing.json", "missing.json"),
        ("demo flood.gpkg", "--force"),
        ("template .", "--force"),
        ("", "usage"),
    ],
)
def test_bad_input_exits_2_before_any_search_and_changes_nothing(run, monkeypatch, words, cause):
    monkeypatch.setattr(solvers, "solve", lambda *_: pytest.fail("It searched."))
    before = {path: path.read_bytes() for path in Path().iterdir()}
    code, said = run(words)
    assert code == 2 and cause in said
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_result_replaces_neither_a_table_nor_a_map_of_its_scenario(run):
    write_scenario(scenario(), "tables")
    for path in ("tables/nodes.csv", next(Path("tables").glob("*.gpkg"))):
        before = Path(path).read_bytes()
        assert run("export tables good.json", path)[0] == 2
        assert Path(path).read_bytes() == before


def test_a_plan_that_cannot_be_written_after_all_is_kept_elsewhere(run, monkeypatch, tmp_path):
    def solve_while_the_name_is_taken(*_):
        Path("a.json").mkdir()
        return rr.read_plan("good.json")

    monkeypatch.setattr(solvers, "solve", solve_while_the_name_is_taken)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    code, said = run("solve flood.gpkg --out a.json --export a.csv")
    assert code == 2 and Path("a.csv").is_file()
    assert rr.read_plan(said.split("The plan is kept in ")[1].strip()) == rr.read_plan("good.json")


def test_a_fault_of_the_program_is_a_message_too(run, monkeypatch):
    monkeypatch.setattr(solvers, "solve", lambda *_: 1 / 0)
    code, said = run("solve flood.gpkg")
    assert code == 4 and "ZeroDivisionError" in said and "Traceback" not in said


def test_demo_and_template_write_scenarios_that_can_be_planned(run):
    assert run("demo flood.gpkg --force")[0] == run("template blank.xlsx")[0] == 0
    assert run("check flood.gpkg")[0] == 0 and Path("blank.xlsx").is_file()
    assert run("--version") == (0, f"relief-routes {rr.__version__}\n")


@needs_shared
def test_the_referee_accepts_the_plan_of_a_benchmark(run):
    code, said = run(f"solve {QUICK} --out s1.json --export s1.html", BENCHMARK / "S1")
    makespan = referee().judge(referee().read_instance(BENCHMARK / "S1"), json.loads(Path("s1.json").read_bytes()))[0]
    assert code == 0 and f"{makespan:.3f}" in said and " min" not in said.split("Held back")[0]


def test_the_flags_of_the_exact_solver_reach_it(run):
    code, said = run("solve flood.gpkg --solver milp --backend highs --cold --levels 2 --write-model a.lp --out a.json")
    exact = rr.read_plan("a.json").exact
    assert (code, exact.proven, exact.levels) == (0, True, 2) and "proven best for 2 levels" in said
    assert Path("a.lp").stat().st_size > 0
