"""Contraction and dissection give the very times that a plain search does, on lengths that match the geodesic."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra
from shapely.geometry import LineString, Polygon
from support.maps import network, times

from relief_routes.core.base.projections import load_pyproj
from relief_routes.core.model.monitor import Monitor
from relief_routes.core.network.geometry import earth
from relief_routes.core.network.geometry.mesh import Mesh
from relief_routes.core.network.graph import dissection, shortest
from relief_routes.core.network.graph.segments import Graph
from relief_routes.core.network.graph.travel import network_times
from relief_routes.core.network.inputs import Closure, Network, Profile, SitePoint
from relief_routes.core.scenario.rows import Features


def random_town(chance, side):
    """A grid with missing streets, one-ways, repeats, loops, free edges and a few long lines."""
    number = np.arange(side * side).reshape(side, side)
    ends = np.concatenate([np.column_stack([grid[:, :-1].ravel(), grid[:, 1:].ravel()]) for grid in (number, number.T)])
    ends = ends[chance.random(len(ends)) < chance.uniform(0.5, 1)]
    ends = np.concatenate([ends, ends[:20, ::-1], chance.integers(side * side, size=(5, 2)), [(3, 3)]])
    pace = chance.choice([0, 1, 2, 3.5, np.inf], (len(ends), 2), p=(0.02, 0.3, 0.3, 0.28, 0.1))
    xy, zeros = np.column_stack(np.divmod(number.ravel(), side)) * 0.001, np.zeros(len(ends), int)
    mesh = Mesh.on_ground((), xy, ends, chance.uniform(1, 2, len(ends)), pace, zeros, zeros)
    return Graph(**vars(mesh), piece_m=zeros)


def plain_search(graph, vertices):
    table = np.full((len(graph.xy), len(graph.xy)), np.inf)
    np.minimum.at(table, tuple(graph.ends.T), graph.minutes[:, 0])
    np.minimum.at(table, tuple(graph.ends.T[::-1]), graph.minutes[:, 1])
    return dijkstra(csgraph_from_dense(table, null_value=np.inf), indices=vertices)[:, vertices]


@pytest.mark.parametrize("way", ["search", "dissection", "panels", "tangled"])
@pytest.mark.parametrize("seed", range(6))
def test_every_way_of_finding_the_times_agrees_with_a_plain_search(seed, way, monkeypatch):
    monkeypatch.setattr(shortest, "_CELLS_PER_VERTEX", 0 if way == "tangled" else np.inf)
    if way == "panels":
        for name, size in (("_SMALL_TABLE", 10), ("_PANEL", 5), ("_BLOCK_CELLS", 300)):
            monkeypatch.setattr(dissection, name, size)
    chance = np.random.default_rng(seed)
    graph = random_town(chance, chance.integers(8, 30))
    vertices = chance.integers(len(graph.xy), size=5 if way == "search" else 60)
    np.testing.assert_allclose(shortest.shortest_times(graph, vertices, "", Monitor()), plain_search(graph, vertices))


@pytest.mark.parametrize("length, error", [(1, 1e-6), (1000, 1e-6), (200_000, 1e-6), (5_000_000, 1e-3)])
def test_lengths_are_those_of_the_ellipsoid(length, error):
    lon, lat, bearing = np.random.default_rng(1).uniform((-180, -85, 0), (180, 85, 360), (200, 3)).T
    end_lon, end_lat, _ = load_pyproj().Geod(ellps="WGS84").fwd(lon, lat, bearing, np.full(200, float(length)))
    assert earth.metres(np.column_stack([lon, lat]), np.column_stack([end_lon, end_lat])) == approx(length, rel=error)


@pytest.mark.parametrize("split_at_the_meridian", [False, True])
def test_minutes_are_the_same_across_180_degrees(split_at_the_meridian):
    def minutes(centre):
        def at(east, north=0.0):
            return (centre + east + 180) % 360 - 180, -17 + north

        lines = [[at(-0.02), at(0.02)]]
        if split_at_the_meridian:
            lines = [[at(-0.02), (centre, -17)], [at(0), at(0.02)]]
        slow = Features("slow", [Polygon([at(-0.01, -1), at(0.01, -1), at(0.01, 1), at(-0.01, 1)]).wkb])
        roads = Network("roads", Features("roads", [LineString(line).wkb for line in lines]))
        profile = Profile(60, (roads,), (Closure("slow", slow, "slow"),))
        found = network_times(profile, [SitePoint("west", at(-0.02)), SitePoint("east", at(0.015, 0.001))])
        assert np.ptp(found.path(0, 1)[:, 0]) < 0.04
        return found.minutes

    assert minutes(180) == approx(minutes(10))
    assert 5 < minutes(180)[0, 1] < 7


def test_the_segments_of_a_way_come_in_order_and_are_the_quickest_of_parallel_ones():
    slow = network([(0, 0), (1000, 0), (2000, 0)], fields={"kmh": [10]}, speed_field="kmh")
    found = times([slow, replace(network([(1000, 0), (2000, 0)]), id="quick")], (2000, 0), (0, 0))
    graph = found.with_sites[0]
    assert graph.network[found.segments(0, 1)].tolist() == [1, 0]
    assert graph.network[found.segments(1, 0)].tolist() == [0, 1]
    assert not len(found.segments(0, 0))
