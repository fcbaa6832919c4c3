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


def main(paths: list[str]) -> int:
    sources = [*ROOT.glob("*.py"), *(marker.parent for marker in ROOT.glob("*/__init__.py"))]
    with tempfile.TemporaryDirectory() as scratch:
        package = Path(scratch) / "relief_routes"
        package.mkdir()
        for source in sources:
            (package / source.name).symlink_to(source)
        settings = ["--config-file", str(ROOT / "pyproject.toml"), "--cache-dir", str(ROOT / ".mypy_cache")]
        targets = ["--follow-imports=silent", *paths] if paths else [source.name for source in sources]
        return subprocess.call([sys.executable, "-m", "mypy", *settings, *targets], cwd=package)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
