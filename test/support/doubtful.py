"""A village with a short way to it that the map leaves in doubt, and a sure way that is far longer."""

from shapely.geometry import box

from relief_routes.core.prepare.operation import prepare
from relief_routes.core.scenario.rows import Scenario
from relief_routes.core.scenario.validate import validate
from relief_routes.solvers import Options, solve
from support.maps import features, site_row, table, type_row

ROAD = {"highway": "primary"}
NAME = "<b>Mill; O'Brien Lane"
FORD = {**ROAD, "ford": "yes", "name": NAME}
BRIDGE = {**ROAD, "bridge": "yes", "layer": "1", "name": NAME}
UNDER_THE_BRIDGE = box(950, -200, 1050, 200)


def village(tags=FORD, nodes=((2000, 0),), more=(), flood=None, **changes):
    """The short way is 2 km, with these tags from 900 to 1,100 m. The detour is 42 km."""
    lines = [
        ([(0, 0), (900, 0)], ROAD), ([(900, 0), (1000, 0), (1100, 0)], tags), ([(1100, 0), (2000, 0)], ROAD),
        ([(0, 0), (0, 20_000), (2000, 20_000), (2000, 0)], ROAD), *more,
    ]
    fields = {key: [each.get(key) for _, each in lines] for _, each in lines for key in each}
    names = [f"Village {number}" for number in range(1, len(nodes) + 1)]
    tables = {
        "depots": [site_row("Yard", 0)],
        "warehouses": [site_row("Store", 100)],
        "nodes": [site_row(name, *point) for name, point in zip(names, nodes)],
        "cargo": table("id direction weight_kg volume_m3", ("water", "delivery", 1, 0.001)),
        "vehicle_types": [type_row("Truck")],
        "fleets": table("depot vehicle_type count", ("Yard", "Truck", 1)),
        "quantities": table("site cargo quantity", ("Store", "water", 90), *((name, "water", 5) for name in names)),
        "networks": table("id preset", ("roads", "road")),
        "closures": table("id", *[("flood",)] * bool(flood)),
        "handling": table("vehicle_type cargo minutes_per_unit", ("Truck", "water", 0.5)),
        **changes,
    }
    roads = features(*(shape for shape, _ in lines), **fields)
    return validate(Scenario("village", tables, {"roads": roads}, {"flood": features(flood)} if flood else {}))


def planned(scenario):
    operation = prepare(scenario)
    return operation, solve(operation.problem, Options(solver="psr-gip", iterations=1, threads=1))
