"""Closures block, slow or open exactly the ground that they cover."""

import numpy as np
import pytest
from pytest import approx
from shapely.affinity import affine_transform
from shapely.geometry import LineString, MultiLineString, MultiPolygon, Point, Polygon, box
from shapely.ops import unary_union
from support.maps import NO_WAY, band, closure, in_metres, messages, network, placed, times

from relief_routes.core.base.errors import InputError
from relief_routes.core.network.inputs import Closure
from relief_routes.core.scenario.rows import Features

STREET, BYPASS = [(0, 0), (3000, 0)], [(0, 0), (0, 1000), (3000, 1000), (3000, 0)]
ENDS = (0, 0), (3000, 0)


def test_the_dry_part_of_a_street_stays_open():
    found = times(
        network(STREET), (0, 0), (990, 0), (1500, 0), (2010, 0), (3000, 0), closures=[closure(band(1000, 2000))]
    )
    assert found.minutes[0] == approx([0, 0.99, NO_WAY, NO_WAY, NO_WAY])
    assert found.minutes[3, 4] == approx(0.99)
    assert "s2 lies inside the closure flood" in messages(found.findings)


@pytest.mark.parametrize(
    "shape",
    [
        box(1000, -50, 1100, 50),
        box(1000, 0, 1100, 50),
        Polygon([(1000, -50), (1200, 150), (1200, -50), (1000, 150)]),
        Polygon([(1000, -150), (1200, 50), (1200, -150), (1000, 50)]),
        MultiPolygon([box(1000, -50, 1100, 50), box(1000, -50, 1100, 50)]),
        MultiPolygon([box(500, 400, 600, 500), box(1000, -50, 1100, 50)]),
        LineString([(1000, -20), (1010, 20)]),
        LineString([(1000, 20), (1000, 0)]),
        LineString([(1000, 0), (1200, 0)]),
        Point(1000, 0),
        Point(1000, 12),
    ],
    ids=lambda shape: shape.wkt[:40],
)
def test_any_shape_on_the_street_sends_traffic_round(shape):
    assert times(network(STREET, BYPASS), *ENDS, closures=[closure(shape)]).minutes[0, 1] == approx(5)


@pytest.mark.parametrize(
    "shape", [Polygon([(1000, 0), (1100, 100), (900, 100)]), box(-99, -99, 3099, 99) - box(-9, -9, 3009, 9)]
)
def test_a_corner_that_only_touches_and_a_hole_leave_the_street_open(shape):
    assert times(network(STREET), *ENDS, closures=[closure(shape)]).minutes[0, 1] == approx(3)


def test_a_closed_street_leaves_the_junctions_at_its_ends_open():
    side = [(1000, 0), (1000, 1000)]
    found = times(network(STREET, BYPASS, side), *ENDS, (1000, 1000), closures=[closure(side)])
    assert found.minutes[0, 1] == approx(3)
    assert found.minutes[1, 2] == approx(3)


def test_a_slowed_stretch_takes_longer_by_the_largest_factor():
    slow = [
        closure(band(1000, 2000), band(1200, 1300), effect="slow", factor=3),
        closure(band(1500, 2500), effect="slow", factor=2),
    ]
    assert times(network(STREET), *ENDS, closures=slow).minutes[0, 1] == approx(1 + 3 + 1 + 0.5)


def test_a_slowing_point_slows_the_line_that_it_marks():
    found = times(
        network([(0, 0), (1000, 0)], [(1000, 0), (3000, 0)]), *ENDS, closures=[closure(Point(500, 5), effect="slow")]
    )
    assert found.minutes[0, 1] == approx(4, rel=1e-3)


def test_a_flood_opens_its_streets_to_boats_in_both_directions():
    street = network(
        STREET, fields={"way": ["yes"], "kmh": [5]}, oneway_field="way", speed_field="kmh", max_access_m=50
    )
    found = times(street, (1100, 0), (1900, 0), (500, 0), closures=[closure(band(1000, 2000), effect="open")])
    assert found.minutes[1] == approx([0.8, 0, NO_WAY])


def test_a_closure_holds_only_for_its_own_networks():
    both = network(STREET), network(BYPASS, name="rail")
    assert times(both, *ENDS, closures=[closure(band(1000, 2000), networks=("roads",))]).minutes[0, 1] == approx(5)


def test_a_closure_that_does_nothing_is_named():
    text = messages(times(network(STREET), *ENDS, closures=[closure(band(4000, 5000), Point(100, 80), None)]).findings)
    assert "touches no line" in text and "more than 25 m from every line" in text
    assert "Skipped 1 of its features" in text


def test_a_closure_with_swapped_axes_is_refused():
    swapped = Features("flood.shp", [affine_transform(placed(band(1000, 2000)), (0, 1, 1, 0, 0, 0)).wkb])
    with pytest.raises(InputError, match="flood.shp: Latitude and longitude seem to be swapped"):
        times(network(STREET), *ENDS, closures=[Closure("flood", swapped)])


@pytest.mark.parametrize("seed", range(5))
def test_no_path_enters_a_flood_and_no_dry_street_is_lost(seed):
    chance = np.random.default_rng(seed)
    corners = np.stack(np.meshgrid(range(8), range(8)), axis=-1) * 200 + chance.uniform(-40, 40, (8, 8, 2))
    streets = [list(map(tuple, street)) for street in (*corners, *corners.transpose(1, 0, 2))]
    ponds = [Point(chance.uniform(0, 1400, 2)).buffer(chance.uniform(30, 180), 3) for _ in range(7)]
    found = times(network(*streets), *chance.uniform(0, 1400, (12, 2)), closures=[closure(*ponds)])
    water = unary_union(ponds)
    assert found.router.graph.metres.sum() == approx(MultiLineString(streets).difference(water).length, rel=1e-5)
    ways = np.argwhere(np.isfinite(found.minutes) & (found.minutes > 0))
    assert len(ways)
    for start, end in ways:
        path = LineString(in_metres(found.path(start, end)))
        assert path.length / 1000 == approx(found.minutes[start, end], abs=5e-4)
        assert path.intersection(water).length < 0.11
