"""A problem under way. Its one van starts away from home and loaded, and has a second shift."""

from dataclasses import replace

import numpy as np

from relief_routes.core.model.plan import Plan
from relief_routes.core.model.problem import Vehicle
from relief_routes.core.prepare.operation import Operation
from relief_routes.core.rules.timing import schedule

from .problems import build, route

SITES = {"D": (0, {}), "W": (5, {"water": 2}), "P": (10, {}), "N": (20, {"water": 9}), "R": (40, {})}
PLAIN = build(SITES, {"van": {"depot": "D"}})
PROBLEM = replace(
    PLAIN, vehicles=(Vehicle(0, 0, 1, 1, 30.0), Vehicle(0, 0, 1, 0, 600.0, 2)),
    start_load=[[4, 0], [0, 0]], opening_stock=[[0, 0], [0, 0], [3, 0], [0, 0], [0, 0]],
    opens=[0, 0, 0, 70, np.inf], fixed_time=[[0, 1, 2, 3, 0]], refuel_time=[15],
)
OPERATION = Operation(PROBLEM, np.array([[place / 100, 0.0] for place, _ in SITES.values()]))
PLAN = Plan(schedule(PROBLEM, [
    route("D", "van", ("P", {"water": 3}), ("N", {"water": -7})),
    replace(route("D", "van", ("W", {"water": 2}), ("N", {"water": -2})), shift=2),
]))
