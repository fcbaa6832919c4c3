"""Runs mypy on the package: python scripts/typecheck.py [PATH ...], with paths relative to the root.

mypy names a package after its folder, and a checkout may be called anything. So it runs in a folder of links that
has the right name.
"""

from __future__ import annotations

import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# The stubs say that every pointer from QGIS may be None, even the project's own layer tree. The first pass, which
# does without them, is the one that checks for None.
AGAINST_QGIS = ["--config-file=", "--ignore-missing-imports", "--no-strict-optional"]


def main(paths: list[str]) -> int:
    sources = [*ROOT.glob("*.py"), *(marker.parent for marker in ROOT.glob("*/__init__.py"))]
    paths = paths or [source.name for source in sources]
    with tempfile.TemporaryDirectory() as scratch:
        package = Path(scratch) / "relief_routes"
        package.mkdir()
        for source in sources:
            (package / source.name).symlink_to(source)
        failed = _mypy(package, "source", [f"--config-file={ROOT / 'pyproject.toml'}", *paths])
        if interface := [path for path in paths if Path(path).parts[0] in ("ui", "plugin.py")]:
            failed |= _mypy(package, "qgis", [*AGAINST_QGIS, *interface])
    return failed


def _mypy(package: Path, cache: str, arguments: list[str]) -> int:
    settings = ["--follow-imports=silent", f"--cache-dir={ROOT / '.mypy_cache' / cache}"]
    return subprocess.call([sys.executable, "-m", "mypy", *settings, *arguments], cwd=package)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
