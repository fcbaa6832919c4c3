"""A proof or a bound is repeated only where it holds, and a solver's fault costs no plan."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from support.faults import fail_after_first_plan
from support.handout import scenario

import relief_routes as rr
from relief_routes.cli import main
from relief_routes.core.analysis.claims import with_true_claims
from relief_routes.core.formats.scenarios.scenario_file import write_scenario
from relief_routes.core.scenario.rows import Row

CLAIMS = ("proven best", "Lower bound")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_scenario(scenario(), "flood.gpkg")

    def run(words):
        code = main(words.split())
        said = capsys.readouterr()
        return code, said.out + said.err

    return run


@pytest.fixture
def claims_in(run):
    pytest.importorskip("highspy")
    assert run("solve flood.gpkg --solver milp --levels 2 --cold --threads 1 --out plan.json")[0] == 0

    def claims_in(source, flags=""):
        code, said = run(f"check {source} plan.json {flags}")
        assert code == 0 == run(f"export {source} plan.json sheets.html {flags}")[0]
        sheets = Path("sheets.html").read_text(encoding="utf-8")
        assert [claim in said for claim in CLAIMS] == [claim in sheets for claim in CLAIMS]
        return tuple(claim for claim in CLAIMS if claim in said)

    return claims_in


def with_more_vehicles(flood):
    fleets = [Row({**row.values, "count": 3}) for row in flood.rows("fleets")]
    return replace(flood, tables={**flood.tables, "fleets": fleets})


def edit_plan(**changes):
    plan = json.loads(Path("plan.json").read_text())
    Path("plan.json").write_text(json.dumps({**plan, **changes}))


def test_claims_stand_for_their_own_scenario_and_rules_alone(claims_in):
    write_scenario(with_more_vehicles(scenario()), "larger.gpkg")
    assert claims_in("flood.gpkg") == CLAIMS
    assert claims_in("larger.gpkg") == ()
    assert claims_in("flood.gpkg", "--continuous") == ()
    edit_plan(objective="total")
    assert claims_in("flood.gpkg") == ()


def test_a_plan_with_no_fingerprint_keeps_only_a_bound_that_is_found_again(claims_in):
    edit_plan(made_for=None)
    assert claims_in("flood.gpkg") == ("Lower bound",) and rr.read_plan("plan.json").exact.proven
    edit_plan(lower_bound=rr.read_plan("plan.json").lower_bound + 1)
    assert claims_in("flood.gpkg") == ()


def test_causes_are_those_of_the_scenario_at_hand(run):
    write_scenario(scenario(7), "short.gpkg")
    plan = rr.solve(rr.load("short.gpkg"), rr.Options(iterations=50))
    assert [lack.cause for lack in plan.unserved] == ["stock"]
    assert [lack.cause for lack in with_true_claims(rr.load("flood.gpkg").problem, plan).unserved] == ["stopped"]


@pytest.mark.parametrize(("fault", "code"), [(rr.SolverError("lost"), 1), (KeyError(7), 4), (MemoryError(), 2)])
def test_the_best_plan_is_written_after_a_fault(run, monkeypatch, fault, code):
    fail_after_first_plan(monkeypatch, fault)
    ended, said = run("solve flood.gpkg --out kept.json --export kept.html")
    assert ended == code and "The solver failed" in said and Path("kept.html").is_file()
    assert run("check flood.gpkg kept.json")[0] == 0
