"""Times the matrix of boats between sites on Jakarta's flood polygons, and checks their ways against the land."""

from __future__ import annotations

import argparse
import os
import tempfile
import time
from typing import Any

import numpy as np
from markdown_table import heading, row
from network_maps import MAPS
from shapely import wkb
from shapely.geometry import LineString, Point
from shapely.ops import unary_union
from shapely.prepared import prep

from relief_routes.core.formats.maps.features import read_features
from relief_routes.core.network.graph.travel import network_times
from relief_routes.core.network.inputs import Network, Profile, SitePoint

_GAP_DEGREES = 0.25 / 111_000  # polygons are joined across gaps of half a metre


def sites_on(water: Any, count: int, chance: np.random.Generator) -> list[SitePoint]:
    inside, sites = prep(water), list[SitePoint]()
    while len(sites) < count:
        lon, lat = chance.uniform(water.bounds[:2], water.bounds[2:]).tolist()
        if inside.contains(Point(lon, lat)):
            sites.append(SitePoint(f"s{len(sites)}", (lon, lat)))
    return sites


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sites", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    file, chance = MAPS / "Jakarta_RW_2007flood.shp", np.random.default_rng(options.seed)
    water = unary_union([wkb.loads(shape).buffer(0) for shape in read_features(file).wkb if shape])
    sites = sites_on(water, options.sites, chance)
    with tempfile.TemporaryDirectory() as os.environ["RELIEF_ROUTES_CACHE"]:
        wall, cpu = time.perf_counter(), time.process_time()
        times = network_times(Profile(8, (Network("flood", read_features(file), "water"),)), sites)
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    pairs, wet = np.argwhere(np.triu(np.isfinite(times.minutes), 1)), prep(water.buffer(_GAP_DEGREES))
    on_land = sum(not wet.covers(LineString(times.path(start, end))) for start, end in pairs.tolist())
    heading("sites", "shore vertices", "ways", "ways on land", "seconds", "CPU seconds")
    row(len(sites), f"{len(times.router.waters.xy):,}", f"{len(pairs):,}", on_land, f"{wall:.1f}", f"{cpu:.1f}")
    raise SystemExit(bool(on_land))


if __name__ == "__main__":
    main()
