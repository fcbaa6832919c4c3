"""The template's scenario with cells changed, and with every table and column of the field rules in use."""

from dataclasses import replace

from relief_routes.core.formats.scenarios.template import template_scenario
from relief_routes.core.scenario.rows import Row

START = "2025-03-14T06:30"
TRUCK = {"depot": "Truck yard", "vehicle_type": "Truck", "number": 1}
HELICOPTER = {"depot": "Airfield", "vehicle_type": "Helicopter", "number": 1}
ON_THE_ROAD = (86.6, 20.36)


def changed(cells=None, **added):
    """`cells` are by id, or under "scenario" for the settings. Added rows are values, or values and a point."""
    scenario, cells = template_scenario(), cells or {}
    tables = {
        name: [replace(row, values={**row.values, **cells.get(row.values.get("id", name), {})}) for row in rows]
        for name, rows in {"scenario": [Row({})], **scenario.tables}.items()
    }
    for name, rows in added.items():
        more = (Row(row[0], None, row[1]) if isinstance(row, tuple) else Row(row) for row in rows)
        tables[name] = [*tables.get(name, ()), *more]
    return replace(scenario, tables=tables)


def shift(start, end, kind="Helicopter"):
    return {"vehicle_type": kind, "start_min": start, "end_min": end}


def with_every_rule():
    hours = {"opens_min": 45.5, "closes_min": 4000, "stop_min": 2.5, "fuel": "Helicopter"}
    return changed(
        {
            "scenario": {"objective": "soonest", "shortage": "share", "starts_at": f"{START}+05:30", "now_min": 95.25},
            **dict.fromkeys(("Main store", "High school", "Landing zone"), hours),
            "Island": {**hours, "due_min": 300},
            "Truck yard": {"fuel": "Helicopter"},
            "People": {"priority": 1000},
            "Helicopter": {"stop_min": 8, "range_min": 120, "refuel_min": 20},
        },
        shifts=[shift(0, 690), shift(1410, None)],
        vehicles=[
            ({**TRUCK, "ready_min": 101.125, "locked": True}, ON_THE_ROAD),
            {**TRUCK, "number": 2, "available": False},
            {**HELICOPTER, "site": "Island", "range_left_min": 0},
        ],
        aboard=[{**TRUCK, "cargo": "Water", "quantity": 30}, {**HELICOPTER, "cargo": "People", "quantity": 4}],
        quantities=[
            {"site": "Landing zone", "cargo": "People", "quantity": 6},
            {"site": "Island", "cargo": "Food", "quantity": 0, "received": 12},
        ],
    )
