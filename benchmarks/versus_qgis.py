"""The whole matrix command beside QGIS's network analysis, on Jakarta's roads: time and agreement.

QGIS is timed from opening the layers to its last search, without its start-up or the writing of its file. The sites are
vertices of the roads, since QGIS counts no access leg.
"""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path

import numpy as np
from markdown_table import heading, row
from network_maps import MAPS, read_minutes, require_maps, timed, timed_matrix, write_sites

from relief_routes.core.formats.features import read_features
from relief_routes.core.network.shapes import decode

ROADS, SPEED_KMH = MAPS / "jakarta_roads.shp", 40


def agreement(ours: np.ndarray, theirs: np.ndarray) -> tuple[str, ...]:
    both = np.isfinite(ours) & np.isfinite(theirs) & (theirs > 0)
    error = np.abs(ours[both] / theirs[both] - 1)
    only_ours, only_theirs = np.isfinite(ours) & np.isinf(theirs), np.isinf(ours) & np.isfinite(theirs)
    return f"{(error <= 0.005).mean():.3%}", f"{error.max():.4%}", f"{only_ours.sum():,}", f"{only_theirs.sum():,}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sites", type=int, default=500)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    require_maps()
    vertices = np.unique(decode(read_features(ROADS).wkb).xy, axis=0)
    with tempfile.TemporaryDirectory() as folder:
        sites, ours, theirs = (Path(folder, name) for name in ("sites.gpkg", "ours.csv", "qgis.csv"))
        write_sites(sites, np.random.default_rng(args.seed).choice(vertices, args.sites, replace=False))
        *_, megabytes = timed(Path(__file__).with_name("qgis_side.py"), ROADS, sites, SPEED_KMH, "ONEWAY", theirs)
        their_seconds = float(theirs.with_suffix(".seconds").read_text())
        heading(
            f"{args.sites} sites",
            "seconds",
            "share of QGIS's",
            "MB",
            "pairs within 0.5%",
            "largest difference",
            "ways only we find",
            "ways only QGIS finds",
        )
        row("QGIS", f"{their_seconds:.1f}", "", f"{megabytes:.0f}", "", "", "", "")
        for name, flags in (("matrix", ()), ("matrix --tolerance 0", ("--tolerance", 0))):
            seconds, _, megabytes = timed_matrix(
                "--lines",
                ROADS,
                "--sites",
                sites,
                "--speed",
                SPEED_KMH,
                "--oneway-field",
                "ONEWAY",
                "--out",
                ours,
                *flags,
            )
            figures = agreement(read_minutes(ours, args.sites), read_minutes(theirs, args.sites))
            row(f"`{name}`", f"{seconds:.2f}", f"{seconds / their_seconds:.1%}", f"{megabytes:.0f}", *figures)


if __name__ == "__main__":
    main()
