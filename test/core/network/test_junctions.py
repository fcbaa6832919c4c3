"""Lines as people draw them join where they should, and nowhere else."""

import struct

import numpy as np
import pytest
from pytest import approx
from shapely.geometry import LineString, MultiLineString, Point
from support.maps import NO_WAY, features, lonlat, messages, network, placed, times

from relief_routes.core.network.geometry.shapes import decode
from relief_routes.core.network.inputs import Network
from relief_routes.core.scenario.rows import Features

EAST, NORTH = [(0, 0), (2000, 0)], [(1000, -1000), (1000, 1000)]
CORNER = (0, 0), (1000, 1000)


def test_lines_that_share_an_inner_vertex_are_joined_there():
    found = times(network([(0, 0), (1000, 0), (2000, 0)], [(1000, -1000), (1000, 0), (1000, 1000)]), *CORNER)
    assert found.minutes[0, 1] == approx(2)
    assert not found.findings


def test_a_crossing_with_no_shared_vertex_is_a_bridge_and_is_counted():
    found = times(network(EAST, NORTH, [(1500, -1000), (1500, 0), (1500, 1000)]), *CORNER)
    assert found.minutes[0, 1] == NO_WAY
    assert "no shared vertex in 2 places" in messages(found.findings)


@pytest.mark.parametrize(
    "fields, minutes",
    [
        ({}, 2),
        ({"bridge": ["no", None], "layer": [0, None]}, 2),
        ({"BRIDGE": ["T", "T"], "layer": ["1", 1.0]}, 2),
        ({"bridge": ["viaduct", None]}, NO_WAY),
        ({"tunnel": ["F", "T"]}, NO_WAY),
        ({"other_tags": ['"layer"=>"-1"', None]}, NO_WAY),
    ],
)
def test_the_option_joins_crossings_except_between_levels(fields, minutes):
    assert times(network(EAST, NORTH, fields=fields, join_crossings=True), *CORNER).minutes[0, 1] == approx(minutes)


@pytest.mark.parametrize(
    "gap, tolerance, joined", [(0.01, 0.5, True), (0.4, 0.5, True), (3, 0.5, False), (3, 5, True), (0.01, 0, False)]
)
def test_ends_that_miss_are_joined_within_the_tolerance(gap, tolerance, joined):
    found = times(network([(0, 0), (1000, 0)], [(1000 + gap, 0), (2000, 0)], tolerance_m=tolerance), (0, 0), (2000, 0))
    assert found.minutes[0, 1] == found.minutes[1, 0] == approx(2 if joined else NO_WAY)


@pytest.mark.parametrize("start", [0.3, 0, -0.3])
def test_an_end_joins_the_middle_of_a_line_that_it_all_but_touches(start):
    found = times(network(EAST, [(1000, start), (1000, 1000)]), *CORNER)
    assert found.minutes[0, 1] == approx(2, rel=1e-3)
    assert not found.findings


def test_the_end_of_a_bridge_does_not_join_the_road_beneath_it():
    lines = network(EAST, [(1000, 0.1), (1000, 1000)], fields={"bridge": [None, "yes"]})
    assert times(lines, *CORNER).minutes[0, 1] == NO_WAY


def test_a_ring_that_just_fails_to_close_is_closed():
    ring = [(0, 0), (1000, 0), (1000, 1000), (0, 1000), (0, 0.2)]
    assert times(network(ring), (100, 0), (0, 100)).minutes[0, 1] == approx(0.2)


def test_a_wide_tolerance_is_no_short_cut_against_a_one_way():
    line = [(x, 0) for x in range(0, 31, 3)]
    found = times(network(line, fields={"way": ["yes"]}, oneway_field="way", tolerance_m=10), (0, 0), (6, 0))
    assert found.minutes[1, 0] == NO_WAY


def test_networks_of_one_vehicle_are_joined_where_they_touch():
    both = network([(0, 0), (1000, 0)]), network([(1000, 0.2), (1000, 1000)], name="ferry")
    assert times(both, *CORNER).minutes[0, 1] == approx(2)


def test_parallel_lines_never_add_their_costs():
    lines = network(EAST, EAST, EAST[::-1], fields={"kmh": [20, 30, 10]}, speed_field="kmh")
    found = times(lines, (0, 0), (2000, 0))
    assert found.minutes[0, 1] == found.minutes[1, 0] == approx(4)


@pytest.mark.parametrize("ends", [((500, 0), (1500, 0)), ((500, 30), (1500, -30))])
def test_a_site_beside_repeated_lines_may_use_any_of_them(ends):
    """Each carriageway of a road is often drawn on the same spot."""
    lines = network(EAST, EAST[::-1], fields={"way": ["yes", "yes"]}, oneway_field="way")
    found = times(lines, *ends)
    assert found.minutes[0, 1] == found.minutes[1, 0] == approx(1 + 2 * ends[0][1] / 1000)


def test_what_is_no_line_is_skipped_and_counted():
    parts = MultiLineString([[(0, 0), (1000, 0), (1000, 0)], [(1000, 0), (2000, 0)]])
    odd = [None, b"", LineString().wkb, b"\x01\x02\x00", placed(Point(5, 5)).wkb, placed([(7, 7), (7, 7)]).wkb]
    found = times(Network("roads", Features("layer", [*features(parts).wkb, *odd])), (0, 0), (2000, 0))
    assert found.minutes[0, 1] == approx(2)
    assert "Skipped 6 of its features" in messages(found.findings)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("code, extra", [(2, 0), (1002, 1), (2002, 1), (3002, 2), (0x80000002, 1), (0xC0000002, 2)])
def test_z_and_m_change_nothing_in_either_byte_order(order, code, extra):
    values = [value for x in (0, 2000) for value in (*lonlat(x, 0), *[900.0 * x] * extra)]
    wkb = struct.pack(f"{order}BII{len(values)}d", order == "<", code, 2, *values)
    assert times(Network("roads", Features("layer", [wkb])), (0, 0), (2000, 0)).minutes[0, 1] == approx(2)


def test_damaged_shapes_never_crash_the_reader():
    chance, whole = np.random.default_rng(3), placed(MultiLineString([EAST, NORTH])).wkb

    for _ in range(300):
        damaged = bytearray(whole[: chance.integers(1, len(whole) + 1)])
        damaged[chance.integers(len(damaged))] = chance.integers(256)
        shapes = decode([bytes(damaged), whole])
        assert np.isfinite(shapes.xy).all()
        assert shapes.count[shapes.feature == 1].tolist() == [2, 2]
