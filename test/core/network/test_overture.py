"""Overture's segments give what the same roads give in OpenStreetMap."""

import json

import pytest
from pytest import approx
from support.maps import NO_WAY, messages, network, times

from relief_routes.core.network.doubts import Doubt
from relief_routes.core.network.geometry.mesh import BRIDGE
from relief_routes.core.network.inputs import Body

LINE, ENDS = [(0, 0), (300, 0), (1000, 0)], ((0, 0), (1000, 0))
SLOW = {"max_speed": {"value": 20, "unit": "km/h"}}


def driven(rules, preset="road", **options):
    fields = {name: [value] for name, value in {"subtype": "road", "class": "primary", **rules}.items()}
    return times(network(LINE, fields=fields, preset=preset, **options), *ENDS, body=Body(gross_weight_kg=9000))


def denied(**when):
    return {"access_type": "denied", "when": when or None}


def heavier(tonnes):
    return denied(vehicle=[{"dimension": "weight", "comparison": "greater_than", "value": tonnes, "unit": "t"}])


@pytest.mark.parametrize("form, letters", [(list, None), (json.dumps, 10), (repr, None)])
@pytest.mark.parametrize(
    "name, rules, along, against",
    [
        ("speed_limits", [SLOW], 3, 3), ("speed_limits", [{**SLOW, "between": [0.5, 1]}], 2, 2),
        ("speed_limits", [{**SLOW, "when": {"heading": "forward"}}], 3, 1), ("road_surface", [{"value": "dirt"}], 2, 2),
        ("road_flags", [{"values": ["is_under_construction"]}], NO_WAY, NO_WAY),
        ("road_flags", [{"values": ["is_link"]}], 2, 2),
        *(("access_restrictions", *case) for case in (
            ([denied(heading="backward")], 1, NO_WAY), ([denied(mode=["foot", "bicycle"])], 1, 1),
            ([denied(heading="forward"), {"access_type": "allowed", "when": {"mode": ["car"]}}], NO_WAY, 1),
            ([denied(mode=["motor_vehicle"])], NO_WAY, NO_WAY), ([heavier(5)], NO_WAY, NO_WAY), ([heavier(12)], 1, 1),
        )),
    ],
)  # fmt: skip
def test_its_rules_are_read_as_structs_or_text(form, letters, name, rules, along, against):
    found = driven({name[:letters]: form(rules)}, class_field="class")
    assert (found.minutes[0, 1], found.minutes[1, 0]) == approx((along, against))


@pytest.mark.parametrize("preset", ["road", ""])
def test_a_bridge_is_only_the_stretch_that_is_flagged(preset):
    graph = driven({"road_flags": [{"values": ["is_bridge"], "between": [0.2, 0.4]}]}, preset).router.graph
    assert graph.metres[graph.level == BRIDGE].sum() == approx(200) and not graph.feature.any()


def test_a_private_road_is_doubted():
    rules = [denied(), {"access_type": "allowed", "when": {"recognized": ["as_private"]}}]
    assert set(driven({"access_restrictions": rules}).router.graph.doubts.tolist()) == {Doubt.PRIVATE}


@pytest.mark.parametrize(
    "subtype, kind, preset", [("road", "unknown", "road"), ("rail", "unknown", "rail"), ("water", None, "ferry")]
)
def test_each_preset_takes_only_its_subtype(subtype, kind, preset):
    for other in ("road", "rail", "ferry"):
        found = driven({"subtype": subtype, "class": kind, "speed_limits": None}, other)
        assert (found.minutes[0, 1] < NO_WAY) == (other == preset)


def test_rules_that_are_cut_short_are_counted():
    assert "cannot be read on 1" in messages(driven({"speed_limi": json.dumps([SLOW])[:20]}).findings)


@pytest.mark.parametrize("rule", [{"access_type": "forbidden"}, denied(heading="north")])
def test_a_rule_of_another_form_is_not_taken_for_leave_to_pass(rule):
    assert "cannot be read on 1" in messages(driven({"access_restrictions": [rule]}).findings)
