"""An operation under way with every kind of stop and route, and its plan, worked out by hand.

It is 07:00, an hour after the start. The helicopter comes early to a roof, refuels, and works again the next day. One
truck is loaded and away: it clears a tree, is late at a camp, and leaves water at a port for the night. A second only
drives home. A boat is stuck with people aboard, and more wait at a port that nobody reaches.
"""

from dataclasses import replace
from datetime import datetime

import numpy as np

from relief_routes.core.model.plan import STRANDED, Plan, Route, Shortfall, Stop
from relief_routes.core.model.problem import Vehicle
from relief_routes.core.prepare.operation import Operation
from relief_routes.core.rules.timing import schedule
from relief_routes.core.scenario.rows import Row, Scenario

from .problems import build

START, NOW, INF = datetime(2025, 3, 14, 6, 0), 60.0, np.inf
HELI, TRUCK, SPARE, BOAT = "Heli 1 (Dome)", "Truck 1 (Depot)", "Truck 2 (Depot)", "Boat 1 (Dock)"
_SITES = {
    "Depot": ((0, 0), {}), "Dome": ((0, 30), {}), "Dock": ((60, -10), {}), "Works": ((10, 0), {"Water": 20}),
    "Refuge": ((0, 40), {"People": 50}), "Pier": ((40, 0), {}), "Pontoon": ((70, 20), {}),
    "North roof": ((30, 70), {"People": 6}), "New camp": ((30, 0), {"Water": 4, "Tree": 1}),
    "Near isle": ((40, 30), {"Water": 5}), "Nook": ((70, 60), {"Water": 8, "People": 3}),
}
_PLAIN = build(
    _SITES,
    {
        "Heli": {"depot": "Dome", "speed": 2, "handling": 1,
                 "sites": ["Refuge", "Pier", "North roof", "Near isle"]},
        "Truck": {"depot": "Depot", "capacity": 20, "handling": {"Water": 1, "Tree": 30},
                  "sites": ["Works", "Pier", "New camp"]},
        "Boat": {"depot": "Dock", "sites": []},
    },
    {"Water": (True, 1, 1), "People": (False, 1, 1), "Tree": (False, 0, 0)}, priority={"North roof": 3},
)
_AT = _PLAIN.site_index


def _by_site(usual, values):
    return np.array([values.get(site, usual) for site in _SITES])


def _held(values):
    return np.array([[values.get(site, {}).get(cargo, 0) for cargo in _PLAIN.cargo_ids] for site in _SITES])


PROBLEM = replace(
    _PLAIN, now=NOW, is_task=[False, False, True], cargo_priority=[1, 1000, 1],
    vehicles=(
        Vehicle(_AT["Dome"], 0, 1, _AT["Dome"], NOW, 1, 720),
        Vehicle(_AT["Dome"], 0, 1, _AT["Dome"], 1440, 2, 2160, 1440),
        Vehicle(_AT["Depot"], 1, 1, _AT["Works"], 65), Vehicle(_AT["Depot"], 1, 2, _AT["Pier"], NOW),
        Vehicle(_AT["Dock"], 2, 1, _AT["Pontoon"], NOW),
    ),
    start_load=[[0, 0, 0], [0, 0, 0], [10, 0, 0], [0, 0, 0], [0, 2, 0]],
    opening_stock=_held({"Pier": {"Water": 2}, "Pontoon": {"People": 1}}), received=_held({"New camp": {"Water": 6}}),
    opens=_by_site(0, {"North roof": 100}), closes=_by_site(INF, {"North roof": 150}),
    due=_by_site(INF, {"New camp": 100, "North roof": 140}),
    fixed_time=[_by_site(5, {"North roof": 10}), _by_site(0, {}), _by_site(0, {})],
    fuel_range=[80, INF, INF], refuel_time=[20, 0, 0], fuel=[_by_site(False, {"Refuge": True})] * 3,
)
OPERATION = Operation(
    PROBLEM, np.array([(85 + x / 200, 20 + y / 200) for (x, y), _ in _SITES.values()]),
    Scenario("Long day", {"scenario": [Row({"starts_at": "2025-03-14T06:00"})]}),
)


def stop(site, refuel=False, **load):
    return Stop(site, 0.0, 0.0, load, refuel)


def timed(*routes):
    return schedule(PROBLEM, routes)


TODAY = Route("Dome", "Heli", 1, 0.0, (stop("North roof", People=6), stop("Refuge", People=-6), stop("Dome", True)))
TOMORROW = Route("Dome", "Heli", 1, 0.0, (stop("Pier", Water=5), stop("Near isle", Water=-5)), 2)
LOADED = Route("Depot", "Truck", 1, 0.0, (stop("New camp", Water=-4, Tree=1), stop("Pier", Water=-3)))
HOMEWARD = Route("Depot", "Truck", 2, 0.0, ())
STUCK = Route("Dock", "Boat", 1, 0.0, (), stuck=True)
PLAN = Plan(timed(TODAY, TOMORROW, LOADED, HOMEWARD, STUCK), (
    Shortfall("Nook", "Water", 8, "No vehicle reaches it.", "unreachable"),
    Shortfall("Nook", "People", 3, "No vehicle reaches it.", "unreachable"),
    Shortfall("Pontoon", "People", 1, "No way leads from here to a relief centre.", STRANDED),
    Shortfall("", "People", 2, "It has no way to a relief centre.", STRANDED, ("Dock", "Boat", 1)),
))
# The helicopter was to fly to Nook in place of the roof, and the truck to leave one more can at the pier.
EARLIER = replace(PLAN, unserved=(), routes=(
    replace(PLAN.routes[0], stops=(stop("Nook", People=3), stop("Refuge", People=-3), stop("Dome", True))),
    PLAN.routes[1],
    replace(PLAN.routes[2], stops=(PLAN.routes[2].stops[0], stop("Pier", Water=-4))),
    PLAN.routes[3],
    Route("Dock", "Boat", 1, 200.0, (stop("Refuge", People=-2),)),
))
