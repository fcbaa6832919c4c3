"""Which packages the dock offers to install, and which of them are missing."""

from __future__ import annotations

from dataclasses import dataclass

from ...core.base import packages
from ...core.base.packages import Package
from ..common.i18n import tr
from . import safety


@dataclass(frozen=True)
class Extra:
    package: Package
    benefit: str
    needed: bool = False


@dataclass(frozen=True)
class Lack:
    extra: Extra
    fault: str
    curable: bool = True  # by installing it


def extras() -> tuple[Extra, ...]:
    return (
        Extra(packages.SCIPY, tr("No plan can be made without it."), needed=True),
        Extra(packages.SHAPELY, tr("Closures and the demo need it."), needed=True),
        Extra(packages.NUMBA, tr("It makes the search many times faster, so plans are better in the same time.")),
        Extra(packages.HIGHSPY, tr("It adds the exact solver, for small operations.")),
    )


def missing(needed: bool) -> list[Lack]:
    """Those that are absent, too old or known to be broken. It imports none of them."""
    return [lack for extra in extras() if extra.needed == needed and (lack := _lack(extra)).fault]


def _lack(extra: Extra) -> Lack:
    if forbidden := safety.forbidden(extra.package):
        return Lack(extra, forbidden, curable=False)
    return Lack(extra, packages.known_fault(extra.package) or safety.past_crash(extra.package))
