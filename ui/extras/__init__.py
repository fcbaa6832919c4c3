"""Packages that a QGIS may lack, installed in its profile and loaded with care."""

from __future__ import annotations

from contextlib import nullcontext

from ...core import packages
from ..i18n import tr
from . import home, safety
from .panel import ExtrasPanel

__all__ = ["ExtrasPanel", "activate", "deactivate", "explain_lack"]


def activate() -> None:
    """Call before anything imports one of them."""
    home.sweep()
    home.add_to_path()
    packages.guard = safety.guard


def deactivate() -> None:
    home.remove_from_path()
    packages.guard = nullcontext


def explain_lack() -> str:
    """What planning needs and this QGIS lacks, with what to do about it. Empty if it lacks nothing."""
    advice = tr("Click Install at the top of the Relief Routes panel. If you already have, restart QGIS.")
    return f"{lack} {advice}" if (lack := packages.lacking()) else ""
