"""Check scenario foretells what every plan will fall short in, and nothing else."""

import pytest
from support.maps import flooded_road, site_row, table, type_row

from relief_routes.core.prepare.survey import survey

CARGO = table(
    "id direction weight_kg volume_m3",
    ("water", "delivery", 1, 0.01), ("people", "pickup", 10, 0.1), ("tree", "pickup", 0, 0),
)
TRUCK = {"depot": "west", "vehicle_type": "truck", "number": 1}


def foretold(node=None, truck=None, store=None, quantities=(("dry", "water", 5),), **tables):
    """The truck is half a minute from the store, and the store from the node."""
    scenario = flooded_road(**{
        "depots": [site_row("west", 0)], "nodes": [site_row("dry", 1000, **node or {}), site_row("dry too", 1500)],
        "warehouses": [site_row("store", 500, **store or {})], "relief_centres": [site_row("school", 100)],
        "vehicle_types": [type_row("truck", **truck or {})], "cargo": CARGO, "closures": table("id", ("flood",)),
        "fleets": table("depot vehicle_type count", ("west", "truck", 1)),
        "handling": table("vehicle_type cargo minutes_per_unit", *(("truck", row["id"], 5) for row in CARGO)),
        "quantities": table("site cargo quantity", ("store", "water", 150), ("school", "people", 5), *quantities),
        **tables,
    })
    return [finding.message for finding in survey(scenario).findings if finding.table != "handling"]


def row(**values):
    return table(" ".join(values), tuple(values.values()))


@pytest.mark.parametrize("changes", [
    {"quantities": [("dry", "tree", 1)]},
    {"node": {"service": "simultaneous"}, "quantities": [("dry", "water", 100), ("dry", "people", 5)]},
    {"node": {"closes_min": 12, "due_min": 12}, "truck": {"range_min": 2.1}},
])
def test_what_can_be_done_gets_no_warning(changes):
    assert foretold(**changes) == []


@pytest.mark.parametrize(("changes", "expected"), [
    ({"node": {"closes_min": 8.5}}, "dry cannot be served in full. The earliest that water can be unloaded there is 3"),
    ({"node": {"due_min": 8}}, "dry is due before it can be served. It will be late by at least 3 min for water."),
    ({"truck": {"range_min": 1.5}}, "dry cannot be served in full. It is beyond the range of the truck."),
    ({"store": {"closes_min": 0.1}}, "store cannot be used. The earliest that the truck can finish a stop there"),
    ({"node": {"service": "simultaneous"}, "quantities": [("dry", "water", 101)]}, "no one vehicle can do all of it"),
    ({"quantities": [("dry", "water", 100), ("dry too", "water", 200)], "scenario": row(shortage="share")},
     "all the stock is 150. water is shared: 2 nodes get 50% of their need for it."),
    ({"vehicles": row(**TRUCK, site="dry", range_left_min=0.1), "truck": {"range_min": 9}},
     "truck 1 (west) is stuck: it lacks the fuel to get to its depot."),
    ({"vehicles": row(**TRUCK, site="dry", range_left_min=0.1), "truck": {"range_min": 9},
      "aboard": row(**TRUCK, cargo="people", quantity=2)}, "has 2 people aboard, who will be stranded."),
    ({"aboard": row(**TRUCK, cargo="people", quantity=2), "quantities": [("dry", "people", 4)]},
     "The need for people is 6, with those aboard or at ports, and all the room is 5."),
    ({"ports": [site_row("quay", 5000)], "quantities": [("quay", "people", 4)]},
     "quay holds 4 people, who will be stranded. No vehicle reaches it."),
    ({"warehouses": [site_row("store", 500), site_row("beyond", 5000)],
      "quantities": [("dry", "water", 170), ("beyond", "water", 50)]},
     "The stock that is within the nodes' reach falls short by 20 water."),
])
def test_what_no_plan_can_do_is_foretold(changes, expected):
    assert any(expected in message for message in foretold(**changes)), foretold(**changes)
