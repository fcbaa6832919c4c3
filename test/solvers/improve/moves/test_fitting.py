"""A shipment is placed, or cut, so that it keeps the hours, and what breaks them is shed."""

from dataclasses import replace

import numpy as np
from support.moves import Case
from support.plain_kernels import plain
from support.problems import build

fitting = plain("improve.moves.fitting")
SITES = {"D": (0, {}), "W": (0, {"water": 40}), "Na": (10, {"water": 4}), "Nb": (-20, {"water": 4})}
VAN = {"van": {"depot": "D", "closed": False}}


def timed(problem, field, empty, **times):
    return replace(problem, **{field: [times.get(name, empty) for name in problem.site_ids]})


def serving(case, node, *shown):
    return case.outcomes(lambda: fitting.serve(*case.parts, case.site[node], 0), *shown, seeds=20)


def test_the_node_that_closes_goes_first_though_that_is_the_longer_way():
    case = Case(timed(build(SITES, VAN), "closes", np.inf, Nb=25), ["W Na"], ["4 water W>Na"])
    assert serving(case, "Nb", "routes") == {("W Nb Na",)}


def test_nothing_is_put_before_a_stop_that_has_no_time_to_spare():
    case = Case(timed(build(SITES, VAN), "closes", np.inf, Nb=25), ["W Nb"], ["4 water W>Nb"])
    assert serving(case, "Na", "routes") == {("W Nb Na",)}


def test_a_wait_for_opening_is_filled_with_other_work():
    case = Case(timed(build(SITES, VAN), "opens", 0, Na=60), ["W Na"], ["4 water W>Na"], "total")
    assert serving(case, "Nb", "routes", "durations") == {(("W Nb Na",), (60,))}


def test_a_limit_behind_a_port_holds_the_vehicle_before_it():
    sites = {**SITES, "Na": (-5, {"water": 4}), "P": (10, {}), "D2": (10, {}), "Nb": (20, {"water": 4})}
    types = {"van": {"depot": "D", "sites": ["W", "P", "Na"], "closed": False},
             "boat": {"depot": "D2", "sites": ["P", "Nb"], "closed": False}}
    case = Case(timed(build(sites, types), "closes", np.inf, Nb=22), ["W P", "P.2 Nb"], ["4 water W>P P.2>Nb"])
    assert serving(case, "Na", "routes") == {("W P Na", "P Nb")}


def test_a_shipment_is_cut_to_what_can_be_handled_before_the_shift_ends():
    problem = build(SITES, {"van": {"depot": "D", "handling": 1}})
    case = Case(replace(problem, vehicles=(replace(problem.vehicles[0], end_time=26.5),)))
    assert serving(case, "Na", "shipments") == {("3 water W>Na",)}


def test_soonest_serves_the_weightier_node_first():
    problem = build(SITES, VAN, priority={"Nb": 100})
    case = Case(problem, ["W Na"], ["4 water W>Na"], "soonest")
    assert serving(case, "Nb", "routes") == {("W Nb Na",)}


def test_a_start_that_breaks_the_hours_sheds_only_what_does():
    case = Case(timed(build(SITES, VAN), "closes", np.inf, Nb=25), ["W Na Nb"], ["4 water W>Na", "4 water W>Nb"])
    assert (case.routes, case.shipments) == (("W Na",), ("4 water W>Na",))


def test_a_task_is_done_in_one_stop_and_takes_its_time_once():
    sites = {"D": (0, {}), "N": (10, {"tree": 2})}
    problem = build(sites, {"van": {"depot": "D", "handling": 30}}, {"tree": (False, 0, 0)})
    assert serving(Case(replace(problem, is_task=[True])), "N", "routes", "durations") == {(("N",), (80,))}
