"""Fifty runs of the demo in one QGIS desktop: whether its memory grows, and how long the window ever freezes.

    python benchmarks/qgis_desktop.py [--runs 50] [--seconds 1]
"""

from __future__ import annotations

import argparse
import os
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "scripts"))


def main() -> int:
    from markdown_table import heading
    from screenshots import run_in_desktop

    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--runs", type=int, default=50)
    parser.add_argument("--seconds", type=int, default=1, help="the time limit of each")
    request = vars(parser.parse_args())
    heading("numba", "runs", "resident MB", "99% of pauses while solving, ms", "longest pause, ms")
    for without_numba in ("", "1"):
        os.environ["RELIEF_ROUTES_NO_NUMBA"] = without_numba
        if failure := run_in_desktop(HERE / "qgis_desktop_runs.py", request):
            return failure
    return 0


if __name__ == "__main__":
    sys.exit(main())
