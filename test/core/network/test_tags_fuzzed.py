"""Whatever the tags hold, a layer is read, and what comes of it is sound."""

import json
import random

import numpy as np
import pytest
from shapely.geometry import Point, box
from support.maps import network, times

from relief_routes.core.network.inputs import Body, Override
from relief_routes.core.network.lines import sizes
from relief_routes.core.network.lines.directions import direction
from relief_routes.core.network.lines.ferries import duration_minutes
from relief_routes.core.network.lines.presets import PRESETS
from relief_routes.core.network.lines.speeds import speed_kmh
from relief_routes.core.network.lines.tags import Tags, tag
from relief_routes.core.scenario.rows import Features

BITS = [*"0123456789.,;|:'\"[](){}\\*@-/ ²٣\x00\ud800", "1e999", "9" * 400, "nan", "mph", "t", "ft", "pt", "h", "=>"]
ODD = [None, 0, -1, 1.0, 1e300, float("nan"), float("inf"), True, b"\xff", [], [[1], None], {"a": 1}, np.arange(2)]
OVERTURE = ("speed_limits", "access_restrictions", "road_flags", "road_surface", "level_rules")
KEYS = ["between", "when", "heading", "mode", "vehicle", "access_type", "max_speed", "value", "values", "dimension"]
KNOWN = ["denied", "backward", "car", "is_bridge", "weight", "greater_than", 0.5, [0.2, 0.7], 30]


def noise(chance):
    return "".join(chance.choices(BITS, k=chance.randrange(6)))


def struct(chance, depth=3):
    if not depth or chance.random() < 0.3:
        return chance.choice([*KNOWN, *KNOWN, *ODD[:8], noise(chance)])
    return {key: struct(chance, depth - 1) for key in chance.sample(KEYS, 7)}


def test_a_value_is_a_positive_number_or_unread():
    chance = random.Random(0)
    for word in (noise(chance) for _ in range(5000)):
        assert direction(word) in (None, -1, 0, 1)
        for read in (speed_kmh, sizes.tonnes, sizes.metres, duration_minutes):
            assert read(word) is None or read(word) > 0, word


def test_packed_tags_come_back_as_they_went_in():
    chance = random.Random(1)
    for _ in range(300):
        stated = {key: noise(chance) for key in ("name", "ford", "maxspeed")}
        escaped = {key: value.replace("\\", "\\\\").replace('"', '\\"') for key, value in stated.items()}
        texts = [",".join(f'"{key}"=>"{value}"' for key, value in escaped.items()), json.dumps(stated)]
        layer = Features("layer", [None, None], {"other_tags": texts})
        assert all(tag(layer, key) == [value, value] for key, value in stated.items())
        assert Tags(layer).find("oneway") is None


@pytest.mark.parametrize("seed", range(60))
def test_any_layer_gives_sound_times(seed):
    chance = random.Random(seed)
    name = chance.choice(list(PRESETS))
    preset, count = PRESETS[name], 40

    def corner():
        return 100 * chance.randrange(4), 100 * chance.randrange(4)

    def column(values, filled):
        pool = [*values, *values, noise(chance), noise(chance), chance.choice(ODD)]
        return [chance.choice(pool) if chance.random() < filled else None for _ in range(count)]

    others = [box(0, 0, 100, 200), None]
    shapes = [chance.choice([*[[corner(), corner()]] * 6, Point(corner()), *others]) for _ in range(count)]
    fields = {rule.tag: column([*rule.values.split(), "3"], 0.1) for rule in chance.sample(preset.rules, 12)}
    for key in ("maxspeed", "oneway", "layer", "duration", "gauge", "reversed", "other_tags", *preset.access_keys):
        fields[key] = column(["1", "1435", "yes", '"ford"=>"yes"'], 0.2)
    fields[preset.key] = column(preset.rules[0].values.split() * 4, 1)
    if seed % 3 == 0:
        fields.pop("highway", None)
        fields.update({"class": column(["primary"] * 4, 1), "subtype": column(["road", "rail", "water"], 1)})
        fields.update({key: [[struct(chance)] for _ in range(count)] for key in OVERTURE})
        fields["road_flags"] = [json.dumps(value)[: chance.randrange(300)] for value in fields["road_flags"]]
    rules = (Override(chance.choice(list(fields)), noise(chance), chance.choice(["yes", "no"]), 12),)
    layers = [network(*shapes, fields=fields, preset=each, overrides=rules) for each in (name, "")[: 1 + seed % 2]]
    found = times(layers, (0, 0), (300, 300), body=chance.choice([Body(), Body(900, 4), Body(gross_weight_kg=2e4)]))
    graph = found.router.graph
    assert (graph.pace >= 0.001).all() and np.isfinite(graph.pace).any(axis=1).all()
    assert ((graph.feature >= 0) & (graph.feature < count)).all() and found.minutes[0, 1] > 0.42
