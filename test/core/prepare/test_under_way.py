"""A scenario that says where things stand, as a Problem."""

import math
from dataclasses import replace

from pytest import approx
from support.maps import flooded_road, site_row, table, type_row

from relief_routes.core.model.problem import Kind
from relief_routes.core.prepare.operation import prepare

STATE = "depot vehicle_type number available site ready_min range_left_min locked"


def under_way(now, *states, **tables):
    return prepare(flooded_road(**{
        "scenario": table("now_min", (now,)), "vehicles": table(STATE, *states),
        "vehicle_types": [type_row("truck", range_min=50), type_row("boat", speed_kmh=6)],
        "fleets": table("depot vehicle_type count", ("west", "truck", 2)),
        "shifts": table("vehicle_type start_min end_min", ("truck", 0, 100), ("truck", 200, 300), ("truck", 400, 500)),
        **tables,
    }))


def starts(problem):
    return {
        (each.number, each.shift): (problem.site_ids[each.start_site], each.start_time, each.range_left, each.locked)
        for each in problem.vehicles
    }


def test_a_scenario_that_has_not_begun_sets_none_of_it():
    problem = prepare(flooded_road()).problem
    assert (problem.start_load, problem.opening_stock, problem.received, problem.now) == (None, None, None, 0)


def test_the_state_holds_in_the_first_shift_that_has_not_ended_when_the_vehicle_is_ready():
    aboard = table("depot vehicle_type number cargo quantity", ("west", "truck", 1, "water", 4))
    problem = under_way(90, ("west", "truck", 1, "", "dry", 100, 12, "yes"), aboard=aboard).problem
    at_home = ("west", 400, math.inf)
    assert starts(problem) == {
        (1, 2): ("dry", 200, 12, True), (1, 3): (*at_home, False),
        (2, 1): ("west", 90, math.inf, False), (2, 2): ("west", 200, math.inf, False), (2, 3): (*at_home, False),
    }
    assert problem.start_load.sum() == problem.start_load[problem.vehicle_index["west", "truck", 1, 2], 0] == 4


def test_after_its_last_shift_a_vehicle_can_still_come_home_and_one_out_of_service_is_left_out():
    problem = under_way(600, ("west", "truck", 1, "", "dry", 30), ("west", "truck", 2, "no")).problem
    assert starts(problem) == {(1, 3): ("dry", 600, math.inf, False)} and problem.now == 600


def test_what_lies_at_a_port_is_its_opening_stock_and_what_a_node_has_had_is_no_need():
    quantities = table("site cargo quantity received", ("quay", "water", 7), ("dry", "water", 2, 3))
    problem = under_way(5, ports=[site_row("quay", 1500)], quantities=quantities).problem
    quay, dry = problem.site_index["quay"], problem.site_index["dry"]
    assert problem.opening_stock.sum() == problem.opening_stock[quay, 0] == 7 and problem.amount[quay, 0] == 1
    assert problem.received.sum() == problem.received[dry, 0] == 3 and problem.need.sum() == 2


def test_a_point_is_a_site_that_only_its_own_type_leaves_and_nobody_reaches():
    (state,) = table(STATE, ("west", "truck", 1))
    nodes = [site_row("dry", 1000, opens_min=9), site_row("wet", 3200), site_row("beyond", 5000)]
    operation = under_way(5, vehicles=[replace(state, point=site_row("", 1700).point)], nodes=nodes)
    problem = operation.problem
    here = problem.vehicles[0].start_site
    assert problem.site_ids[here] == "Position of truck 1 (west)" and operation.is_position(problem.site_ids[here])
    assert problem.kind[here] == Kind.DEPOT and not problem.refuels_at[:, here].any() and problem.opens[here] == 0
    assert problem.travel[0, here, problem.site_index["dry"]] == approx(0.7)
    assert (problem.travel[:, :here, here] == math.inf).all() and (problem.travel[1, here, :here] == math.inf).all()
    assert not operation.is_position("west")
