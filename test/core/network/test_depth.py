"""A raster of flood depth stops, slows or floats a vehicle on exactly the cells that its lines cross."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from shapely import wkb
from shapely.geometry import Point
from support.maps import NO_WAY, lonlat, messages, network, placed, times

from relief_routes.core.base.errors import InputError
from relief_routes.core.base.projections import load_pyproj
from relief_routes.core.network.closures import depth
from relief_routes.core.network.doubts import Doubt
from relief_routes.core.network.inputs import Body, Closure
from relief_routes.core.scenario.raster import Raster
from relief_routes.core.scenario.rows import Features

STREET = [(0, 0), (3000, 0)]
ENDS = (0, 0), (3000, 0)


@dataclass(frozen=True)
class Grid(Raster):
    values: np.ndarray = field(compare=False)
    read: list = field(default_factory=list, compare=False)

    def windows(self, boxes):
        for row, column, rows, columns in boxes:
            self.read.append(rows * columns)
            yield self.values[row : row + rows, column : column + columns]

    def sample(self):
        return self.values.ravel()


def grid(values, cell=100, corner=(0, 150), crs="EPSG:4326", turn=0):
    """About `cell` metres to a cell, with its first corner at `corner`."""
    values = np.array(values, np.float32)
    x, y = load_pyproj().Transformer.from_crs(4326, crs, always_xy=True).transform(*lonlat(*corner))
    east, north = np.subtract(lonlat(cell, cell), lonlat(0, 0)) if crs == "EPSG:4326" else (cell, cell)
    transform = x, east * np.cos(turn), east * np.sin(turn), y, north * np.sin(turn), -north * np.cos(turn)
    digest = hashlib.sha256(values.tobytes() + ascii((transform, crs)).encode()).hexdigest()
    return Grid(Path("depth.tif"), crs, transform, values.shape[1], values.shape[0], digest, values)


def flood(raster, **options):
    return [Closure("flood", Features("depth.tif", [], raster=raster), **options)]


def middle_under(value):
    """Water from 1 to 2 km."""
    return grid([[0] * 10 + [value] * 10 + [np.nan] * 10] * 3)


def test_deep_water_blocks_and_the_dry_parts_of_the_segment_stay():
    found = times(network(STREET), (0, 0), (990, 40), (1500, 0), (2010, 0), (3000, 0), closures=flood(middle_under(2)))
    assert found.minutes[0] == approx([0, 1.03, NO_WAY, NO_WAY, NO_WAY], rel=1e-4)
    assert found.minutes[3, 4] == approx(0.99)
    assert "s2 lies inside the closure flood" in messages(found.findings)


@pytest.mark.parametrize(
    ("value", "unit", "limit", "kmh"),
    [
        (0.1, "m", 0.3, 40.6548), (20, "cm", 0.6, 40.6548), (200, "mm", 0.3, 12.3648), (0.02, "m", 0.3, 60),
        (0.7, "m", 0.7, 0), (1, "ft", 0.3, 0),
    ],
)  # fmt: skip
def test_shallow_water_slows_by_the_curve(value, unit, limit, kmh):
    closures = flood(middle_under(value), depth_unit=unit)
    found = times(network(STREET), *ENDS, closures=closures, body=Body(max_depth_m=limit))
    assert found.minutes[0, 1] == approx(2 + 60 / kmh if kmh else NO_WAY, rel=1e-5)
    graph = found.router.graph
    assert graph.metres[graph.doubts == Doubt.WADING].sum() == approx(1000 if kmh else 0)


@pytest.mark.parametrize(("value", "minutes"), [(0.5, 0.8), (0.49, NO_WAY)])
def test_a_boat_needs_its_depth(value, minutes):
    found = times(network(STREET), (1100, 0), (1900, 0), closures=flood(middle_under(value), effect="open"))
    assert found.minutes[0, 1] == approx(minutes)
    assert ("opens no line" in messages(found.findings)) == (minutes == NO_WAY)


@pytest.mark.parametrize("value", [0.05, 3])
def test_a_slow_raster_takes_its_factor_wherever_there_is_water(value):
    found = times(network(STREET), *ENDS, closures=flood(middle_under(value), effect="slow", factor=3))
    assert found.minutes[0, 1] == approx(5)


@pytest.mark.parametrize(("kind", "value", "minutes"), [("bridge", 2, 3), ("bridge", 0.2, 3), ("tunnel", 0.05, NO_WAY)])
def test_water_passes_under_a_bridge_and_fills_a_tunnel(kind, value, minutes):
    parts = [(0, 0), (900, 0)], [(900, 0), (2100, 0)], [(2100, 0), (3000, 0)]
    fields = {"highway": ["primary"] * 3, kind: [None, "yes", None]}
    roads = network(*parts, fields=fields, preset="road", speeds="stated")
    found = times(roads, *ENDS, closures=flood(middle_under(value)))
    assert found.minutes[0, 1] == approx(minutes)
    assert set(found.router.graph.doubts) - {0} == ({Doubt.BRIDGE_OVER_FLOOD} if kind == "bridge" else set())


def test_an_access_leg_does_not_cross_water_too_deep_for_this_vehicle():
    closures = flood(grid([[0] * 30, [0.5] * 30, [0] * 30], corner=(0, 250)))
    for limit, minutes in ((0.3, NO_WAY), (0.8, 0.7)):
        found = times(network(STREET), (0, 0), (500, 200), closures=closures, body=Body(max_depth_m=limit))
        assert found.minutes[0, 1] == approx(minutes, rel=1e-4)


def test_the_very_corner_of_a_cell_blocks_and_takes_no_more_of_the_line():
    closures = flood(grid([[0, 0], [2, 0]], corner=(0, 200)))
    found = times(network([(0, 199.995), (199.995, 0)]), (0, 199.995), (99, 100.995), (199.995, 0), closures=closures)
    assert found.minutes[0] == approx([0, 0.14, NO_WAY], rel=1e-3)


@pytest.mark.parametrize(
    ("raster", "said"),
    [
        (middle_under(80), "look like centimetres"),
        (middle_under(1), "looks like a mask"),
        (grid([[2]], corner=(0, 5000)), "touches no line"),
        (middle_under(0), "touches no line"),
        (grid([[0.1] * 10] * 3), "2,000 m of the lines lie outside the raster"),
    ],
)
def test_doubtful_rasters_are_named(raster, said):
    assert said in messages(times(network(STREET), *ENDS, closures=flood(raster)).findings)


def test_a_plain_raster_draws_no_warning():
    assert not times(network(STREET), *ENDS, closures=flood(middle_under(20), depth_unit="cm")).findings


def test_only_windows_on_the_lines_are_read():
    raster = grid(np.zeros((3000, 3000)), cell=1, corner=(0, 1500.5))
    times(network(STREET), *ENDS, closures=flood(raster))
    assert 3000 <= sum(raster.read) < 30_000


def values_at(raster, lon, lat):
    place = np.array(load_pyproj().Transformer.from_crs(4326, raster.crs, always_xy=True).transform(lon, lat)).T
    matrix = np.reshape(raster.transform, (2, 3))
    column, row = np.floor(np.linalg.solve(matrix[:, 1:], (place - matrix[:, 0]).T)).astype(int)
    on_it = (column >= 0) & (column < raster.width) & (row >= 0) & (row < raster.height)
    return np.nan_to_num(np.where(on_it, raster.values[row * on_it, column * on_it], 0))


def random_grid(random, seed):
    values = random.choice([0, np.nan, 0.05, 0.15, 0.25, 1.5], (40, 50), p=[0.4, 0.1, 0.1, 0.1, 0.1, 0.2])
    return grid(values, 20, (0, 800), ("EPSG:4326", "EPSG:32645", "EPSG:3857")[seed % 3], random.uniform(-0.3, 0.3))


@pytest.mark.parametrize("seed", range(9))
def test_lengths_and_minutes_equal_those_of_a_fine_sample(seed):
    random = np.random.default_rng(seed)
    raster, line = random_grid(random, seed), random.uniform(-200, 1200, (6, 2))
    graph = times(network(line.tolist()), line[0], closures=flood(raster)).router.graph
    passed = np.append(0, np.cumsum(np.hypot(*np.diff(line, axis=0).T)))
    at = np.arange(0.01, passed[-1], 0.02)
    mm = 1000 * values_at(raster, *lonlat(*(np.interp(at, passed, axis) for axis in line.T)))
    kmh = np.minimum(0.0009 * mm**2 - 0.5529 * mm + 86.9448, 60)[mm < 300]
    assert graph.metres.sum() == approx(0.02 * len(kmh), abs=1)
    assert graph.minutes[:, 0].sum() == approx((0.02 * 0.06 / kmh).sum(), rel=2e-3)
    start, end = graph.xy[graph.ends[graph.metres > 1].T]
    kept = (start + np.linspace(0.03, 0.97, 200)[:, None, None] * (end - start)).reshape(-1, 2)
    assert values_at(raster, *kept.T).max() < 0.3


@pytest.mark.parametrize("seed", range(3))
def test_wet_polygons_hold_the_deep_cells_and_no_others(seed):
    random = np.random.default_rng(seed)
    raster, points = random_grid(random, seed), random.uniform(-100, 1100, (150, 2))
    polygons = [wkb.loads(each) for each in depth.wet_polygons(raster, "m", 0.05)]
    held = [any(map(placed(Point(point)).within, polygons)) for point in points]
    assert held == (values_at(raster, *lonlat(*points.T)) > 0).tolist()


def test_too_ragged_a_shore_is_refused(monkeypatch):
    monkeypatch.setattr(depth, "MAX_OUTLINE_CORNERS", 100)
    with pytest.raises(InputError, match="Too many corners"):
        depth.wet_polygons(grid(np.indices((20, 20)).sum(axis=0) % 2), "m", 0.5)
