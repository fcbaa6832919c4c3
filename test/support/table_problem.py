"""The Problem of clean tables that travel by matrix, with no file and none of the product's reading."""

import math

import numpy as np

from relief_routes.core.model.problem import Kind, Problem, Vehicle

SITE_TABLES = {
    "depots": Kind.DEPOT, "warehouses": Kind.WAREHOUSE, "relief_centres": Kind.RELIEF_CENTRE,
    "nodes": Kind.SPLIT_NODE, "ports": Kind.PORT,
}


def problem_of(tables, rules):
    sites = [{**row, "kind": kind} for table, kind in SITE_TABLES.items() for row in tables.get(table, ())]
    cargo, types, settings = tables["cargo"], tables["vehicle_types"], tables["scenario"][0]
    site_at, cargo_at, type_at = ({row["id"]: n for n, row in enumerate(rows)} for rows in (sites, cargo, types))

    def column(rows, name, default=0.0):
        return np.array([row.get(name, default) for row in rows])

    def filled(table, value, default, **indices):
        array = np.full([len(index) for index in indices.values()], default)
        for row in tables.get(table, ()):
            array[tuple(index[row[name]] for name, index in indices.items())] = row[value]
        return array

    kind = np.where(column(sites, "service", "") == "simultaneous", Kind.SIMULTANEOUS_NODE, column(sites, "kind"))
    tasks = (column(cargo, "weight_kg") == 0) & (column(cargo, "volume_m3") == 0)
    quantities, is_port = filled("quantities", "quantity", 0.0, site=site_at, cargo=cargo_at), kind == Kind.PORT
    travel = filled("travel_times", "minutes", math.inf, **{"vehicle_type": type_at, "from": site_at, "to": site_at})
    travel[:, np.eye(len(sites), dtype=bool)] = 0
    vehicles, loads = zip(*_vehicles(tables, site_at, type_at))
    optional = {
        "start_load": (np.array([[load.get(name, 0) for name in cargo_at] for load in loads]), 0),
        "opening_stock": (quantities * is_port[:, None], 0),
        "opens": (column(sites, "opens_min"), 0),
        "closes": (column(sites, "closes_min", math.inf), math.inf),
        "due": (column(sites, "due_min", math.inf), math.inf),
        "fixed_time": (np.add.outer(column(types, "stop_min"), column(sites, "stop_min")), 0),
        "fuel_range": (column(types, "range_min", math.inf), math.inf),
        "refuel_time": (column(types, "refuel_min"), 0),
        "fuel": (np.array([[name in site.get("fuel", "").split(";") for site in sites] for name in type_at]), False),
        "cargo_priority": (column(cargo, "priority", 1), 1),
        "is_task": (tasks, False),
    }
    return Problem(
        tuple(site_at), kind, np.where(is_port[:, None], ~tasks, quantities), column(sites, "priority", 1),
        tuple(cargo_at), column(cargo, "direction") == "delivery", column(cargo, "weight_kg"),
        column(cargo, "volume_m3"), tuple(type_at), column(types, "max_weight_kg"), column(types, "max_volume_m3"),
        column(types, "returns") == "yes",
        filled("handling", "minutes_per_unit", -1.0, vehicle_type=type_at, cargo=cargo_at), travel, vehicles, rules,
        shortage=settings.get("shortage", "priority"), now=float(settings.get("now_min", 0)),
        **{name: values for name, (values, unused) in optional.items() if (values != unused).any()},
    )


def _vehicles(tables, site_at, type_at):
    """Each in each shift that has not ended, with its load."""
    for fleet in tables["fleets"]:
        name, depot, kind = fleet["vehicle_type"], site_at[fleet["depot"]], type_at[fleet["vehicle_type"]]
        shifts = [(row["start_min"], row["end_min"]) for row in tables.get("shifts", ()) if row["vehicle_type"] == name]
        shifts = shifts or [(tables["vehicle_types"][kind].get("start_min", 0), math.inf)]
        for number in range(1, fleet["count"] + 1):
            states, aboard = (
                [row for row in tables.get(table, ()) if (row["vehicle_type"], row["number"]) == (name, number)]
                for table in ("vehicles", "aboard")
            )
            state = states[0] if states else {}
            ready = max(tables["scenario"][0].get("now_min", 0), state.get("ready_min", 0))
            current = next((n for n, (_, end) in enumerate(shifts) if end > ready), len(shifts) - 1)
            for shift, (start, end) in list(enumerate(shifts, 1))[current:]:
                hours = float(max(start, ready)), shift, float(end), float(start * (len(shifts) > 1))
                where, fuel = site_at[state.get("site", fleet["depot"])], state.get("range_left_min", math.inf)
                load = {row["cargo"]: row["quantity"] for row in aboard}
                yield Vehicle(depot, kind, number, where, *hours, fuel), load
                state, aboard = {}, []
