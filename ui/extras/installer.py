"""Installs one extra with pip. It is put in place only once it has been seen to work."""

from __future__ import annotations

import os
import shutil
import sysconfig
import zipfile
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from uuid import uuid4

import numpy

from ...core.errors import ReliefError
from ...core.monitor import Monitor
from ..i18n import tr
from .catalogue import Extra
from .interpreter import find_python, run


def install(extra: Extra, homes: Sequence[Path], wheels: Path | None, monitor: Monitor) -> None:
    """Into the first home that can be written, from a folder of wheels or else from the package index."""
    python = find_python(monitor)
    scratch = _scratch_folder(homes)
    try:
        staged = scratch / extra.name
        source = ["--no-index", "--find-links", str(wheels)] if wheels else ["--retries", "1"]
        run([
            python, *_pip(wheels), "install", "--target", str(staged), "--only-binary", ":all:", "--no-input",
            "--no-user", "--no-warn-conflicts", "--disable-pip-version-check", *source,
            str(_numpy_stand_in(scratch)), extra.requirement,
        ], monitor)
        for stand_in in staged.glob("numpy-*.dist-info"):
            shutil.rmtree(stand_in)
        run([python, "-c", extra.trial], monitor, also_on_path=[staged])
        final = scratch.parent / extra.name
        if final.exists():
            final.rename(scratch / "replaced")
        staged.rename(final)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _scratch_folder(homes: Sequence[Path]) -> Path:
    for home in homes:
        # Not tempfile, which on Windows retries almost for ever in a folder that it may not write to.
        scratch = home / f".{uuid4().hex[:6]}"
        try:
            scratch.mkdir(parents=True)
        except OSError:
            continue
        return scratch
    raise ReliefError(tr("None of these folders can be written: {}").format(", ".join(map(str, homes))))


def _pip(wheels: Path | None) -> list[str]:
    """The arguments that make Python run pip: its own, or else straight from a wheel of pip."""
    if find_spec("pip"):
        return ["-m", "pip"]
    bundled = Path(os.__file__).parent / "ensurepip" / "_bundled"
    for folder in filter(None, (wheels, sysconfig.get_config_var("WHEEL_PKG_DIR"), bundled)):
        for wheel in Path(folder).glob("pip-*.whl"):
            return [str(wheel / "pip")]
    raise ReliefError(tr(
        "The Python of this QGIS has no pip. Install it (python3-pip on Debian and Ubuntu), "
        "or put a wheel of pip in the folder of wheels."
    ))


def _numpy_stand_in(folder: Path) -> Path:
    """An empty wheel with the version of QGIS's numpy, so that pip picks packages that fit it and fetches no other."""
    name = f"numpy-{numpy.__version__}"
    path = folder / f"{name}-py3-none-any.whl"
    contents = {
        "METADATA": f"Metadata-Version: 2.1\nName: numpy\nVersion: {numpy.__version__}\n",
        "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        "RECORD": "",
    }
    with zipfile.ZipFile(path, "w") as wheel:
        for member, text in contents.items():
            wheel.writestr(f"{name}.dist-info/{member}", text)
    return path
