"""Optional packages that QGIS does not ship, installed where they can affect nothing else."""

from .catalogue import activate, deactivate
from .panel import ExtrasPanel

__all__ = ["ExtrasPanel", "activate", "deactivate"]
