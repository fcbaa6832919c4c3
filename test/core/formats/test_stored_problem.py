"""A saved run gives its Problem back, whatever fields Problem and Vehicle have."""

import json
from dataclasses import MISSING, dataclass, fields, replace
from itertools import product
from typing import Optional

import numpy as np
import pytest
from support.under_way import PLAIN, PROBLEM

from relief_routes.core.formats.plans import stored_problem
from relief_routes.core.model.problem import Problem, Vehicle
from relief_routes.core.scenario.upgrades import TooNew


@dataclass(frozen=True)
class LaterVehicle(Vehicle):
    curfew: float = 0.0


@dataclass(frozen=True, eq=False)
class LaterProblem(Problem):
    tides: Optional[np.ndarray] = None
    horizon: float = 0.0
    convoys: tuple = ()


def stored(problem, drives=None):
    every = product(problem.type_ids, problem.site_ids, problem.site_ids)
    return json.loads(json.dumps(stored_problem.problem_to_json(problem, every if drives is None else drives)))


def assert_comes_back(problem):
    again = stored_problem.problem_from_json(stored(problem), problem.rules)
    for field in fields(problem):
        before, after = getattr(problem, field.name), getattr(again, field.name)
        if isinstance(before, np.ndarray):
            assert (after.dtype, after.shape, after.tolist()) == (before.dtype, before.shape, before.tolist())
        else:
            assert after == before


def later(**values):
    return LaterProblem(**{**{field.name: getattr(PLAIN, field.name) for field in fields(PLAIN)}, **values})


LATER = {
    "tides": later(tides=[1, np.inf, -np.inf]),
    "horizon": later(horizon=np.inf),
    "convoys": later(convoys=(("a", 1), ())),
    "curfew": later(vehicles=(LaterVehicle(0, 0, 1, 0, 0.0, curfew=np.inf),)),
}


@pytest.mark.parametrize("problem", [PLAIN, PROBLEM, replace(PLAIN, vehicles=(), start_load=np.zeros((0, 2)))])
def test_every_field_comes_back(problem):
    assert_comes_back(problem)


def test_every_field_rule_comes_back():
    problem = replace(
        PROBLEM, vehicles=(Vehicle(0, 0, 1, 1, 30.0, 2, 500.0, 20.0, 45.5, True), PROBLEM.vehicles[1]),
        closes=[np.inf, 90, 80, 70, 60], due=[np.inf] * 4 + [5], fuel_range=[120], fuel=[[0, 1, 0, 0, 0]],
        cargo_priority=[1, 1000], is_task=[False, True], received=np.ones((5, 2)), shortage="share",
        objective="balanced", now=30.0,
    )
    for record in (problem, problem.vehicles[0]):
        assert not [field.name for field in fields(record) if getattr(record, field.name) is field.default]
    assert_comes_back(problem)


@pytest.mark.parametrize("name", LATER)
def test_a_later_field_comes_back_by_itself_and_this_release_refuses_it_as_newer(name, monkeypatch):
    with pytest.raises(TooNew, match=name):
        stored_problem.problem_from_json(stored(LATER[name]), PLAIN.rules)
    monkeypatch.setattr(stored_problem, "Problem", LaterProblem)
    monkeypatch.setattr(stored_problem, "Vehicle", LaterVehicle if name == "curfew" else Vehicle)
    assert_comes_back(LATER[name])


def test_a_later_field_that_is_not_used_leaves_no_trace():
    assert stored(later(vehicles=(LaterVehicle(0, 0, 1, 0, 0.0),))) == stored(PLAIN)


def test_a_value_that_would_not_come_back_is_not_saved():
    with pytest.raises(TypeError, match="dict"):
        stored(later(convoys={1: 2}))


def test_only_the_fields_of_release_1_0_lack_a_default():
    def required(kind):
        return " ".join(field.name for field in fields(kind) if field.default is field.default_factory is MISSING)

    assert required(Vehicle) == "depot type number start_site start_time"  # stored in this order
    assert set(required(Problem).split()) == {
        "site_ids", "kind", "amount", "priority", "cargo_ids", "is_delivery", "unit_weight", "unit_volume", "type_ids",
        "max_weight", "max_volume", "closed", "handling", "travel", "vehicles",
    }


def test_release_1_0_finds_a_plain_problem_and_no_other():
    assert stored(PLAIN)["vehicles"] == [[0, 0, 1, 0, 0]]
    assert "site_ids" not in stored(replace(PLAIN, opens=PROBLEM.opens))
    assert "site_ids" not in stored(replace(PLAIN, vehicles=PROBLEM.vehicles))


def test_a_vehicle_that_starts_away_still_reaches_what_it_did():
    travel = PROBLEM.travel.copy()
    travel[0, 0, 1:] = np.inf  # no way leads out of the depot
    problem = replace(PROBLEM, travel=travel)
    again = stored_problem.problem_from_json(stored(problem, drives=()), problem.rules)
    assert again.segment.tolist() == problem.segment.tolist() and again.segment[0, 1:].all()
