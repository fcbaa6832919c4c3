"""Speeds, one-ways, presets and filters are read as maps state them."""

import pytest
from pytest import approx
from support.maps import NO_WAY, features, messages, network, times

from relief_routes.core.base.errors import InputError
from relief_routes.core.network.lines.filtering import apply_filter

LINE, ENDS = [(0, 0), (1000, 0)], ((0, 0), (1000, 0))


@pytest.mark.parametrize(
    "stated, kmh",
    [
        (50, 50), (50.5, 50.5), ("50", 50), (" 50 KM/H ", 50), ("60 mph", 96.56064), ("60mph", 96.56064),
        ("12 knots", 22.224), ("70|100", 70), ("70;50", 50), ("70,50", 50), ("50,5", 50.5), ("30;40 mph", 48.28032),
        ("none|80", 80), (["50", "30"], 30), ("['50', '30']", 30), ("30-40", 30), ("walk", 5), ("RU:urban", 60),
        ("DE:zone30", 30), ("DE:zone:30", 30), ("FR:urban", 50), ("none", 120), ("signals", 120), (200, 120), (0, 120),
        (-5, 120), ("-1", 120), (None, 120), (float("nan"), 120), (float("inf"), 120), ("fast", 120),
    ],
)  # fmt: skip
def test_a_speed_is_the_lowest_stated_capped_by_the_vehicles_own(stated, kmh):
    found = times(network(LINE, fields={"Speed": [stated]}, speed_field="speed"), *ENDS, kmh=120)
    assert found.minutes[0, 1] == approx(60 / kmh)


@pytest.mark.parametrize(
    "stated, along, against",
    [
        *((value, 1, NO_WAY) for value in ("yes", "YES", "true", True, 1, 1.0, "1", "F", "f", "FT")),
        *((value, NO_WAY, 1) for value in ("-1", -1, -1.0, "T", "TF", "reverse")),
        *((value, 1, 1) for value in ("no", "No", "false", False, 0, "B", "reversible", None, "", "perhaps")),
    ],
)
def test_a_one_way_value_gives_the_right_directions(stated, along, against):
    found = times(network(LINE, fields={"way": [stated]}, oneway_field="way"), *ENDS)
    assert (found.minutes[0, 1], found.minutes[1, 0]) == approx((along, against))


@pytest.mark.parametrize("stated, against", [(None, NO_WAY), ("no", 1)])
def test_a_roundabout_is_one_way_unless_it_says_otherwise(stated, against):
    lines = network(LINE, fields={"oneway": [stated], "junction": ["roundabout"]}, oneway_field="oneway")
    assert times(lines, *ENDS).minutes[1, 0] == approx(against)


def test_an_unknown_value_is_named_once():
    fields = {"way": ["Perhaps", "perhaps", "yes"], "kmh": ["fast", "fast", "none"]}
    text = messages(
        times(network(LINE, LINE, LINE, fields=fields, oneway_field="way", speed_field="kmh"), *ENDS).findings
    )
    assert text.count("perhaps") == text.count("fast") == 1
    assert "none" not in text


def test_missing_fields_are_refused_together():
    with pytest.raises(InputError) as caught:
        times(network(LINE, fields={"name": ["a"]}, speed_field="kmh", oneway_field="way"), *ENDS)
    assert "'kmh'" in str(caught.value) and "'way'" in str(caught.value)


def detour(depth):
    return [(0, 0), (0, depth), (1000, depth), (1000, 0)]


OSM = {
    "highway": ["footway", None, "primary", "residential", None, None, None],
    "waterway": [None, None, None, None, "river", None, None],
    "barrier": [None, "fence", None, None, None, None, None],
    "other_tags": [
        None, None, '"access"=>"no"', '"name"=>"\\"A\\",\\"oneway\\"=>\\"-1\\"","maxspeed"=>"30","oneway"=>"yes"',
        None, '"railway"=>"rail"', '"route"=>"ferry"',
    ],
}  # fmt: skip
OSM_LINES = [detour(depth) for depth in (1, 2, 3, 500, 1000, 1500, 2000)]


@pytest.mark.parametrize(
    "preset, along, against", [("road", 4.8, NO_WAY), ("waterway", 3, 3), ("rail", 4, 4), ("ferry", 5, 5)]
)
def test_a_preset_picks_its_lines_and_reads_their_tags(preset, along, against):
    found = times(network(*OSM_LINES, fields=OSM, preset=preset), *ENDS)
    assert (found.minutes[0, 1], found.minutes[1, 0]) == approx((along, against), rel=1e-5)


def test_openstreetmap_lines_with_no_preset_get_a_warning():
    assert "fences" in messages(times(network(*OSM_LINES, fields=OSM), *ENDS).findings)


def test_a_preset_is_refused_for_a_layer_without_classes():
    with pytest.raises(InputError, match="'highway'"):
        times(network(LINE, preset="road"), *ENDS)


def test_a_type_keeps_off_its_barred_classes():
    lines = network(LINE, detour(500), fields={"kind": ["Track", "main"]}, class_field="kind")
    assert times(lines, *ENDS).minutes[0, 1] == approx(1)
    assert times(lines, *ENDS, barred_classes=("track",)).minutes[0, 1] == approx(2)


TAGGED = features(
    LINE, LINE, LINE, name=["O'Brien", "ରାସ୍ତା", None], **{"Road Class": [1, 2, 3]},
    other_tags=['"lanes"=>"10"', '"lanes"=>"2"', None],
)  # fmt: skip


@pytest.mark.parametrize(
    "condition, kept",
    [
        ("", [1, 2, 3]), ("NAME = 'O''Brien'", [1]), ("\"name\" = 'ରାସ୍ତା'", [2]), ("name IS NULL", [3]),
        ('"road class" IN (2, 3) AND NOT (lanes = 2 AND lanes IS NOT NULL)', [3]), ("lower(name) ILIKE 'o%'", [1]),
        ("lanes > 3", [1]), ("1 = 0", []),
    ],
)  # fmt: skip
def test_a_filter_sees_fields_and_packed_tags(condition, kept):
    assert apply_filter(TAGGED, condition).attributes["Road Class"] == kept


@pytest.mark.parametrize(
    "condition", ["\"nmae\" = 'a'", "name = ", "name = primary", "name = 'a'; name = 'b'", "$length > 3"]
)
def test_a_faulty_filter_is_refused_by_its_layer(condition):
    with pytest.raises(InputError, match="^layer: "):
        apply_filter(features(LINE, name=["a"]), condition)
