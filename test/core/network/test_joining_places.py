"""A site joins the network only where a vehicle can stop, and on its own side of the water."""

import pytest
from pytest import approx
from shapely.geometry import box
from support.maps import NO_WAY, band, closure, in_metres, messages, network, times

from relief_routes.core.network.lines.presets import PRESETS

MAIN, BACK_STREET = [(0, 0), (4000, 0)], [(0, 0), (0, 400), (4000, 400)]
STREET, RIVER = {"highway": "residential"}, [(1000, 50), (3000, 50)]
NO_STOPPING = [{"highway": "motorway"}, {**STREET, "tunnel": "yes"}, {**STREET, "bridge": "yes"}]


def tagged(*lines, preset="road", **options):
    """Each line is a shape and its tags."""
    fields = {key: [tags.get(key) for _, tags in lines] for _, tags in lines for key in tags}
    return network(*(shape for shape, _ in lines), fields=fields, preset=preset, **options)


def joined_at(lines, site, **options):
    found = times(lines, (0, 0), site, **options)
    graph, vertex = found.with_sites
    return tuple(in_metres(graph.xy[vertex[1]]).round()) if found.tied[1] else None


@pytest.mark.parametrize("tags", NO_STOPPING)
def test_a_nearer_line_with_no_stopping_is_passed_over(tags):
    assert joined_at(tagged((MAIN, tags), (BACK_STREET, STREET)), (2000, 10)) == (2000, 400)
    assert joined_at(tagged((MAIN, tags), (BACK_STREET, STREET), preset=""), (2000, 10)) == (2000, 0)


@pytest.mark.parametrize("tags", NO_STOPPING)
def test_with_nothing_else_in_reach_the_site_is_unreached_and_told_why(tags):
    found = times(tagged((MAIN, tags)), (0, 0), (2000, 100))
    assert found.minutes[0, 1] == NO_WAY
    assert "s1 is 100 m from a line, but no vehicle can stop there" in messages(found.findings)


def test_a_site_right_on_a_lone_motorway_joins_it_with_a_warning_but_never_a_tunnel():
    found = times(tagged((MAIN, NO_STOPPING[0])), (0, 0), (2000, 10), (4000, 0))
    assert found.tied.all() and found.access.last_resort.tolist() == [False, True, False]
    assert "s1 is joined to a motorway" in messages(found.findings)
    assert joined_at(tagged((MAIN, NO_STOPPING[1])), (2000, 0)) is None


def test_the_end_of_a_bridge_is_a_place_to_stop_unless_a_street_is_nearer():
    lines = tagged((MAIN, NO_STOPPING[2]), (BACK_STREET, STREET))
    assert joined_at(lines, (3900, 50)) == (4000, 0)
    assert joined_at(lines, (3650, 100)) == (3650, 400)


def test_a_ferry_stops_where_its_lines_end_and_not_between():
    ferry = {"route": "ferry"}
    lines = tagged(([(0, 0), (1000, 0), (2000, 0)], ferry), ([(2000, 0), (4000, 0)], ferry), preset="ferry")
    assert [joined_at(lines, (x, 100)) for x in (1000, 1900, 3900)] == [None, (2000, 0), (4000, 0)]


@pytest.mark.parametrize("water", [
    (RIVER, {"waterway": "river"}), (RIVER, {"waterway": "canal"}), (RIVER, {"waterway": "stream"}),
    (RIVER, {"other_tags": '"waterway"=>"river"'}), (box(1000, 30, 3000, 60), {"natural": "water"}),
    ([(1000, 30), (3000, 30), (3000, 60), (1000, 60)], {"natural": "coastline"}),
])
def test_a_leg_keeps_to_its_own_bank(water):
    lines = (MAIN, STREET), (BACK_STREET, STREET), water
    assert joined_at(tagged(*lines), (2000, 100)) == (2000, 400)


@pytest.mark.parametrize(("water", "site"), [
    ((RIVER, {"waterway": "river", "tunnel": "culvert"}), (2000, 100)),
    ((RIVER, {"natural": "coastline"}), (2000, 100)),  # the site is on a jetty
    ((RIVER, {"waterway": "river"}), (2000, 52)),  # a landing
    (([(1000, 5), (3000, 5)], {"waterway": "drain"}), (2000, 20)),
])
def test_water_that_is_no_obstacle(water, site):
    found = times(tagged((MAIN, STREET), (BACK_STREET, STREET), water), (0, 0), site)
    assert found.access.metres[1] == approx(site[1], abs=0.1) and not found.access.last_resort.any()


def test_with_no_road_on_its_bank_a_river_cuts_a_site_off_and_a_stream_is_a_warning():
    river, stream = (
        times(tagged((MAIN, STREET), (RIVER, {"waterway": kind})), (0, 0), (2000, 100)) for kind in ("river", "stream")
    )
    assert not river.tied[1] and "s1 is 100 m from a line, but water lies between" in messages(river.findings)
    assert stream.tied[1] and "s1 is joined across a stream" in messages(stream.findings)


def test_a_boat_in_flooded_streets_heeds_neither_rule():
    lines = tagged((MAIN, NO_STOPPING[0]), (BACK_STREET, STREET), (RIVER, {"waterway": "river"}))
    assert joined_at(lines, (2000, 100), closures=[closure(band(-10, 5000), effect="open")]) == (2000, 0)


@pytest.mark.parametrize(("options", "kmh"), [
    ({}, PRESETS["road"].access_kmh), ({"speeds": "stated"}, 60), ({"preset": ""}, 60),
])
def test_a_leg_is_slow_only_under_a_presets_speeds(options, kmh):
    found = times(tagged((MAIN, STREET), **options), (0, 0), (2000, 300))
    assert found.access.minutes[1] == approx(0.3 / kmh * 60, rel=1e-4)


def test_a_leg_is_never_faster_than_the_vehicle():
    assert times(tagged((MAIN, STREET)), (0, 0), (2000, 300), kmh=2).access.minutes[1] == approx(9, rel=1e-4)
