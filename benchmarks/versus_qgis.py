"""The whole matrix command beside QGIS's network analysis, on Jakarta's roads: time and agreement.

QGIS is timed from opening the layers to its last search, without its start-up or the writing of its file. The sites are
vertices of the roads, since QGIS counts no access leg. Jakarta has a few hundred line ends that just miss another line:
the command joins them and QGIS does not, so the two see the same network only with a tolerance of 0, or on clean lines.
"""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path

import numpy as np
from markdown_table import heading, row
from network_growth import grid_lines, write_network
from network_maps import MAPS, read_minutes, require_maps, timed, timed_matrix, write_sites

from relief_routes.core.formats.maps.features import read_features
from relief_routes.core.network.geometry.shapes import decode

ROADS, SPEED_KMH = MAPS / "jakarta_roads.shp", 40


def agreement(ours: np.ndarray, theirs: np.ndarray) -> tuple[str, ...]:
    both = np.isfinite(ours) & np.isfinite(theirs) & (theirs > 0)
    error = np.abs(ours[both] / theirs[both] - 1)
    only_ours, only_theirs = np.isfinite(ours) & np.isinf(theirs), np.isinf(ours) & np.isfinite(theirs)
    return f"{(error <= 0.005).mean():.3%}", f"{error.max():.4%}", f"{only_ours.sum():,}", f"{only_theirs.sum():,}"


def compare(name: str, lines: Path, count: int, seed: int, *flag_sets: tuple[str, ...]) -> None:
    vertices = np.unique(decode(read_features(lines).wkb).xy, axis=0)
    with tempfile.TemporaryDirectory() as folder:
        sites, ours, theirs = (Path(folder, file) for file in ("sites.gpkg", "ours.csv", "qgis.csv"))
        write_sites(sites, np.random.default_rng(seed).choice(vertices, count, replace=False))
        *_, megabytes = timed(Path(__file__).with_name("qgis_side.py"), lines, sites, SPEED_KMH, "oneway", theirs)
        their_seconds = float(theirs.with_suffix(".seconds").read_text())
        row(f"{name}: QGIS", f"{their_seconds:.1f}", "", f"{megabytes:.0f}", "", "", "", "")
        for flags in flag_sets:
            seconds, _, megabytes = timed_matrix(
                "--lines",
                lines,
                "--sites",
                sites,
                "--speed",
                SPEED_KMH,
                "--oneway-field",
                "oneway",
                "--out",
                ours,
                *flags,
            )
            figures = agreement(read_minutes(ours, count), read_minutes(theirs, count))
            command = " ".join(("matrix", *flags))
            row(
                f"{name}: `{command}`", f"{seconds:.2f}", f"{seconds / their_seconds:.1%}", f"{megabytes:.0f}", *figures
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sites", type=int, default=500)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    require_maps()
    heading(
        f"{args.sites} sites", "seconds", "share of QGIS's", "MB", "pairs within 0.5%", "largest difference",
        "ways that only we find", "ways that only QGIS finds",
    )  # fmt: skip
    compare("Jakarta", ROADS, args.sites, args.seed, (), ("--tolerance", "0"))
    with tempfile.TemporaryDirectory() as folder:
        chance, grid = np.random.default_rng(args.seed), Path(folder, "grid.gpkg")
        write_network(grid, grid_lines("blocks", 20_000, chance), chance)
        compare("clean grid", grid, args.sites, args.seed, ())


if __name__ == "__main__":
    main()
