"""One-way values as maps state them."""

from __future__ import annotations

BOTH, FORWARD, BACKWARD = 0, 1, -1
CHANGING = ("reversible",)
_DIRECTIONS = {
    **dict.fromkeys(("yes", "y", "true", "1", "1.0", "f", "ft", "forward"), FORWARD),
    **dict.fromkeys(("-1", "-1.0", "t", "tf", "reverse", "backward"), BACKWARD),
    **dict.fromkeys(("", "no", "n", "false", "0", "0.0", "b", "both", "none", "alternating", *CHANGING), BOTH),
}


def direction(word: str) -> int | None:
    """Along or against the order of the line's vertices. None where it cannot be read."""
    return _DIRECTIONS.get(word)
