"""A vehicle between stops starts on its own side of a closure, on roads, on open water and in the air."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from shapely.geometry import LineString, Point, box
from support.maps import NO_WAY, band, closure, features, in_metres, network, sites

from relief_routes.core.model.monitor import Monitor
from relief_routes.core.network.graph.flights import Flights
from relief_routes.core.network.graph.travel import network_times
from relief_routes.core.network.inputs import Network, Profile

ROAD = network([(0, 0), (4000, 0)])
ENDS = (0, 0), (4000, 0)
BARRIER = LineString([(2000, -3), (2000, 3)])


def leaving(point, roads=ROAD, *closures, places=ENDS):
    """The minutes to each place, at a kilometre a minute, and the times that they are from."""
    *fixed, position = sites(*places, point)
    profile = Profile(60, (roads,), closures, round_trips=True)
    times = network_times(profile, [*fixed, replace(position, vehicle=("depot", "truck", 1))])
    for end in np.flatnonzero(np.isfinite(times.minutes[-1, :-1])):
        passing, path = times.passing_times(len(fixed), end), times.path(len(fixed), end)
        assert len(passing) == len(path) and (np.diff(passing) >= -1e-9).all()
        assert in_metres(path[[0, -1]]) == approx(np.array([point, places[end]]), abs=0.01)
    return times.minutes[-1, :-1].tolist(), times


@pytest.mark.parametrize("gap", [0.1, 0.6, 3, 40])
@pytest.mark.parametrize("shape", [BARRIER, Point(2000, 0), band(1990, 2010), band(1700, 2300)])
@pytest.mark.parametrize("aside", [0, 2])
def test_it_stays_on_its_side_whether_beside_the_closure_or_in_it(shape, gap, aside):
    assert leaving((2000 - gap, aside), ROAD, closure(shape))[0] == approx([2 - gap / 1000, NO_WAY], abs=0.003)
    assert leaving((2000 + gap, aside), ROAD, closure(shape))[0] == approx([NO_WAY, 2 - gap / 1000], abs=0.003)


def test_it_stays_on_a_bridge_where_no_site_could_join():
    roads = network(
        [(0, 0), (1500, 0)], [(1500, 0), (2500, 0)], [(2500, 0), (4000, 0)], [(1900, 30), (2500, 30), (2500, 0)],
        preset="road", speeds="stated", fields={"highway": ["primary"] * 4, "bridge": [None, "yes", None, None]},
    )
    assert leaving((1990, 0), roads, closure(BARRIER))[0] == approx([1.99, NO_WAY])


def test_in_a_closure_it_leaves_along_its_own_road_and_not_for_a_nearer_one():
    roads = network([(0, 0), (4000, 0)], [(1900, 60), (4000, 60), (4000, 0)])
    minutes, times = leaving((1950, 0), roads, closure(box(1700, -20, 2300, 20)))
    assert minutes == approx([1.95, NO_WAY]) and "nearest way, of 250 m" in times.note(2)


@pytest.mark.parametrize("one_layer", [True, False])
def test_the_way_out_of_a_flood_crosses_no_barrier_in_it(one_layer):
    shapes = band(1700, 2100), BARRIER
    closures = [closure(*shapes)] if one_layer else [closure(shape) for shape in shapes]
    assert leaving((1990, 0), ROAD, *closures)[0] == approx([1.99, NO_WAY])


def test_deep_in_a_flood_it_is_stuck_and_the_planner_is_told():
    minutes, times = leaving((1990, 0), ROAD, closure(band(1000, 3000)))
    assert minutes == [NO_WAY, NO_WAY] and "no way out within 500 m" in times.note(2)


def test_on_a_one_way_street_it_goes_on_unless_a_closure_makes_it_turn_back():
    lines = [(0, 0), (1000, 0)], [(1000, 0), (3000, 0)], [(3000, 0), (4000, 0)], [(0, 0), (0, 500), (4000, 500)]
    lines[3].append((4000, 0))
    roads = network(*lines, oneway_field="oneway", fields={"oneway": ["no", "yes", "no", "no"]})
    assert leaving((1500, 0), roads)[0] == approx([7.5, 2.5])
    minutes, times = leaving((1500, 0), roads, closure(BARRIER))
    assert minutes == approx([1.5, 6.5]) and "turn back for 500 m" in times.note(2)


def test_on_an_access_leg_it_goes_on_to_the_site_or_back_to_the_road():
    assert leaving((4000, 300), places=((0, 0), (4000, 400)))[0] == approx([4.3, 0.1])


def test_off_the_road_it_joins_as_a_site_does_or_is_told_to_be_too_far():
    assert leaving((1000, 200))[0] == approx([1.2, 3.2])
    minutes, times = leaving((1000, 900))
    assert minutes == [NO_WAY, NO_WAY] and "too far" in times.note(2)


RIVER = Network("river", features(box(-50, -50, 4050, 50)), preset="water")


@pytest.mark.parametrize("gap", [0.2, 3, 40])
@pytest.mark.parametrize("shape", [LineString([(2000, -99), (2000, 99)]), band(1700, 2300)])
def test_a_boat_stays_on_its_side(shape, gap):
    assert leaving((2000 - gap, 0), RIVER, closure(shape))[0] == approx([2 - gap / 1000, NO_WAY], abs=0.003)
    assert leaving((2000 + gap, 0), RIVER, closure(shape))[0] == approx([NO_WAY, 2 - gap / 1000], abs=0.003)


def test_a_boat_in_closed_water_crosses_no_dyke_to_nearer_water():
    waters = replace(RIVER, features=features(box(-50, -50, 4050, 50), box(1000, 60, 3000, 200)))
    minutes, _ = leaving((1900, 45), waters, closure(box(1700, -55, 2300, 55)), places=((0, 45), (2000, 100)))
    assert minutes == approx([1.9, NO_WAY], abs=0.001)


@pytest.mark.parametrize("east, way_out", [(1400, 0), (1500, 0), (1700, 200)])
def test_an_aircraft_leaves_a_closure_by_its_nearest_edge_and_then_goes_round(east, way_out):
    points = np.array([site.point for site in sites(*ENDS, (east, 0))])
    storm = closure(box(1500, -1000, 2500, 1000))
    flights = Flights(Profile(60, (), (storm,)), points, Monitor(), aloft=np.array([False, False, True]))
    round_it = way_out + np.hypot(1500 - east + way_out, 1000) + 1000 + np.hypot(1500, 1000)
    assert flights.minutes[2, :2] == approx([east / 1000, round_it / 1000], abs=0.001)
    assert flights.way_out_m[2] == approx(way_out, abs=0.3)
    passed = np.append(0, np.hypot(*np.diff(in_metres(flights.path(2, 1)), axis=0).T).cumsum())
    assert flights.passing_times(2, 1) == approx(passed / 1000, abs=0.001)
