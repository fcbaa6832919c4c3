"""A preset's rules, a planner's own and a vehicle's size decide which way is taken, and how fast."""

import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from shapely.geometry import Point, Polygon, box
from support.maps import NO_WAY, messages, network, times

from relief_routes.core.network.doubts import Doubt
from relief_routes.core.network.geometry.mesh import BRIDGE, LAYER, TUNNEL
from relief_routes.core.network.graph.avoidance import DETOUR_MIN
from relief_routes.core.network.inputs import Body, Override
from relief_routes.core.network.lines import presets, sizes
from relief_routes.core.network.lines.ferries import duration_minutes
from relief_routes.core.network.lines.usable import read_lines

SHORT, ROUND = [(0, 0), (500, 0), (1000, 0)], [(0, 0), (0, 2000), (1000, 2000), (1000, 0)]
ENDS, MIDDLE = ((0, 0), (1000, 0)), Point(500, 0)
ROAD, RIVER, FERRY = {"highway": "primary"}, {"waterway": "river"}, {"route": "ferry"}
TRUCK = Body(5000, 20, gross_weight_kg=9000, height_m=3.2, width_m=2.4)


def tagged(*entries, preset="road", **options):
    """Each entry is a shape and its tags."""
    names = {name for _, tags in entries for name in tags}
    fields = {name: [tags.get(name) for _, tags in entries] for name in sorted(names)}
    return network(*(shape for shape, _ in entries), fields=fields, preset=preset, **options)


def two_ways(tags, *more, kind=ROAD, body=TRUCK, **options):
    """1 minute by the short line, which has these tags, and 5 by the other."""
    return times(tagged((SHORT, {**kind, **tags}), (ROUND, kind), *more, **options), *ENDS, body=body)


def there_and_back(found):
    return approx((found.minutes[0, 1], found.minutes[1, 0]), rel=1e-3)


@pytest.mark.parametrize(
    "tags, kmh",
    [
        ({}, 60), ({"highway": "trunk"}, 70), ({"highway": "residential", "maxspeed": "50"}, 25),
        ({"maxspeed": "20 mph"}, 32.18688), ({"maxspeed": 0}, 60), ({"surface": "Gravel"}, 30),
        ({"highway": "track", "surface": "mud"}, 10), ({"tracktype": "grade3"}, 20), ({"smoothness": "horrible"}, 10),
        ({"highway": "['tertiary', 'residential']"}, 25), ({"highway": ["primary", "service"]}, 15),
        ({"surface": "asphalt;sand"}, 15), ({"maxspeed:hgv": "40"}, 40), ({"maxspeed": "(2:50,30)"}, 30),
    ],
)  # fmt: skip
def test_the_lowest_of_class_surface_limit_and_vehicle_counts(tags, kmh):
    assert times(tagged((SHORT, {**ROAD, **tags})), *ENDS, kmh=70).minutes[0, 1] == approx(60 / kmh)


@pytest.mark.parametrize(
    "tags, options, kmh",
    [
        ({}, {"speeds": "stated"}, 60), ({"maxspeed": "40"}, {"speeds": "stated"}, 40),
        ({"kmh": 40}, {"speed_field": "kmh"}, 40), ({"kmh": None}, {"speed_field": "kmh"}, 15),
        ({"limit": 40}, {"speed_field": "limit"}, 15), ({"SPEED_MPH": 25}, {"speed_field": "SPEED_MPH"}, 40.2336),
        ({"SPEED_MPH": 25}, {"speed_field": "SPEED_MPH", "speed_unit": "kmh"}, 25),
        ({"v": 10}, {"speed_field": "v", "speed_unit": "knots"}, 18.52), ({"kmph": 25}, {"speed_field": "kmph"}, 25),
        ({"v": "20 km/h"}, {"speed_field": "v", "speed_unit": "mph"}, 20),
    ],
)  # fmt: skip
def test_a_network_says_how_its_speeds_are_read(tags, options, kmh):
    assert times(tagged((SHORT, {"highway": "track", **tags}), **options), *ENDS).minutes[0, 1] == approx(60 / kmh)


@pytest.mark.parametrize("means, minutes, said", [("unknown", 1, "as unknown on 1"), ("closed", 5, "closes 1")])
def test_a_speed_of_zero_is_counted_and_means_what_is_set(means, minutes, said):
    found = two_ways({"kmh": 0.0}, preset="", speed_field="kmh", zero_speed=means)
    assert there_and_back(found) == (minutes, minutes) and said in messages(found.findings)


@pytest.mark.parametrize("other, minutes", [("FT", 5), ("Y", 1)])
def test_n_is_closed_only_beside_ft_and_tf(other, minutes):
    found = two_ways({"way": "N"}, ([(0, 0), (-99, 0)], {"way": other}), preset="", oneway_field="way")
    assert there_and_back(found) == (minutes, minutes)


@pytest.mark.parametrize(
    "tags, along, against",
    [
        *((tags, 5, 5) for tags in (
            {"smoothness": "impassable"}, {"impassable": "yes"}, {"status": "impassable"}, {"bridge": "collapsed"},
            {"construction": "yes"}, {"highway": "construction"}, {"motor_vehi": "no"}, {"hgv": "no"},
            {"highway": "['primary', 'steps']"}, {"access": "['yes', 'no']"}, {"other_tags": '{"vehicle": "no"}'},
            {"maxweight": "7.5"}, {"maxweight": "8000 kg"}, {"maxaxleloa": "4"}, {"maxheight": "10'"},
            {"maxwidth": "2,2"}, {"access": "no", "emergency": "no"},
        )),
        *((tags, 1, 1) for tags in (
            {"access": "no", "motor_vehicle": "yes"}, {"access": "no", "emergency": "yes"}, {"impassable": "no"},
            {"motor_vehicle": "no", "hgv": "designated"}, {"maxweight": "9"}, {"maxheight": "default"},
            {"maxheight": "12'6\""}, {"maxweight": 0}, {"construction": "minor"}, {"ford": "no"}, {"foot": "no"},
        )),
        ({"motor_vehicle:backward": "no"}, 1, 5), ({"maxweight:forward": "3"}, 5, 1),
        ({"motor_vehicle:backward": "no", "reversed": "True"}, 5, 1), ({"oneway": "[False, True]"}, 1, 5),
    ],
)  # fmt: skip
def test_a_line_is_closed_by_mode_direction_state_and_size(tags, along, against):
    found = two_ways(tags)
    assert there_and_back(found) == (along, against)
    assert not found.router.graph.doubts.any()


@pytest.mark.parametrize(
    "tags, body, outcome",
    [
        ({"maxweight": "3"}, Body(10_000, 20), "closed"), ({"maxweight": "15"}, Body(10_000, 20), "doubt"),
        ({"maxweight": "30"}, Body(10_000, 20), "open"), ({"hgv": "no"}, Body(800, 3), "open"),
        ({"hgv": "no"}, Body(2000, 8), "doubt"), ({"hgv": "no"}, Body(), "doubt"),
        ({"maxheight": "1.8"}, Body(5000, 20), "closed"), ({"maxheight": "3"}, Body(5000, 20), "doubt"),
        ({"maxheight": "3"}, Body(5000, 20, height_m=2.9), "open"), ({"width": "1.5"}, Body(5000, 20), "doubt"),
    ],
)  # fmt: skip
def test_an_unstated_size_is_a_range_that_the_planner_is_told(tags, body, outcome):
    found = times(tagged((SHORT, {**ROAD, **tags})), *ENDS, body=body)
    assert found.minutes[0, 1] == approx(NO_WAY if outcome == "closed" else 1)
    assert (found.router.graph.doubts == Doubt.SIZE_LIMIT).any() == (outcome == "doubt")
    assert ("is estimated" in messages(found.findings)) == (outcome != "open")


def test_a_limit_that_cannot_be_read_is_named_and_doubted():
    found = two_ways({"maxheight": "low"})
    assert "'low'" in messages(found.findings) and (found.router.graph.doubts == Doubt.SIZE_LIMIT).any()


@pytest.mark.parametrize(
    "tags, minutes, doubt",
    [
        ({"barrier": "bollard"}, NO_WAY, 0), ({"barrier": "gate", "access": "no"}, NO_WAY, 0),
        ({"barrier": "height_restrictor", "maxheight": "2"}, NO_WAY, 0), ({"barrier": "gate"}, 1, Doubt.GATE),
        ({"barrier": "bollard", "bollard": "removable"}, 1, Doubt.GATE), ({"barrier": "odd"}, 1, Doubt.GATE),
        ({"barrier": "gate", "access": "yes"}, 1, 0), ({"barrier": "toll_booth"}, 1, 0),
        ({"ford": "yes"}, 1, Doubt.FORD), ({"highway": "ford"}, 1, Doubt.FORD),
        ({"highway": "crossing", "access": "no"}, 1, 0),
    ],
)  # fmt: skip
@pytest.mark.parametrize("place", [MIDDLE, Point(321, 0)])
def test_a_node_closes_its_line_or_casts_doubt_on_it(tags, minutes, doubt, place):
    found = times(tagged((SHORT, ROAD), (place, tags)), *ENDS, body=TRUCK)
    assert there_and_back(found) == (minutes, minutes)
    assert np.bitwise_or.reduce(found.router.graph.doubts) == doubt and "Skipped" not in messages(found.findings)


def test_a_bollard_between_two_lines_is_not_linked_round_and_one_beside_the_road_is_no_bar():
    lines = (SHORT[:2], ROAD), (SHORT[1:], ROAD), (ROUND, ROAD)
    for place, minutes in ((MIDDLE, 5), (Point(500, 1), 1)):
        found = times(tagged(*lines, (place, {"barrier": "bollard"}), tolerance_m=5), *ENDS)
        assert there_and_back(found) == (minutes, minutes)


@pytest.mark.parametrize(
    "tags, shape, other, minutes",
    [
        ({}, [(500, -50), (500, 0), (500, 50)], "weir", 5), ({}, [(300, -50), (300, 50)], "dam", 5),
        ({}, box(300, -50, 310, 50), "dam", 5), ({}, MIDDLE, "waterfall", 5), ({}, [(500, 0), (500, 50)], "stream", 1),
        ({"bridge": "aqueduct"}, [(300, -50), (300, 50)], "weir", 1), ({"tunnel": "culvert"}, Point(9, 9), "dam", 5),
        ({"boat": "no"}, Point(9, 9), "dam", 5), ({"waterway": "flowline"}, Point(9, 9), "dam", 1),
    ],
)  # fmt: skip
def test_a_boat_passes_no_weir_or_culvert(tags, shape, other, minutes):
    found = two_ways(tags, (shape, {"waterway": other}), kind=RIVER, preset="waterway")
    assert there_and_back(found) == (minutes, minutes)


@pytest.mark.parametrize(
    "text, minutes",
    [("00:45", 45), ("1:30:30", 90.5), ("45", 45), ("pt1h30m", 90), ("1 h 30 min", 90), ("2h", 120), ("soon", None)],
)
def test_a_duration_is_read(text, minutes):
    assert duration_minutes(text) == minutes


def crossing(ferry, *piers):
    layer = ([(0, 0), (1000, 0)], ROAD), ([(1020, 0), (2020, 0)], {**FERRY, **ferry}), ([(2040, 0), (3040, 0)], ROAD)
    layer += tuple((pier, {"man_made": "pier"}) for pier in piers)
    return times([tagged(*layer), tagged(*layer, preset="ferry", name="ferry")], (0, 0), (3040, 0), body=TRUCK)


PIERS = [(1000, 0), (1020, 0)], [(2020, 0), (2040, 0)]


@pytest.mark.parametrize(
    "tags, minutes",
    [
        ({"duration": "00:45"}, 45), ({}, 3), ({"foot": "yes", "motorcar": "yes"}, 3), ({"foot": "yes"}, NO_WAY),
        ({"motor_vehicle": "no"}, NO_WAY), ({"maxweight": "5"}, NO_WAY),
    ],
)  # fmt: skip
def test_a_truck_boards_by_the_piers_if_it_may(tags, minutes):
    found = crossing(tags, *PIERS)
    assert found.minutes[0, 1] == approx(2.24 + minutes, rel=1e-4)
    assert "touches no road" not in messages(found.findings)


def test_a_ferry_that_touches_no_road_is_named_and_a_stray_pier_is_left_out():
    found = crossing({}, PIERS[0], [(0, 100), (50, 100)])
    assert found.minutes[0, 1] == NO_WAY and "touches no road at 1 of its ends" in messages(found.findings)
    assert set(found.router.graph.feature.tolist()) == {0, 1, 2, 3}


def test_a_boat_sails_a_foot_ferrys_line_and_stops_at_its_ends_and_terminals():
    lines = tagged((SHORT, {**FERRY, "foot": "yes"}), (MIDDLE, {"amenity": "ferry_terminal"}), preset="ferry")
    found = times(lines, *ENDS, (500, 0))
    assert found.minutes[0, 1:] == approx([1, 0.5])
    assert found.router.graph.metres[found.router.graph.stoppable].sum() == approx(1)


@pytest.mark.parametrize(
    "gauges, joined",
    [
        (("1676", "1676", "762"), False), (("1676", None, "762"), False), (("1435", None, "1435"), True),
        (("1000", "1000;1435", "1000"), True), (("1435", "1000;1435", "1000"), False), (("1520", "1524", None), True),
        ((None, None, "narrow_gauge"), False), ((None, None, None), True),
    ],
)  # fmt: skip
def test_no_train_changes_its_gauge(gauges, joined):
    tags = [{"railway": gauge} if gauge == "narrow_gauge" else {"railway": "rail", "gauge": gauge} for gauge in gauges]
    lines = (([(x, 0), (x + 1000, 0)], stated) for x, stated in zip((0, 1000, 2000), tags))
    found = times(tagged(*lines, preset="rail"), (0, 0), (3000, 0))
    assert found.minutes[0, 1] == approx(3 if joined else NO_WAY)
    assert ("gauge changes" in messages(found.findings)) != joined


def test_a_roundabout_may_be_a_polygon():
    ring = Polygon([(400, 0), (500, -75), (600, 0), (500, 75)]), {**ROAD, "junction": "roundabout"}
    found = times(tagged(([(0, 0), (400, 0)], ROAD), ring, ([(600, 0), (1000, 0)], ROAD)), *ENDS)
    assert there_and_back(found) == (1.05, 1.05) and not found.findings


@pytest.mark.parametrize(
    "tags, level, stoppable",
    [
        ({}, 0, True), ({"bridge": "F", "tunnel": "F"}, 0, True), ({"bridge": "T", "layer": 1}, BRIDGE + LAYER, False),
        ({"tunnel": "yes", "layer": "-1"}, TUNNEL - LAYER, False), ({"bridge": "[nan, 'viaduct']"}, BRIDGE, False),
        ({"highway": "motorway_link"}, 0, False), ({"bridge": "low_water_crossing"}, 0, False),
    ],
)  # fmt: skip
def test_a_line_has_its_level_and_says_whether_a_vehicle_stops(tags, level, stoppable):
    for preset in ("road", ""):
        lines = read_lines(tagged((None, ROAD), (SHORT, {**ROAD, **tags}), preset=preset))
        assert (lines.feature, lines.level, lines.stoppable) == (1, level, stoppable or not preset)


@pytest.mark.parametrize(
    "tags, rule, minutes",
    [
        ({"highway": "track"}, ("Highway", "Track", "", 30), 2),
        ({"highway": "path"}, ("highway", "path", "yes", 20), 3),
        ({"highway": "track", "surface": "sand"}, ("highway", "track", "", 30), 4),
        ({"surface": "mud"}, ("surface", "mud", "", 20), 3), ({"surface": "wood"}, ("surface", "w*", "no"), 5),
        ({"access": "no"}, ("access", "no", "yes"), 1), ({"maxweight": "3"}, ("maxweight", "3", "yes"), 1),
        ({"motor_vehi": "no"}, ("motor_vehi", "no", "yes"), 1), ({"ford": "yes"}, ("ford", "*", "yes"), 1),
        ({"impassable": "yes"}, ("highway", "primary", "yes"), 5),
        ({"name": "A; B", "impassable": "yes", "surface": "mud"}, ("name", "A; B", "yes", 30), 2),
    ],
)  # fmt: skip
def test_a_planners_rule_takes_the_place_of_the_presets(tags, rule, minutes):
    found = two_ways(tags, overrides=(Override(*rule),))
    assert there_and_back(found) == (minutes, minutes) and "Your rule" not in messages(found.findings)


@pytest.mark.parametrize("barrier, access, minutes", [("bollard", "yes", 1), ("toll_booth", "no", 5)])
def test_a_planners_rule_holds_for_nodes(barrier, access, minutes):
    found = two_ways({}, (MIDDLE, {"barrier": barrier}), overrides=(Override("barrier", barrier, access),))
    assert there_and_back(found) == (minutes, minutes) and "Your rule" not in messages(found.findings)


@pytest.mark.parametrize(
    "tags, options, said",
    [
        ({}, {"overrides": (Override("surfce", "mud", "no"),)}, "surfce = mud matches no line"),
        ({}, {"overrides": (Override("highway", "primary"),)}, "has no effect"),
        ({}, {"speed_unit": "mph"}, "unit of speed has no effect"), ({}, {"zero_speed": "closed"}, "no line has that"),
        ({"highway": "steps"}, {"preset": ""}, "'steps' too"), ({"access": "no"}, {"preset": ""}, "road preset"),
        ({"other_tags": '"lit"=>"no","mo'}, {}, "cut off on 1"), ({"other_tags": f'"a"=>"{"b" * 247}"'}, {}, "cut off"),
    ],
)  # fmt: skip
def test_what_is_not_read_is_said(tags, options, said):
    assert said in messages(two_ways(tags, **options).findings)


@pytest.mark.parametrize("fields, said", [({"kind": ["track"]}, "No class field"), ({"highway": ["road"]}, "Check it")])
def test_a_barred_class_that_no_line_has_is_named(fields, said):
    assert said in messages(times(network(SHORT, fields=fields), *ENDS, barred_classes=("track",)).findings)


def test_the_page_lists_every_rule_and_estimate():
    page = (Path(__file__).parents[3] / "docs" / "profiles.md").read_text("utf-8").replace("\\*", "*")
    sections = {part.partition("\n")[0].strip("`"): part for part in page.split("\n### ")[1:]}
    rows = {name: re.findall(r"^\| `(.*?)` \| (.*?) \| (.*) \|$", part, re.M) for name, part in sections.items()}
    for name, preset in presets.PRESETS.items():
        assert rows[name] + rows["Every preset"] == presets.rule_rows(name)
        assert f"takes {preset.access_kmh:g} km/h" in sections[name]
        assert ", ".join(f"`{key}`" for key in preset.access_keys) in sections[name]
    assert all("| {:g} to {:g} | {:g} to {:g} |".format(*kind.height, *kind.width) in page for kind in sizes.KINDS)
    assert f"at most {DETOUR_MIN:g} minutes more" in page
