"""A small operation with a hand-over, whose times are easy to follow, and what must hold of any advance."""

from collections import Counter
from dataclasses import replace
from itertools import product

from relief_routes.core.model.plan import Plan, Route, Stop
from relief_routes.core.prepare.operation import prepare
from relief_routes.core.rules.timing import schedule
from relief_routes.core.scenario.rows import Row, Scenario
from relief_routes.core.scenario.validate import validate

from .maps import features, site_row, table, type_row

TRUCK, BOAT = ("yard", "truck", 1), ("slip", "boat", 1)
KILOMETRES = {"yard": 0, "store": 10, "camp": 15, "quay": 30, "slip": 35, "village": 50}
_SERVED = {"truck": ("yard", "store", "camp", "quay"), "boat": ("slip", "quay", "village")}


def relay(travel="network", cells=(), **tables):
    """A kilometre takes a minute, and so does a unit. The truck takes water to the quay, and brings people back."""

    def sites(*names):
        return [site_row(name, 1000 * KILOMETRES[name], **dict(cells).get(name, {})) for name in names]

    types = [
        type_row(name, travel=travel, networks=network * (travel == "network"), **dict(cells).get(name, {}))
        for name, network in (("truck", "road"), ("boat", "canal"))
    ]
    times = (
        (name, a, b, abs(KILOMETRES[a] - KILOMETRES[b])) for name, own in _SERVED.items() for a in own for b in own
    )
    tables = {
        "depots": sites("yard", "slip"), "warehouses": sites("store"), "relief_centres": sites("camp"),
        "nodes": sites("village"), "ports": sites("quay"), "vehicle_types": types,
        "cargo": table("id direction weight_kg volume_m3", ("water", "delivery", 10, 0), ("people", "pickup", 10, 0)),
        "fleets": table("depot vehicle_type count", TRUCK, BOAT),
        "handling": table("vehicle_type cargo minutes_per_unit", *product(_SERVED, ("water", "people"), [1])),
        "quantities": table(
            "site cargo quantity", ("store", "water", 20), ("camp", "people", 9), ("village", "water", 10),
            ("village", "people", 4),
        ),
        "networks": table("id", ("road",), ("canal",)) * (travel == "network"),
        "travel_times": table("vehicle_type from to minutes", *times) * (travel == "matrix"),
        **tables,
    }
    lines = {"road": features([(0, 0), (30_000, 0)]), "canal": features([(30_000, 0), (50_000, 0)])}
    return prepare(validate(Scenario("relay", tables, lines if travel == "network" else {})))


def route(vehicle, *stops, shift=1):
    """Each stop is a site and its load, and then whether it refuels."""
    return Route(*vehicle, 0.0, tuple(Stop(site, 0.0, 0.0, *more) for site, *more in stops), shift)


def timed(operation, *routes, **more):
    return Plan(schedule(operation.problem, routes), **more)


def relay_plan(operation):
    """The truck loads from 10 to 20 and is at the quay from 40. The boat leaves that at 50, works at the village from
    70 to 84, and is back at 104. The truck leaves with the people at 108, unloads from 123 to 127, and is home at 142.
    """
    return timed(
        operation,
        route(TRUCK, ("store", {"water": 10}), ("quay", {"water": -10, "people": 4}), ("camp", {"people": -4})),
        route(BOAT, ("quay", {"water": 10}), ("village", {"water": -10, "people": 4}), ("quay", {"people": -4})),
    )


def cargo_places(scenario):
    """By holder and cargo, every quantity that is not 0. A type's first vehicle goes by the type's name."""
    rows = [*scenario.rows("quantities"), *scenario.rows("aboard")]
    holders = (row.values.get("site") or f"{row['vehicle_type']} {row['number']}".removesuffix(" 1") for row in rows)
    return {(holder, row["cargo"]): row["quantity"] for holder, row in zip(holders, rows) if row["quantity"]}


def totals(scenario, tasks=()):
    """By cargo, two sums that nothing that vehicles do can change."""
    kinds, found = {row["id"]: name for name, row in scenario.sites()}, Counter()
    delivered = {row["id"] for row in scenario.rows("cargo") if row["direction"] == "delivery"}
    for row in scenario.rows("aboard"):
        found["units", row["cargo"]] += row["quantity"]
    for row in scenario.rows("quantities"):
        cargo, kind = row["cargo"], kinds[row["site"]]
        if kind == "nodes":
            found["need", cargo] += row["quantity"] + row["received"]
        if kind == "nodes" and cargo not in tasks:
            found["units", cargo] += row["received"] if cargo in delivered else row["quantity"]
        elif cargo not in tasks:
            found["units", cargo] += -row["quantity"] if kind == "relief_centres" else row["quantity"]
    return {key: round(total, 5) for key, total in found.items() if round(total, 5)}


def scenario_of(tables):
    """Of plain rows, with their longitudes and latitudes among their cells."""
    def row(values):
        return replace(Row(values), point=(values["longitude"], values["latitude"]) if "latitude" in values else None)

    return validate(Scenario("drawn", {name: list(map(row, rows)) for name, rows in tables.items()}))
