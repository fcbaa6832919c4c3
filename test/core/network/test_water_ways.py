"""Ways over open water are within 3% of the shortest, and never on land."""

from itertools import combinations

import numpy as np
import pytest
from pytest import approx
from shapely import wkb
from shapely.geometry import LineString, box
from shapely.ops import unary_union
from support.sailing import great_circle, in_degrees, random_land, random_points, shortest_metres, wrapped

from relief_routes.core.model.monitor import Monitor
from relief_routes.core.network.graph.flights import Flights
from relief_routes.core.network.graph.travel import network_times
from relief_routes.core.network.inputs import Closure, Network, Profile, SitePoint
from relief_routes.core.network.water.slow_zones import mean_factors
from relief_routes.core.network.water.triangles import sides_of, triangulate
from relief_routes.core.scenario.rows import Features

PLACES = [((106.8, -6.2), 2e3), ((15, 78), 4e4), ((180, -17), 1e4), ((-179.99, 66), 3e3), ((-70, -55), 3e5)]


def layer(shapes, origin):
    return Features("layer", [wrapped(in_degrees(shape, origin)) for shape in shapes])


def travel(kind, land, points, origin, size):
    places = np.array([wkb.loads(wrapped(in_degrees(point, origin))).coords[0] for point in points])
    if kind == "sky":
        return Flights(Profile(60, (), (Closure("storm", layer(land, origin)),)), places, Monitor())
    if kind == "water":  # in four tiles that adjoin
        tiles = [box(0, 0, east * size, north * size) for east in (-1, 1) for north in (-1, 1)]
        land = [tile.difference(unary_union(land)) for tile in tiles]
    sites = [SitePoint(str(number), tuple(place)) for number, place in enumerate(places)]
    return network_times(Profile(60, (Network("area", layer(land, origin), kind),)), sites)


def assert_shortest_and_afloat(kind, land, points, origin, size):
    found, best = travel(kind, land, points, origin, size), shortest_metres(land, points, origin)
    assert found.minutes * 1000 == approx(best, rel=0.01, abs=0.5)
    ground = in_degrees(unary_union(land), origin)
    for start, end in combinations(range(len(points)), 2):
        if np.isfinite(best[start, end]):
            path = found.path(start, end)
            path[:, 0] -= 360 * np.round((path[:, 0] - origin[0]) / 360)
            assert not LineString(path).intersects(ground)
            assert great_circle(path[:-1].T, path[1:].T).sum() == approx(found.minutes[start, end] * 1000, rel=0.007)


@pytest.mark.parametrize("kind", ["sea", "water", "sky"])
@pytest.mark.parametrize("seed", [*range(10), 106])  # the last leaves an edge of 0.02 mm
def test_ways_round_islands_dykes_and_through_channels(seed, kind):
    chance, (origin, size) = np.random.default_rng(seed), PLACES[seed % len(PLACES)]
    land = random_land(chance, size)
    points = random_points(chance, box(-size, -size, size, size).difference(unary_union(land)), size, 12)
    assert_shortest_and_afloat(kind, land, points, origin, size)


@pytest.mark.parametrize("kind", ["sea", "water"])
@pytest.mark.parametrize("seed", range(5))
def test_ways_among_cells_never_slip_between_two_that_meet_at_a_corner(seed, kind):
    chance, origin = np.random.default_rng(seed), PLACES[seed][0]
    cells = 30 * (np.argwhere(chance.random((10, 10)) < 0.35) - 5)
    land = [box(x, y, x + 30, y + 30) for x, y in cells.tolist()]
    solid = [cell.buffer(0.01, join_style=2) for cell in land]
    points = random_points(chance, box(-300, -300, 300, 300).difference(unary_union(solid)), 300, 12)
    found, best = travel(kind, land, points, origin, 300), shortest_metres(solid, points, origin)
    assert found.minutes * 1000 == approx(best, rel=0.01, abs=0.5)


def test_at_the_widest_a_way_near_the_pole_is_still_within_three_percent():
    sea = Network("sea", Features("land", [box(-0.1, 74, 0.1, 74.1).wkb]), "sea")
    places = [(-10, 65), (10, 84), (-10, 84), (10, 65)]
    found = network_times(Profile(60, (sea,)), [SitePoint(str(place), place) for place in places])
    for start, end in combinations(range(4), 2):
        assert found.minutes[start, end] * 1000 == approx(great_circle(places[start], places[end]), rel=0.03)


def test_points_too_close_for_qhull_are_still_triangulated():
    chance = np.random.default_rng(0)
    frame = np.array([(-1, -1), (1.1, -1), (1, 1.2), (-1, 1)]) * 1e6
    xy = np.vstack([frame, 5e5 + chance.uniform(0, 0.02, (60, 2))])
    walls = np.array([(4, 5)])
    triangles = triangulate(xy, walls, Monitor())
    assert len(triangles.start) == 3 * (2 * len(xy) - 6) and sides_of(triangles, walls)[0] >= 0


def test_each_line_is_slowed_for_just_its_length_inside_the_zones():
    chance = np.random.default_rng(0)
    mild, bad = (unary_union(random_land(chance, 1000)) for _ in range(2))
    lines = chance.uniform(-500, 500, (200, 2, 2))
    expected = [
        1 + (line.intersection(mild).difference(bad).length + 4 * line.intersection(bad).length) / line.length
        for line in map(LineString, lines)
    ]
    assert mean_factors(lines, [mild, bad], [2, 5], Monitor()) == approx(expected)
