"""Installs one extra with pip. It is put in place only once it has been tried."""

from __future__ import annotations

import os
import shutil
import sysconfig
import zipfile
from importlib.util import find_spec
from pathlib import Path
from uuid import uuid4

import numpy

from ...core.base.errors import ReliefError
from ...core.base.packages import Package
from ...core.model.monitor import Monitor
from ..common.i18n import tr
from . import safety
from .home import next_place
from .interpreter import CommandFailed, find_python, run


def install(package: Package, home: Path, wheels: Path | None, monitor: Monitor) -> None:
    """From a folder of wheels, or else from the package index. An earlier copy is left as it is."""
    python = find_python(monitor)
    scratch = _scratch_folder(home)
    try:
        staged = scratch / package.name
        source = ["--no-index", "--find-links", str(wheels)] if wheels else ["--retries", "1"]
        # An old numba asks for setuptools and never uses it. A new one here would hide that of QGIS.
        kept_out = {"numpy": numpy.__version__, "setuptools": "59.0"}
        run([
            python, *_pip(wheels), "install", "--target", str(staged), "--only-binary", ":all:", "--no-input",
            "--no-user", "--no-warn-conflicts", "--disable-pip-version-check", *source,
            *(str(_stand_in(scratch, name, version)) for name, version in kept_out.items()), package.requirement,
        ], monitor)
        for name, version in kept_out.items():
            shutil.rmtree(staged / f"{name}-{version}.dist-info")
        try:
            safety.try_in_child(package, python, monitor, [staged])
        except CommandFailed as error:
            # The Python program of a notarised QGIS loads only what its makers signed. QGIS itself may load more.
            if not (safety.is_hardened() and "not valid for use in process" in str(error)):
                raise
        staged.rename(next_place(home, package.name))
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _scratch_folder(home: Path) -> Path:
    # Not tempfile, which on Windows retries almost for ever in a folder that it may not write to.
    scratch = home / f".{uuid4().hex[:6]}"
    try:
        scratch.mkdir(parents=True)
    except OSError as error:
        raise ReliefError(tr("This folder cannot be written: {}").format(home)) from error
    return scratch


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


def _stand_in(folder: Path, package: str, version: str) -> Path:
    """An empty wheel, so that pip picks packages that fit this version, and fetches no other."""
    name = f"{package}-{version}"
    path = folder / f"{name}-py3-none-any.whl"
    contents = {
        "METADATA": f"Metadata-Version: 2.1\nName: {package}\nVersion: {version}\n",
        "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        "RECORD": "",
    }
    with zipfile.ZipFile(path, "w") as wheel:
        for member, text in contents.items():
            wheel.writestr(f"{name}.dist-info/{member}", text)
    return path
