"""Only what a change touches is built again, and a damaged cache costs nothing but time."""

from collections import Counter
from functools import partial

import pytest
from pytest import approx
from support.maps import band, closure, flooded_road, network, site_row, sites, table, times

from relief_routes.core.base.errors import Cancelled
from relief_routes.core.model.monitor import Monitor
from relief_routes.core.network.graph import cache, router, travel
from relief_routes.core.network.inputs import Profile
from relief_routes.core.prepare.operation import prepare

ROAD, CROSSING = [(0, 0), (3000, 0)], [(500, -500), (500, 500)]


@pytest.fixture
def built(tmp_path, monkeypatch):
    """Counts the steps that run, with an empty cache that saves everything."""
    monkeypatch.setenv("RELIEF_ROUTES_CACHE", str(tmp_path))
    monkeypatch.setattr(cache, "WORTH_SAVING_S", 0)
    counts = Counter()

    def counted(name, step, *arguments):
        counts[name] += 1
        return step(*arguments)

    for name in ("join_networks", "closure_area", "build_graph", "snap", "shortest_times"):
        module = travel if name == "shortest_times" else router
        monkeypatch.setattr(module, name, partial(counted, name, getattr(module, name)))
    cache.forget()
    return counts


@pytest.mark.parametrize("new_process", [False, True])
def test_new_quantities_rebuild_nothing_and_a_moved_site_keeps_the_graph(built, new_process):
    prepare(flooded_road())
    assert built["join_networks"] == 1  # trucks and boats share it
    for changes, steps in (
        ({"quantities": table("site cargo quantity", ("dry", "water", 9))}, set()),
        ({"warehouses": [site_row("store", 700)]}, {"snap", "shortest_times"}),
    ):
        built.clear()
        if new_process:
            cache.forget()
        problem = prepare(flooded_road(**changes)).problem
        assert set(built) == steps
    assert problem.travel[0, 0, problem.site_index["store"]] == approx(0.7)


def test_no_change_of_input_gets_a_stale_answer(built):
    def minutes(kmh=60, stated=60, line=ROAD, closures=()):
        roads = network(line, fields={"kmh": [stated]}, speed_field="kmh")
        return times(roads, (0, 0), (3000, 0), kmh=kmh, closures=closures).minutes[0, 1]

    assert minutes() == approx(3)
    assert minutes(kmh=30) == approx(6)
    assert minutes(stated=20) == approx(9)
    assert minutes(line=[(0, 0), (1500, 2000), (3000, 0)]) == approx(5)
    for east, factor, expected in ((2000, 2, 4), (2000, 3, 5), (2500, 3, 6)):
        assert minutes(closures=[closure(band(1000, east), effect="slow", factor=factor)]) == approx(expected)


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:200], lambda data: data[:180] + bytes(8 * [7]) + data[188:]]
)
def test_a_corrupt_cache_is_rebuilt(built, tmp_path, damage):
    before = times(network(ROAD, CROSSING), (0, 0), (3000, 0))
    cache.forget()
    assert times(network(ROAD, CROSSING), (0, 0), (3000, 0)).findings == before.findings != ()
    assert built["join_networks"] == 1
    for path in tmp_path.rglob("*.npz"):
        path.write_bytes(damage(path.read_bytes()))
    cache.forget()
    assert times(network(ROAD, CROSSING), (0, 0), (3000, 0)).minutes[0, 1] == approx(3)
    assert built["join_networks"] == 2


def test_the_cache_stays_within_its_bounds(built, tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "DISK_BYTES", 10_000)
    monkeypatch.setattr(cache, "MEMORY_ENTRIES", 5)
    for x in range(10):
        times(network(ROAD), (0, 0), (100 + x, 0))
    assert 0 < sum(path.stat().st_size for path in tmp_path.rglob("*.npz")) <= 10_000
    assert len(cache._memory) == 5


def test_a_cache_that_cannot_be_written_does_no_harm(built, tmp_path):
    (tmp_path / "networks").write_text("in the way")
    assert times(network(ROAD), (0, 0), (3000, 0)).minutes[0, 1] == approx(3)


def test_a_cancel_at_any_point_stops_the_work_and_spoils_nothing(built, monkeypatch):
    monkeypatch.setattr(cache, "WORTH_SAVING_S", 1e9)

    class Impatient(Monitor):
        def __init__(self, patience):
            self.patience = patience

        def cancelled(self):
            self.patience -= 1
            return self.patience < 0

    profile, points = (
        Profile(60, (network(ROAD),), (closure(band(1000, 2000), effect="slow"),)),
        sites((0, 0), (3000, 0)),
    )
    counter = Impatient(1000)
    travel.network_times(profile, points, counter)
    assert counter.patience < 990
    for patience in range(1000 - counter.patience):
        cache.forget()
        with pytest.raises(Cancelled):
            travel.network_times(profile, points, Impatient(patience))
        assert travel.network_times(profile, points).minutes[0, 1] == approx(4)
