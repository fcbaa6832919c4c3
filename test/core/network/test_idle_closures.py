"""A closure that does nothing is named, and one that works is not."""

from dataclasses import replace

import pytest
from shapely.geometry import Point
from support.maps import band, features, flooded_road, messages, table, type_row

from relief_routes.core.prepare.operation import prepare
from relief_routes.core.scenario.validate import validate


def closure_warnings(shapes, boat=None, **closure):
    """The truck has the road, and the boat a river 8 km north of it."""
    scenario = flooded_road(
        check=False,
        vehicle_types=[type_row("truck"), type_row("boat", **(boat or {"networks": "river"}))],
        networks=table("id", ("roads",), ("river",)),
        closures=table(" ".join(["id", *closure]), ("flood", *closure.values())),
        travel_times=table("vehicle_type from to minutes", ("boat", "slip", "wet", 5)),
    )
    networks = {**scenario.networks, "river": features([(0, 8000), (6000, 8000)])}
    scenario = replace(scenario, networks=networks, closures={"flood": features(*shapes)})
    found = prepare(validate(scenario)).warnings
    return [warning for warning in found if "closure " in warning.message or "A point" in warning.message]


@pytest.mark.parametrize("shapes", [[band(2000, 2100)], [Point(2000, 5)], [Point(2000, 5), Point(2000, 8005)]])
def test_a_closure_that_works_on_one_network_is_not_said_to_miss(shapes):
    assert closure_warnings(shapes) == []


def test_what_misses_every_network_is_named_once():
    assert messages(closure_warnings([band(7000, 8000)])) == "layer: The closure flood touches no line."
    (stray,) = closure_warnings([Point(2000, 5), Point(2000, 4000)])
    assert "more than 25 m from every line" in stray.message


def test_a_closure_with_no_shapes_is_a_warning():
    assert "The closure flood has no shapes" in messages(closure_warnings([]))


@pytest.mark.parametrize(
    "boat, cause",
    [
        ({"travel": "matrix"}, "travel_times"),
        ({"networks": "river"}, "none of the closure's networks"),
    ],
)
def test_a_type_that_cannot_heed_its_closure_is_named(boat, cause):
    (warning,) = closure_warnings([band(2000, 2100)], boat, vehicle_types="truck;boat", networks="roads")
    assert 'does nothing for "boat"' in warning.message and cause in warning.message
    assert (warning.table, warning.row, warning.column) == ("closures", 1, "vehicle_types")


def test_a_closure_for_all_is_named_only_if_it_holds_for_none():
    assert closure_warnings([band(2000, 2100)], {"travel": "straight"}) == []
    assert len(closure_warnings([band(2000, 2100)], {"travel": "straight"}, networks="river")) == 2
