"""Times `relief-routes matrix` under a large raster of flood depth, and measures its peak memory. Not for Windows."""

from __future__ import annotations

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from markdown_table import heading, row

from relief_routes.core.base.projections import load_pyproj

WEST, NORTH, CELL_M, EPSG = 480_000, 5_540_000, 2, 32632
TILE = 256


def write_raster(path: Path, side: int) -> None:
    """Ponds up to a metre deep, to the centimetre, on a fifth of the land."""
    from osgeo import gdal

    options = ["TILED=YES", "COMPRESS=DEFLATE", "ZLEVEL=1", "BIGTIFF=IF_SAFER"]
    made = gdal.GetDriverByName("GTiff").Create(str(path), side, side, 1, gdal.GDT_Float32, options)
    made.SetGeoTransform((WEST, CELL_M, 0, NORTH, 0, -CELL_M))
    made.SetProjection(f"EPSG:{EPSG}")
    waves = np.sin(np.arange(side, dtype=np.float32) / 170)
    for top in range(0, side, TILE):
        depths = np.round((np.outer(waves[top : top + TILE], waves) * 2 - 1).clip(0), 2)
        made.WriteRaster(0, top, side, len(depths), depths.tobytes())
        made.FlushCache()


def write_inputs(folder: Path, side: int, streets: int, sites: int) -> None:
    """A grid of streets over the whole raster, so that no tile can be passed over."""
    write_raster(folder / "depth.tif", side)
    steps = (np.arange(streets) + 0.5) * side * CELL_M / streets
    to_degrees = load_pyproj().Transformer.from_crs(EPSG, 4326, always_xy=True)
    grid = np.dstack(to_degrees.transform(*np.meshgrid(WEST + steps, NORTH - steps)))
    features = [
        {"type": "Feature", "properties": {}, "geometry": {"type": "LineString", "coordinates": line.tolist()}}
        for line in (*grid, *grid.swapaxes(0, 1))
    ]
    (folder / "roads.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    points = np.random.default_rng(1).choice(grid.reshape(-1, 2), sites, replace=False)
    lines = (f"s{number},{lon},{lat}\n" for number, (lon, lat) in enumerate(points))
    (folder / "sites.csv").write_text("id,longitude,latitude\n" + "".join(lines))


def measure(folder: Path, *flags: str) -> tuple[str, ...]:
    files = ["--lines", "roads.geojson", "--sites", "sites.csv", "--out", "minutes.csv"]
    command = [str(Path(sys.executable).with_name("relief-routes")), "matrix", "--speed", "40", *files, *flags]
    environment = {**os.environ, "RELIEF_ROUTES_CACHE": str(folder / "cache")}
    started = time.perf_counter()
    process = subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    said = process.stderr.read().decode() if process.stderr else ""
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - started
    if status:
        sys.exit(said)
    with open(folder / "minutes.csv", encoding="utf-8-sig", newline="") as file:
        minutes = [float(pair["minutes"]) for pair in csv.DictReader(file) if pair["minutes"]]
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return f"{seconds:.1f}", f"{megabytes:,.0f}", f"{len(minutes):,}", f"{np.mean(minutes):.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--side", type=int, default=20_000, help="cells each way")
    parser.add_argument("--streets", type=int, default=200, help="each way")
    parser.add_argument("--sites", type=int, default=200)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # Apart, since a command starts with the peak memory of the process that runs it.
        with get_context("spawn").Pool(1) as pool:
            pool.apply(write_inputs, (folder, options.side, options.streets, options.sites))
        heading("closure", "seconds", "peak MB", "pairs with a way", "mean minutes")
        row("none", *measure(folder))
        flooded = measure(folder, "--closures", "depth.tif", "--max-depth", "0.3")
        row(f"{options.side:,} x {options.side:,} cells", *flooded)


if __name__ == "__main__":
    main()
