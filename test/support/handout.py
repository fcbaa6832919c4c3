"""A small real scenario with a plan worked out by hand, for reports, exports and the command line.

A truck takes water along a bent road to a port, where a boat waits for it. The boat brings people back.
Its names are the kind that spreadsheets, HTML and expressions mistake for code.
"""

from dataclasses import replace
from datetime import datetime

from shapely.geometry import LineString

from relief_routes.core.analysis.diagnosis import shortfalls
from relief_routes.core.model.plan import Plan
from relief_routes.core.prepare.operation import prepare
from relief_routes.core.rules.timing import schedule
from relief_routes.core.scenario.rows import Features, Row, Scenario
from relief_routes.core.scenario.validate import validate
from support.problems import route

STORE, PORT, ISLAND, CENTRE = "=1+1", '<b>Jetty</b> & "Co"', "ଭୁବନେଶ୍ୱର", "O'Brien"
BOAT_TYPE = "<i>Boat's"
TRUCK, BOAT = "Truck 1 (Yard)", f"{BOAT_TYPE} 1 (Slip)"
START = datetime(2025, 3, 14, 23, 40)


def scenario(stock=10, west=85.0):
    """The island needs 10 water. With `west` near 180, the road crosses that meridian."""

    def at(east, north):
        return (west + east + 180) % 360 - 180, 20 + north

    def site(name, east, north, **more):
        return Row({"id": name, **more}, None, at(east, north))

    def rows(columns, *records):
        return [Row(dict(zip(columns.split(), record))) for record in records]

    road = LineString([at(0, 0), at(0.02, 0), at(0.04, 0.03), at(0.08, 0.03), at(0.1, 0)])
    tables = {
        "depots": [site("Yard", 0, 0), site("Slip", 0.11, 0)],
        "warehouses": [site(STORE, 0.02, 0, no_access=BOAT_TYPE)],
        "relief_centres": [site(CENTRE, 0.04, 0.03, no_access=BOAT_TYPE)],
        "nodes": [site(ISLAND, 0.15, 0.02, note="Land at the <north> steps")],
        "ports": [site(PORT, 0.1, 0)],
        "cargo": rows(
            "id direction weight_kg volume_m3", ("Water", "delivery", 10, 0.1), ("People", "pickup", 80, 0.5)
        ),
        "vehicle_types": rows(
            "id max_weight_kg max_volume_m3 speed_kmh travel networks returns",
            ("Truck", 1000, 10, 30, "network", "Roads", True),
            (BOAT_TYPE, 500, 5, 20, "straight", "", False),
        ),
        "fleets": rows("depot vehicle_type count", ("Yard", "Truck", 1), ("Slip", BOAT_TYPE, 1)),
        "handling": rows(
            "vehicle_type cargo minutes_per_unit",
            *((kind, cargo, 0.5) for kind in ("Truck", BOAT_TYPE) for cargo in ("Water", "People")),
        ),
        "quantities": rows(
            "site cargo quantity",
            (STORE, "Water", stock),
            (CENTRE, "People", 9),
            (ISLAND, "Water", 10),
            (ISLAND, "People", 4),
        ),
        "networks": rows("id", ("Roads",)),
    }
    return validate(Scenario("Flood </title><script>", tables, {"Roads": Features("Roads", [road.wkb])}))


def planned(stock=10, west=85.0):
    """The operation and its plan, which is partial if the stock is below 10."""
    operation = prepare(scenario(stock, west))
    routes = schedule(
        operation.problem,
        [
            route(
                "Yard",
                "Truck",
                (STORE, {"Water": stock}),
                (PORT, {"Water": -stock, "People": 4}),
                (CENTRE, {"People": -4}),
            ),
            route(
                "Slip",
                BOAT_TYPE,
                (PORT, {"Water": stock}),
                (ISLAND, {"Water": -stock, "People": 4}),
                (PORT, {"People": -4}),
            ),
        ],
    )
    return operation, Plan(routes, shortfalls(operation.problem, routes))


def hurried(plan):
    """The plan broken: its first vehicle is everywhere at once."""
    first = plan.routes[0]
    stops = tuple(replace(stop, arrival=0.0, departure=0.0) for stop in first.stops)
    return replace(plan, routes=(replace(first, stops=stops), *plan.routes[1:]))
