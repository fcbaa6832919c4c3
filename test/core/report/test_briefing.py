"""What the summary says, and in which order."""

from dataclasses import replace

import numpy as np
import pytest
from support import long_day
from support.problems import build, route

from relief_routes.cli.verdict import say_summary
from relief_routes.core.model.plan import Plan, Shortfall, SmallerFleet
from relief_routes.core.report import Briefing, Clock, summary
from relief_routes.core.rules.check import check_plan
from relief_routes.core.rules.timing import schedule

VAN = {"van": {"depot": "D", "capacity": 2000, "count": 3}}


def briefing(problem, *routes, unserved=(), **more):
    plan = Plan(schedule(problem, routes), tuple(Shortfall(*lack, "", "stock") for lack in unserved), **more)
    assert check_plan(problem, plan) == []
    return Briefing(summary(problem, plan), Clock())


def shared_out(needs, given, priority=None, **more):
    """What is said of water for N0, N1 and so on."""
    nodes = {f"N{number}": (2 + number, {"water": need}) for number, need in enumerate(needs)}
    problem = build({"D": (0, {}), "W": (1, {"water": sum(given)}), **nodes}, VAN, priority=priority)
    stops = ((node, {"water": -units}) for node, units in zip(nodes, given) if units)
    lacks = [(node, "water", need - units) for node, need, units in zip(nodes, needs, given) if need > units]
    tour = route("D", "van", ("W", {"water": sum(given)}), *stops)
    return briefing(replace(problem, **{"shortage": "share", **more}), tour, unserved=lacks)


def test_the_stuck_come_first_then_the_stranded_then_people():
    told = Briefing(summary(long_day.PROBLEM, long_day.PLAN), Clock.of(long_day.OPERATION))
    assert told.facts()[:10] == [
        ("Stuck", "Boat 1 (Dock) cannot get home from Pontoon"),
        ("Stranded", "1 People at Pontoon; 2 People aboard Boat 1 (Dock)"),
        ("Left behind", "3 of 12 People, at Nook"),
        ("Last reached", "07:40, 6 People at North roof"),
        ("Last safe", "08:28, of those who reach a relief centre"),
        ("Longest ride", "21 min, 6 People from North roof to Refuge"),
        ("Late", "New camp by 19 min (4 Water, 1 Tree, due 07:40)"),
        ("Gets nothing", "Nook"),
        ("Last delivery", "15 Mar 06:50, 5 Water at Near isle"),
        ("Need served", "6 of 12 People, 15 of 23 Water, 1 of 1 Tree, since the start"),
    ]
    assert told.headline() == "Not brought to safety: 6 People"


def test_the_command_line_opens_a_re_plan_on_what_changed_and_keeps_the_lines_that_scripts_read(capsys):
    say_summary(long_day.OPERATION, long_day.PLAN, earlier=long_day.EARLIER)
    said = capsys.readouterr().out.splitlines()
    names = [line.partition(":")[0] for line in said if not line.startswith(" ")]
    assert names[:7] == ["Stuck", "Stranded", "New orders", "Carry on", "Effect", "Revision", "Left behind"]
    assert said[3].startswith(f"{' ' * 15}{long_day.HELI}: ")
    assert {"Makespan:      1520.000 min", "Vehicles used: 4 of 4", "The plan is partial. Unserved:"} <= set(said)


def test_people_are_not_counted_among_cans():
    sites = {"D": (0, {}), "W": (1, {"water": 1990}), "N1": (2, {"water": 1990}), "N2": (3, {"people": 20})}
    tour = route("D", "van", ("W", {"water": 1990}), ("N1", {"water": -1990}))
    told = briefing(build(sites, VAN), tour, unserved=[("N2", "people", 20)])
    assert told.facts()[0] == ("Left behind", "20 of 20 people, at N2")
    assert dict(told.facts())["Need served"] == "0 of 20 people, 1990 of 1990 water"
    assert "%" not in str(told.facts()) and told.summary.share_served == 0


def test_the_longest_ride_counts_the_wait_at_a_port():
    sites = {"D1": (0, {}), "N": (1, {"people": 2}), "P": (5, {}), "R": (9, {"people": 2}), "D2": (65, {})}
    problem = build(sites, {"boat": {"depot": "D1"}, "bus": {"depot": "D2"}})
    told = briefing(
        problem, route("D1", "boat", ("N", {"people": 2}), ("P", {"people": -2})),
        route("D2", "bus", ("P", {"people": 2}), ("R", {"people": -2})),
    )
    assert told.people() == [
        ("Last reached", "+0:01, 2 people at N"), ("Last safe", "+1:04"),
        ("Longest ride", "1 h 03 min, 2 people from N to R"),
    ]
    assert told.headline() == "2 people safe after 1 h 04 min"


@pytest.mark.parametrize(("needs", "given", "priority", "text"), [
    ((100, 100, 100), (50, 50, 50), None, "50%"),
    ((10, 10, 11), (7, 7, 8), None, "about 71%"),
    ((100, 200, 100), (30, 60, 60), {"N2": 2}, "60% at priority 2, 30% at priority 1"),
    ((100, 100, 100), (50, 50, 0), None, "from 0% to 50%"),
    ((1, 1, 1), (1, 1, 0), None, "from 0% to 100%"),
    ((1000, 1000), (999, 999), None, "99%"),
])
def test_shares_are_told_as_the_plan_gives_them(needs, given, priority, text):
    assert dict(shared_out(needs, given, priority).facts())["Shares"] == f"water is short, so each gets {text}"


def test_what_a_node_has_had_counts_towards_its_share_and_the_totals():
    received = np.zeros((4, 2))
    received[2, 0] = 50
    facts = dict(shared_out((50, 100), (0, 50), received=received, now=30.0, vehicles=tuple(
        replace(vehicle, start_time=30.0) for vehicle in build({"D": (0, {})}, VAN).vehicles
    )).facts())
    assert facts["Shares"].endswith("each gets 50%") and "Gets nothing" not in facts
    assert facts["Need served"] == "100 of 200 water, since the start"


def test_who_gets_nothing_is_named_with_the_priority_and_its_direction():
    told = shared_out((5, 5, 5), (0, 0, 5), {"N1": 2, "N2": 3}, shortage="priority")
    assert dict(told.facts())["Gets nothing"] == "N1, N0" and "Shares" not in dict(told.facts())
    assert [told.shortfall(lack) for lack in told.summary.unserved] == [
        "N1 (priority 2): 5 water.", "N0 (priority 1): 5 water.",
    ]
    assert "3 outranks 1" in told.priority_hint()


@pytest.mark.parametrize(("due", "given", "text"), [
    (9, (5, 5), "nobody"), (9, (5, 0), "none of the need that is served"),
    (2, (5, 5), "N1 by 1 min (5 water, due +0:02)"),
])
def test_deadlines_are_answered_even_when_they_are_kept(due, given, text):
    assert dict(shared_out((5, 5), given, due=[np.inf, np.inf, due, due]).facts())["Late"] == text


def test_a_smaller_fleet_and_a_stand_in_objective_are_told():
    sites = {"D": (0, {}), "W": (0, {"water": 3}), "N": (60, {"water": 3})}
    tours = (route("D", "van", ("W", {"water": 1}), ("N", {"water": -1}), number=number) for number in (1, 2, 3))
    smaller = SmallerFleet((("D", "van", 1),), 129.0, 129.0)
    told = briefing(build(sites, VAN), *tours, smaller_fleet=smaller, search={"asked_objective": "soonest"})
    facts = dict(told.facts())
    assert facts["Fewer vehicles"] == (
        "With 1 van in place of 3, the plan would finish at +2:09, 9 min later, "
        "with 3 h 51 min less driving and waiting"
    )
    assert facts["Objective"] == (
        'Every vehicle finishes early. This solver lacks "Help arrives soonest", which was asked for'
    )
