"""Closures mind the levels of bridges and tunnels."""

import pytest
from pytest import approx
from shapely.geometry import LineString, Point, box
from support.maps import NO_WAY, band, closure, messages, network, times

from relief_routes.core.network.doubts import Doubt

ENDS = (0, 0), (3000, 0)
PARTS = [(0, 0), (1000, 0)], [(1000, 0), (2000, 0)], [(2000, 0), (3000, 0)], [(1500, -500), (1500, 500)]


def road(kind="bridge", preset="road"):
    """Its middle kilometre passes over or under a street."""
    fields = {"highway": ["primary"] * 4, kind: [None, "yes", None, None]}
    return network(*PARTS, fields=fields, preset=preset, speeds="stated")


def test_water_under_a_bridge_leaves_it_open_and_in_doubt():
    found = times(road(), *ENDS, closures=[closure(band(1200, 1400))])
    graph = found.router.graph
    assert found.minutes[0, 1] == approx(3)
    assert graph.metres[graph.doubts == Doubt.BRIDGE_OVER_FLOOD].sum() == approx(200)
    assert "touches no line" not in messages(found.findings)


@pytest.mark.parametrize(
    "shapes",
    [
        [band(900, 2100)],
        [LineString([(1200, -0.6), (1200, 0.6)])],
        [LineString([(1200, 0), (1800, 0)])],
        [Point(1200, 3)],
        [Point(1200, 3).buffer(30, 4)],
        [LineString([(1200, -500), (1250, 500)]).buffer(50, 4)],
        [band(1100, 1400), LineString([(1200, -20), (1200, 20)])],
        [LineString([(1490, -20), (1510, 20)])],
    ],
)
def test_a_bridge_is_closed_by_a_line_a_point_or_water_on_its_approaches(shapes):
    found = times(road(), *ENDS, closures=[closure(*shapes)])
    assert found.minutes[0, 1] == NO_WAY


def test_a_closure_can_be_told_to_close_its_bridges():
    assert times(road(), *ENDS, closures=[closure(band(1200, 1400), bridges="closed")]).minutes[0, 1] == NO_WAY


@pytest.mark.parametrize("kind", ["bridge", "tunnel"])
def test_a_closed_street_closes_nothing_above_or_below_it(kind):
    found = times(road(kind), *ENDS, (1500, -500), (1500, 500), closures=[closure(LineString(PARTS[3]))])
    assert (found.minutes[0, 1], found.minutes[2, 3]) == approx((3, NO_WAY))


def test_a_closed_flyover_leaves_the_street_under_it_open():
    found = times(road(), *ENDS, (1500, -500), (1500, 500), closures=[closure(LineString(PARTS[1]))])
    assert (found.minutes[0, 1], found.minutes[2, 3]) == approx((NO_WAY, 1), rel=1e-4)


def test_a_flooded_tunnel_is_closed():
    assert times(road("tunnel"), *ENDS, closures=[closure(band(1200, 1400))]).minutes[0, 1] == NO_WAY


@pytest.mark.parametrize(("kind", "minutes"), [("bridge", NO_WAY), ("tunnel", NO_WAY), ("lit", 3)])
def test_bridges_and_tunnels_are_no_boat_lanes(kind, minutes):
    found = times(road(kind), *ENDS, closures=[closure(band(-100, 3100), effect="open")])
    assert found.minutes[0, 1] == approx(minutes)


@pytest.mark.parametrize("shape", [box(1200, -50, 1400, 50), LineString(PARTS[3])])
def test_a_network_with_no_preset_has_no_levels(shape):
    assert times(road(preset=""), *ENDS, closures=[closure(shape)]).minutes[0, 1] == NO_WAY
