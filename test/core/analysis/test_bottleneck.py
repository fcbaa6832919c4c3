"""The bottleneck names the last vehicle, and the port, cargo and vehicle that it waits for."""

from support.problems import build, route

from relief_routes.core.analysis.bottleneck import bottleneck
from relief_routes.core.model.plan import Plan
from relief_routes.core.rules.timing import schedule

SITES = {"D": (0, {}), "W": (0, {"water": 5}), "P": (30, {}), "D2": (30, {}), "N": (40, {"water": 5})}
ROUTES = [
    route("D", "truck", ("W", {"water": 5}), ("P", {"water": -5})),
    route("D2", "boat", ("P", {"water": 5}), ("N", {"water": -5})),
]


def told(**boat):
    types = {
        "truck": {"depot": "D", "sites": ["W", "P"], "closed": False},
        "boat": {"depot": "D2", "sites": ["P", "N"], **boat},
    }
    problem = build(SITES, types)
    return bottleneck(problem, Plan(schedule(problem, ROUTES)))


def test_a_wait_names_the_port_the_cargo_and_who_brings_it():
    assert told() == (
        "boat 1 (D2) finishes last, and spends 40% of its time travelling and 60% waiting. "
        "It waits longest at P, for water from truck 1 (D)."
    )


def test_without_a_wait_it_tells_of_a_late_start_and_of_sites_that_no_other_vehicle_reaches():
    assert told(start=70, handling=1) == (
        "boat 1 (D2) finishes last, and spends 20% of its time travelling, 10% loading and unloading "
        "and 70% waiting for its start time. It is the only vehicle that reaches N."
    )


def test_a_vehicle_with_help_at_hand_is_not_called_the_only_one():
    assert "only" not in told(start=70, count=2)


def test_an_empty_plan_has_none():
    assert bottleneck(build(SITES, {"truck": {"depot": "D"}}), Plan(())) == ""
