"""Scenarios with boats on open water, and aircraft that go round closures."""

from dataclasses import replace

import numpy as np
from pytest import approx
from shapely.geometry import LineString, Point, box
from support.maps import NO_WAY, features, flooded_road, in_metres, messages, site_row, table, type_row

from relief_routes.core.prepare.operation import prepare
from relief_routes.core.prepare.port_suggestions import suggest_ports
from relief_routes.core.prepare.survey import survey
from relief_routes.core.scenario.validate import validate

FLOOD, STORM = box(2000, -3000, 4000, 3000), box(2000, -2000, 3500, 2000)


def with_boats(**changes):
    scenario = flooded_road(
        False,
        vehicle_types=[type_row("truck"), type_row("boat", speed_kmh=6, networks="lake")],
        networks=table("id preset max_access_m", ("roads", "", 100), ("lake", "water", 100)),
        closures=table("id effect vehicle_types", ("flood", "block", "truck")),
        nodes=[site_row("dry", 1000), site_row("wet", 3200, 2000), site_row("beyond", 5000)],
        **changes,
    )
    lake = features(FLOOD.difference(box(2500, 900, 3500, 1100)))
    return validate(replace(scenario, networks={**scenario.networks, "lake": lake}))


def with_aircraft(shape=STORM, effect="block", named="boat", **changes):
    """The boat is an aircraft here, based in the east."""
    tables = {
        "vehicle_types": [type_row("truck"), type_row("boat", travel="straight", networks="")],
        "fleets": table("depot vehicle_type count", ("east", "boat", 1)),
        "closures": table("id effect factor vehicle_types", ("storm", effect, 1.2, named)),
    }
    return validate(replace(flooded_road(False, **{**tables, **changes}), closures={"storm": features(shape)}))


def flight(operation, start, end):
    return operation.modes["boat"].minutes[operation.problem.site_index[start], operation.problem.site_index[end]]


def test_ports_are_suggested_where_the_road_meets_the_water_and_then_link_all_need():
    found = suggest_ports(with_boats())
    places = sorted(in_metres(port.point).tolist() for port in found)
    assert np.array(places) == approx(np.array([(2000, 0), (4000, 0)]), abs=0.5)
    ports = [replace(site_row(f"port {number}", 0), point=port.point) for number, port in enumerate(found)]
    assert not [finding for finding in survey(with_boats(ports=ports)).findings if "cannot be served" in str(finding)]
    assert "cannot be served" in messages(survey(with_boats()).findings)


def test_the_reach_of_a_boat_is_the_shores_of_its_water():
    (reach,) = (each for each in survey(with_boats()).reach if each.vehicle_type == "boat")
    assert sorted(LineString(in_metres(line)).length for line in reach.lines) == approx([2400, 16000], abs=2)


def test_an_aircraft_goes_round_a_closure_that_names_it_and_cannot_land_inside():
    operation = prepare(with_aircraft())
    assert flight(operation, "store", "beyond") == approx(6.5, abs=0.002)
    drawn = LineString(in_metres(operation.path("boat", "store", "beyond")))
    assert drawn.length == approx(6500, abs=2) and not drawn.intersects(STORM)
    assert flight(operation, "east", "wet") == flight(operation, "slip", "wet") == NO_WAY
    assert "No vehicle reaches wet. For boat, it lies inside the closure storm." in messages(operation.warnings)


def test_a_closure_that_names_no_type_does_not_touch_an_aircraft():
    assert flight(prepare(with_aircraft(named="")), "store", "beyond") == approx(4.5)


def test_an_aircraft_is_slowed_or_confined():
    assert flight(prepare(with_aircraft(effect="slow")), "store", "beyond") == approx(4.8, abs=0.002)
    operation = prepare(with_aircraft(box(3100, -500, 7000, 500), "open"))
    assert flight(operation, "east", "wet") == approx(2.8, abs=0.002) and flight(operation, "east", "dry") == NO_WAY
    assert "dry. For boat, it lies outside the area that storm opens." in messages(operation.warnings)


def test_a_point_closes_no_sky_and_says_so():
    operation = prepare(with_aircraft(Point(2000, 0)))
    assert flight(operation, "store", "beyond") == approx(4.5) and "as a polygon" in messages(operation.warnings)


def test_no_port_is_suggested_where_the_aircraft_may_not_fly():
    storm = box(-500, -500, 3500, 500)
    fleets = table("depot vehicle_type count", ("west", "truck", 1), ("east", "boat", 1))
    nodes = [site_row("dry", 1000), site_row("wet", 3200), site_row("beyond", 1000, 3000)]
    (port,) = suggest_ports(with_aircraft(storm, fleets=fleets, nodes=nodes))
    assert not storm.intersects(Point(in_metres(port.point)))
