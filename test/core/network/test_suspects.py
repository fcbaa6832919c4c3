"""Input that can be used, but is seldom meant."""

from math import inf

import numpy as np
import pytest
from shapely.geometry import LineString, box
from support.inputs import scenario_with
from support.maps import lonlat, messages

from relief_routes.core.network.graph.suspects import one_way_notes, suspect_closures
from relief_routes.core.network.inputs import Closure, Network, Profile
from relief_routes.core.scenario.rows import Features
from relief_routes.core.scenario.validate import validate

ROAD = Network("road", Features("road", [LineString([(0, 0), (1, 0)]).wkb, LineString([(1, 0), (2, 0)]).wkb]))


def said(boxes, sites=((0, 0), (2, 0)), effect="block", **fields):
    closure = Closure("flood", Features("flood", [box(west, -1, east, 1).wkb for west, east in boxes], fields), effect)
    return messages(suspect_closures(Profile(50, (ROAD,), (closure,)), np.array(sites, dtype=float)))


def test_a_closure_that_covers_everything_is_named():
    assert "flood covers every site" in said([(-1, 3)]) and "every site" in said([(-1, 0.5), (1.5, 3)], effect="slow")
    assert "flood covers every line" in said([(-1, 3)], sites=[(0, 0), (9, 0)])
    assert not said([(-1, 1.5)]) and not said([(-1, 3)], effect="open")


@pytest.mark.parametrize(
    "field, values, warns",
    [
        ("Flooded", ["yes", "NO"], True),
        ("is_flooded", [True, False], True),
        ("class", ["Flood water", "Not flooded"], True),
        ("status", ["closed", "Reopened"], True),
        ("depth_m", [1.5, 0.0], True),
        ("flooded", ["yes", None], False),
        ("id", [1, 0], False),
        ("name", ["Wet", "Dry"], False),
    ],
)
def test_shapes_that_say_they_are_dry_are_counted(field, values, warns):
    assert ("1 of the shapes" in said([(0.2, 0.4), (0.6, 0.8)], **{field: values})) == warns


def test_sites_beyond_a_one_way_street_are_named_and_the_others_are_not():
    group = np.array([0, 1, 1, 1, 2, 2])  # each reaches its own group and the later ones
    minutes = np.where(group[:, None] <= group, 1.0, inf)
    assert [note[:14] for note in one_way_notes(minutes)] == ["can be left, b", "", "", "", *["can be reached"] * 2]
    assert not any(one_way_notes(np.where(group[:, None] == group, 1.0, inf)))


@pytest.mark.parametrize("metres, warns", [(300, False), (40_000, True)])
def test_no_minutes_between_far_sites_is_a_warning(metres, warns):
    scenario = scenario_with(
        nodes=[({"id": "A"}, lonlat(0, 0)), ({"id": "B"}, lonlat(metres, 0))],
        vehicle_types=[{"id": "Van", "max_weight_kg": 1, "max_volume_m3": 1, "speed_kmh": 1, "travel": "matrix"}],
        travel_times=[{"vehicle_type": "Van", "from": "A", "to": "B", "minutes": 0}],
    )
    assert ('from "A" to "B", which are 40 km apart' in messages(validate(scenario).warnings)) == warns
