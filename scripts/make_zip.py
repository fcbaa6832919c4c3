"""Packs the plugin for QGIS: python scripts/make_zip.py OUT.zip. The same source always gives the same bytes."""

from __future__ import annotations

import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FOLDERS = ("cli", "core", "solvers", "ui", "resources")
PATTERNS = ("*.py", "metadata.txt", "LICENSE", "README.md", *(f"{folder}/**/*" for folder in FOLDERS))


def plugin_files() -> list[Path]:
    """Relative to the root."""
    found = (path.relative_to(ROOT) for pattern in PATTERNS for path in ROOT.glob(pattern) if path.is_file())
    return sorted(path for path in found if not any(part.startswith((".", "__pycache__")) for part in path.parts))


def write_zip(out: Path) -> None:
    out.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(out, "w") as archive:
        for path in plugin_files():
            member = zipfile.ZipInfo(f"relief_routes/{path.as_posix()}")
            member.external_attr = 0o100644 << 16
            archive.writestr(member, (ROOT / path).read_bytes(), zipfile.ZIP_DEFLATED)


if __name__ == "__main__":
    write_zip(Path(sys.argv[1]))
