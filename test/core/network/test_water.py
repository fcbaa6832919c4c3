"""Networks that are areas: their layers, sites, lines and closures."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from shapely.geometry import LineString, Point, Polygon, box
from support.maps import NO_WAY, closure, features, in_metres, messages, network, sites, times

from relief_routes.core.base.errors import InputError
from relief_routes.core.network.graph import cache, sailing
from relief_routes.core.network.graph.travel import network_times
from relief_routes.core.network.inputs import Network, Profile
from relief_routes.core.network.water import layers, ways
from relief_routes.core.scenario.rows import Features

LAKE, ISLAND = box(0, -2000, 8000, 2000), box(3000, -1500, 5000, 1500)
ACROSS = (1000, 0), (7000, 0)  # 6 km straight, and 7 km round the island


def water(*shapes, **options):
    return network(*shapes, name="water", preset="water", **options)


def sea(*shapes, name="sea", **options):
    return network(*shapes, name=name, preset="sea", **options)


def minutes(networks, *points, **options):
    return times(networks, *(points or ACROSS), **options).minutes[0, 1]


def close(value):
    return approx(value, abs=0.002)


@pytest.mark.parametrize("area", [water(LAKE.difference(ISLAND)), sea(ISLAND)])
def test_a_way_round_an_island_is_drawn_as_sailed(area):
    found = times(area, *ACROSS)
    assert found.minutes[0, 1] == found.minutes[1, 0] == close(7) and not found.findings
    assert np.abs(in_metres(found.path(0, 1))[2:-2]) == approx(np.array([(3000, 1500), (5000, 1500)]), abs=0.1)
    graph, segments = found.with_sites[0], found.segments(0, 1)
    assert graph.metres[segments] == approx([2500, 2000, 2500], abs=0.5) and (graph.feature[segments] == -1).all()


def test_a_site_on_the_shore_has_a_leg_and_one_afloat_has_none():
    found = times(water(LAKE), (-300, 0), (4000, 0), (8600, 0), (4000, 0))
    assert found.access.metres[:3] == approx([300, 0, 600], abs=0.2)
    assert found.minutes[1].tolist() == [close(4.3), 0, NO_WAY, 0]
    assert "s2 is 600 m from the nearest open water" in messages(found.findings)


def test_a_site_that_is_barred_from_the_water_is_not_afloat():
    start, end = sites(*ACROSS)
    found = network_times(Profile(60, (water(LAKE),)), [start, replace(end, barred_networks=("water",))])
    assert found.minutes[0, 1] == NO_WAY


@pytest.mark.parametrize(("gap", "expected"), [(-500, 6), (0, 6), (0.2, 6), (1, NO_WAY), (20, NO_WAY)])
def test_polygons_join_unless_land_lies_between_them(gap, expected):
    assert minutes(water(box(0, -900, 4000, 900), box(4000 + gap, -700, 8000, 800))) == close(expected)


def test_invalid_polygons_are_repaired():
    bow_tie = Polygon([(3000, -1500), (5000, 1500), (3000, 1500), (5000, -1500)])
    assert minutes(sea(bow_tie)) == close(7)
    spiked = Polygon([(0, -900), (8000, -900), (9000, -900), (8000, -900), (8000, 900), (0, 900)])
    assert minutes(water(spiked)) == close(6)


def test_coastlines_that_close_are_land_and_the_others_are_named():
    ring = list(ISLAND.exterior.coords)
    for coast in ([ring], [ring[:3], ring[2:]]):
        found = times(sea(*coast), *ACROSS, (4000, 0))
        assert found.minutes[0].tolist() == [0, close(7), NO_WAY]
    found = times(sea([(4000, -4000), (4000, 4000)]), *ACROSS)
    assert found.minutes[0, 1] == close(10) and "1 of its coastlines do not close" in messages(found.findings)


def test_layers_of_land_add_up_and_so_do_layers_of_water():
    assert minutes([sea(box(3000, -1500, 5000, 100)), sea(box(3000, 0, 5000, 1500), name="more")]) == close(7)
    assert minutes([water(box(0, -900, 4000, 900)), replace(water(box(4000, -900, 8000, 900)), id="more")]) == close(6)


def test_raw_openstreetmap_polygons_are_sifted_by_their_tags():
    fields = {"natural": ["coastline", None], "other_tags": [None, '"boundary"=>"administrative"']}
    found = times(sea(ISLAND, LAKE, fields=fields), *ACROSS)
    assert found.minutes[0, 1] == close(7) and "The other 1 are left out" in messages(found.findings)


@pytest.mark.parametrize("area", [water(), water([(0, 0), (8000, 0)]), water(None), sea(), sea(Point(0, 0))])
def test_a_layer_with_no_area_gives_no_way_and_a_warning(area):
    found = times(area, *ACROSS)
    assert found.minutes[0, 1] == NO_WAY and "It has no " in messages(found.findings)


@pytest.mark.parametrize("end", [2500, 2000, 1999.7])
def test_a_canal_joins_the_water_that_it_enters_or_ends_at(end):
    lakes = water(box(-2000, -2000, 0, 2000), box(2000, -2000, 6000, 2000))
    canal = network([(0, 0), (end, 0)], fields={"kmh": [30]}, speed_field="kmh")
    found = times([lakes, canal], (-600, 800), (5000, 4000 / 3), (1000, 50))
    assert found.minutes[0, 1] == close(1 + 4 + np.hypot(3, 4 / 3))
    assert found.minutes[2, 0] == close(0.05 + 2 + 1)
    assert len({found.circuit(site) for site in range(3)}) == 1


def test_a_line_that_stops_short_or_passes_over_does_not_join():
    lakes = water(box(0, -900, 2000, 900), box(6000, -900, 8000, 900))
    assert minutes([network([(1500, 0), (5980, 0)]), lakes]) == NO_WAY
    assert minutes([network([(1500, 0), (6500, 0)], fields={"bridge": ["yes"]}), lakes]) == NO_WAY


def test_closures_hold_on_water_and_are_not_called_idle():
    found = times(water(LAKE), *ACROSS, (4000, 0), closures=[closure(ISLAND)])
    assert found.minutes[0].tolist() == [0, close(7), NO_WAY]
    assert "lies inside the closure flood" in found.note(2) and "touches no" not in messages(found.findings)
    assert minutes(water(LAKE), closures=[closure([(4000, -2100), (4000, 2100)])]) == NO_WAY
    assert minutes(water(LAKE), closures=[closure(LAKE.difference(ISLAND), effect="open")]) == close(7)
    assert minutes(water(LAKE), closures=[closure(ISLAND, networks=("roads",))]) == close(6)
    assert "touches no" in messages(times(water(LAKE), *ACROSS, closures=[closure(box(0, 3000, 9, 3009))]).findings)
    assert "leave none of its water" in messages(times(water(LAKE), *ACROSS, closures=[closure(LAKE)]).findings)


@pytest.mark.parametrize(("factor", "expected"), [(1.2, 6.4), (5, 7)])
def test_a_slow_zone_is_crossed_or_gone_round_whichever_is_quicker(factor, expected):
    assert minutes(water(LAKE), closures=[closure(ISLAND, effect="slow", factor=factor)]) == close(expected)


def test_a_way_bends_where_it_enters_a_slow_zone():
    north = np.linspace(-1900, 1900, 3801)
    best = (np.hypot(3000, north + 1900) + 3 * np.hypot(1000, 1900 - north)).min() / 1000
    slow = closure(box(4000, -2100, 8100, 2100), effect="slow", factor=3)
    assert minutes(water(LAKE), (1000, -1900), (5000, 1900), closures=[slow]) == approx(best, rel=0.005)


def test_swapped_sites_are_refused_though_the_sea_is_everywhere():
    land = Network("sea", Features("land", [box(10, 12, 10.1, 12.1).wkb]), "sea")
    swapped = [replace(site, point=(12.05, lon)) for site, lon in zip(sites(*ACROSS), (10.0, 10.1))]
    with pytest.raises(InputError, match="swapped"):
        network_times(Profile(60, (land,)), swapped)


def test_water_that_is_too_wide_is_refused():
    with pytest.raises(InputError, match=r"spans 40\.0 degrees, and the limit is 20"):
        times(Network("sea", Features("land", [box(60, 0, 100, 1).wkb]), "sea"), *ACROSS)


@pytest.mark.parametrize(
    ("module", "limit"), [(layers, "MAX_SHORE_VERTICES"), (sailing, "MAX_WATER_SITES"), (ways, "MAX_WATER_LINES")]
)
def test_past_a_limit_water_is_refused_by_its_name(monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 1)
    with pytest.raises(InputError, match=r"layer.*limit"):
        times(sea(Point(4000, len(limit)).buffer(900)), *ACROSS)


def test_water_comes_back_whole_from_the_disk(monkeypatch):
    monkeypatch.setattr(cache, "WORTH_SAVING_S", 0)
    area = Network("sea", features(ISLAND, LineString([(0, 5000), (99, 5000)])), "sea")
    first = times(area, *ACROSS)
    cache.forget()
    monkeypatch.setattr(sailing, "find_ways", None)
    second = times(area, *ACROSS)
    assert second.findings == first.findings and (second.path(0, 1) == first.path(0, 1)).all()


def test_land_far_from_every_site_and_settings_for_lines_are_warned_of():
    found = times(sea(box(200_000, 0, 201_000, 900), speed_field="knots"), *ACROSS, barred_classes=("track",))
    for warning in ("193.0 km from any site", "Fields and own rules are not read", "has no classes"):
        assert warning in messages(found.findings)
