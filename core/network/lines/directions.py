"""One-way values as maps state them."""

from __future__ import annotations

from .tags import parts

BOTH, FORWARD, BACKWARD = 0, 1, -1
CHANGING = ("reversible",)
_DIRECTIONS = {
    **dict.fromkeys(("yes", "y", "true", "1", "1.0", "f", "ft", "forward"), FORWARD),
    **dict.fromkeys(("-1", "-1.0", "t", "tf", "reverse", "backward"), BACKWARD),
    **dict.fromkeys(("", "no", "n", "false", "0", "0.0", "b", "both", "none", "alternating", *CHANGING), BOTH),
}


def direction(word: str) -> int | None:
    """Along or against the order of the line's vertices. None where it cannot be read."""
    stated = {_DIRECTIONS.get(part) for part in parts(word)} - {BOTH}  # one one-way part binds a whole merged line
    return None if len(stated) > 1 else next(iter(stated), BOTH)


def n_means_neither(seen: set[str]) -> bool:
    """ArcGIS writes FT, TF and N, where others write Y and N."""
    return "n" in seen and "y" not in seen and not seen.isdisjoint(("ft", "tf"))
