"""A doubtful stretch is no short cut where there is a reasonable other way, and costs no site its reach."""

import numpy as np
import pytest
from pytest import approx
from scipy.sparse.csgraph import dijkstra
from shapely.geometry import Point, box
from support.maps import closure, messages, network, times

from relief_routes.core.model.monitor import Monitor
from relief_routes.core.network.doubts import Doubt
from relief_routes.core.network.geometry.mesh import Mesh
from relief_routes.core.network.graph.avoidance import avoid_doubts
from relief_routes.core.network.graph.contraction import quickest

SHORT, ENDS = [(0, 0), (1000, 0)], ((0, 0), (1000, 0))


def roads(depth, *shapes, **tags):
    """The tags are of the last shapes."""
    shapes = ([(0, 0), (0, depth), (1000, depth), (1000, 0)], SHORT, *shapes)
    fields = {name: [None] * (len(shapes) - len(values)) + values for name, values in tags.items()}
    return network(*shapes, fields={"highway": ["primary"] * 2 + [None] * (len(shapes) - 2), **fields}, preset="road")


@pytest.mark.parametrize(
    "tag, value",
    [("ford", "yes"), ("access", "private"), ("ice_road", "yes"), ("access:conditional", "no @ (May-Oct)")],
)
@pytest.mark.parametrize("depth, minutes", [(2000, 5), (14_000, 29), (16_000, 1)])
def test_it_is_used_only_where_the_way_round_is_long(tag, value, depth, minutes):
    found = times(roads(depth, **{tag: [value]}), *ENDS)
    assert (found.minutes[0, 1], found.minutes[1, 0]) == approx((minutes, minutes), rel=1e-4)
    assert f"Short cuts left out: {int(minutes > 1)}" in messages(found.findings)


def test_a_site_on_it_is_reached_in_true_minutes():
    found = times(roads(2000, access=["private"]), *ENDS, (400, 0))
    assert found.minutes[2, :2] == approx([0.4, 5.4], rel=1e-4)


def test_a_yard_between_two_gates_is_reached_but_is_no_short_cut():
    found = times(roads(2000, Point(300, 0), Point(700, 0), barrier=["gate", "gate"]), *ENDS, (500, 0))
    assert found.minutes[0, 1] == approx(5, rel=1e-4) and found.minutes[2, :2].min() == approx(0.5)


def test_it_is_used_when_a_closure_takes_the_other_way():
    found = times(roads(2000, ford=["yes"]), *ENDS, closures=[closure(box(400, 1900, 600, 2100))])
    assert found.minutes[0, 1] == approx(1)


@pytest.mark.parametrize("seed", range(40))
def test_all_that_was_in_reach_stays_so_and_nothing_gets_quicker(seed):
    chance, number = np.random.default_rng(seed), np.arange(64).reshape(8, 8)
    ends = np.concatenate([np.column_stack([grid[:, :-1].ravel(), grid[:, 1:].ravel()]) for grid in (number, number.T)])
    ends = ends[chance.random(len(ends)) < 0.8]
    count, xy = len(ends), np.column_stack(np.divmod(number.ravel(), 8)) * 0.01
    pace = np.column_stack([np.ones(count), chance.choice([1, np.inf], count, p=(0.8, 0.2))])
    mesh = Mesh.on_ground((), xy, ends, chance.uniform(1, 12, count), pace, np.arange(count), np.zeros(count, int))
    mesh.doubts[chance.random(count) < 0.3] = Doubt.FORD
    parted = avoid_doubts(mesh, [network(SHORT)], Monitor())
    before, after = (
        dijkstra(quickest(each.ends, each.pace * each.metres[:, None]).matrix(len(each.xy)))[:64, :64]
        for each in (mesh, parted)
    )
    assert (np.isfinite(before) == np.isfinite(after)).all() and (after >= before - 1e-9).all()
    assert parted.metres.sum() == approx(mesh.metres.sum())
