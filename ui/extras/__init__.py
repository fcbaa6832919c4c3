"""Packages that a QGIS may lack, installed in its profile and loaded with care."""

from __future__ import annotations

from contextlib import nullcontext

from ...core.base import packages
from . import home, safety
from .panel import ExtrasPanel

__all__ = ["ExtrasPanel", "activate", "deactivate"]


def activate() -> None:
    """Call before anything imports one of them."""
    home.sweep()
    home.add_to_path()
    packages.guard = safety.guard


def deactivate() -> None:
    home.remove_from_path()
    packages.guard = nullcontext
