"""The checkout under test, and its scripts and benchmarks, which are no part of the package."""

import importlib
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def program(path):
    """Imports such as "scripts/make_zip", with its neighbours importable as they are when it runs."""
    folder, name = path.split("/")
    sys.path.insert(0, str(ROOT / folder))
    try:
        return importlib.import_module(name)
    finally:
        sys.path.remove(str(ROOT / folder))


def package_files():
    """Found without the patterns that the wheel and the zip are made by, so that a new folder is not missed."""
    folders = [ROOT / "resources", *(marker.parent for marker in ROOT.glob("*/__init__.py"))]
    files = [*ROOT.glob("*.py"), ROOT / "metadata.txt", *(path for folder in folders for path in folder.rglob("*"))]
    return {path.relative_to(ROOT).as_posix() for path in files if path.is_file() and "__pycache__" not in path.parts}
