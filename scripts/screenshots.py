"""Takes the manual's pictures in the real QGIS desktop, on a virtual screen and in a fresh profile.

    python scripts/screenshots.py                    all of docs/images/
    python scripts/screenshots.py --map OUT.png      one picture of the solved demo
    python scripts/screenshots.py --dark --out DIR   the same pictures in QGIS's dark theme
"""

from __future__ import annotations

import argparse
import json
import os
import shutil
import subprocess  # nosec B404
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
SETTINGS = """\
[PythonPlugins]
relief_routes=true
[UI]
UITheme={theme}
[qgis]
checkVersion=false
showTips=false
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
"""


def run_in_desktop(script: Path, request: dict[str, Any], dark: bool = False, seconds: float = 1200) -> int:
    """The script finds `request` in its environment, and ends QGIS when it is done. Returns the exit code."""
    system_path = "/usr/bin:/bin"  # QGIS hangs when another Python comes first on PATH
    xvfb = shutil.which("xvfb-run", path=system_path)
    if xvfb is None or shutil.which("qgis", path=system_path) is None:
        sys.exit("This needs the packages qgis and xvfb.")
    with tempfile.TemporaryDirectory(prefix="relief-routes-") as scratch:
        _make_profile(Path(scratch) / "profiles" / "default", dark)
        environment = {name: value for name, value in os.environ.items() if name != "VIRTUAL_ENV"}
        environment.update(
            PATH=system_path,
            TMPDIR=tempfile.mkdtemp(dir=scratch),  # or QGIS marks the demo's layers as temporary
            QT_QPA_PLATFORM="xcb",
            PYTHONPATH=os.pathsep.join([str(ROOT / "scripts"), sysconfig.get_path("purelib")]),  # numba is there
            RELIEF_ROUTES_DESKTOP=json.dumps({**request, "scratch": scratch}),
        )
        command = [
            xvfb, "-a", "-s", "-screen 0 1366x768x24 -dpi 96", "timeout", str(seconds),
            "qgis", "--nologo", "--noversioncheck", "--profiles-path", scratch, "--code", str(script),
        ]
        return subprocess.run(command, env=environment, cwd=scratch, check=False).returncode  # nosec B603


def _make_profile(profile: Path, dark: bool) -> None:
    plugins = profile / "python" / "plugins"
    plugins.mkdir(parents=True)
    (plugins / "relief_routes").symlink_to(ROOT)
    (profile / "QGIS").mkdir()
    settings = SETTINGS.format(theme="Night Mapping" if dark else "default")
    (profile / "QGIS" / "QGIS3.ini").write_text(settings, encoding="utf-8")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--map", type=Path, help="take only the solved demo, into this file")
    parser.add_argument("--out", type=Path, default=ROOT / "docs" / "images", help="the folder for all pictures")
    parser.add_argument("--dark", action="store_true", help="in the Night Mapping theme")
    parser.add_argument("--time-limit", type=int, default=10, help="seconds for each search")
    given = parser.parse_args()
    request = {
        "map": given.map and str(given.map.resolve()),
        "out": str(given.out.resolve()),
        "limit": given.time_limit,
    }
    return run_in_desktop(ROOT / "scripts" / "tour.py", request, given.dark)


if __name__ == "__main__":
    sys.exit(main())
