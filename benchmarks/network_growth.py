"""Time and memory of the whole matrix command on generated street grids, up to a million segments.

A full grid is the hard case: every vertex is a four-way junction, so there is no chain to contract. `streets` has one
line for each street, and `blocks` one for each segment. `towns` has bends and missing streets, as real maps do.
"""

from __future__ import annotations

import argparse
import struct
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from markdown_table import heading, row
from network_maps import timed_matrix, write_sites

from relief_routes.core.formats.maps.geopackage import Layer, write_geopackage

KINDS = ("streets", "blocks", "towns")


def grid_lines(kind: str, segments: int, chance: np.random.Generator) -> np.ndarray:
    """[line, vertex, 2]"""
    side = round((segments / (6.4 if kind == "towns" else 2)) ** 0.5) + 1
    corners = np.stack(np.meshgrid(np.arange(side), np.arange(side)), axis=-1) + chance.uniform(
        -0.2, 0.2, (side, side, 2)
    )
    streets = (85, 20) + 0.001 * np.concatenate([corners, corners.transpose(1, 0, 2)])
    if kind == "streets":
        return streets
    blocks = np.stack([streets[:, :-1], streets[:, 1:]], axis=2).reshape(-1, 2, 2)
    if kind == "blocks":
        return blocks
    blocks = blocks[chance.random(len(blocks)) < 0.8]
    bent = blocks[:, :1] + np.linspace(0, 1, 5)[:, None] * (blocks[:, 1:] - blocks[:, :1])
    bent[:, 1:-1] += chance.uniform(-4e-5, 4e-5, (len(bent), 3, 2))
    bent[:, -1] = blocks[:, 1]
    return bent


def write_network(path: Path, lines: np.ndarray, chance: np.random.Generator) -> None:
    head = struct.pack("<BII", 1, 2, lines.shape[1])
    speeds, oneways = (
        chance.choice(["30", "50", "40 mph"], len(lines)),
        chance.choice(["yes", "-1", ""], len(lines), p=(0.05, 0.05, 0.9)),
    )
    rows = [{"speed": speed, "oneway": oneway} for speed, oneway in zip(speeds.tolist(), oneways.tolist())]
    wkb = [head + line.astype("<f8").tobytes() for line in lines]
    write_geopackage(path, [Layer("lines", {"speed": "text", "oneway": "text"}, rows, "LINESTRING", wkb)])


def write_case(folder: Path, kind: str, segments: int, sites: int) -> int:
    chance = np.random.default_rng(1)
    lines = grid_lines(kind, segments, chance)
    write_network(folder / "lines.gpkg", lines, chance)
    write_sites(folder / "sites.gpkg", chance.uniform(lines.min(axis=(0, 1)), lines.max(axis=(0, 1)), (sites, 2)))
    return len(lines) * (lines.shape[1] - 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--segments", type=int, nargs="+", default=(100_000, 1_000_000))
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=KINDS)
    parser.add_argument("--sites", type=int, default=500)
    args = parser.parse_args()
    heading("network", "segments", "seconds", "processor seconds", "MB")
    for kind in args.kinds:
        for segments in args.segments:
            with tempfile.TemporaryDirectory() as name:
                folder = Path(name)
                with ProcessPoolExecutor(1) as apart:  # or this process's peak memory would count as the command's
                    count = apart.submit(write_case, folder, kind, segments, args.sites).result()
                seconds, processor, megabytes = timed_matrix(
                    "--lines", folder / "lines.gpkg", "--sites", folder / "sites.gpkg", "--speed", 60,
                    "--speed-field", "speed", "--oneway-field", "oneway", "--out", folder / "m.csv",
                )  # fmt: skip
            row(kind, f"{count:,}", f"{seconds:.1f}", f"{processor:.1f}", f"{megabytes:.0f}")


if __name__ == "__main__":
    main()
