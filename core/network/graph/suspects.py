"""Input that can be used, but is seldom what the planner meant."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from ...base.errors import Finding
from ..closures.areas import Area
from ..geometry.shapes import HOLE, LINE, SHELL, Shapes, decode
from ..inputs import Closure, Profile
from ..lines.tags import words

_SAMPLES = 8
_NO = r"no|n|false|f|0|none|never"
_DRY = (  # a field's name, and the values by which it says that there is no water
    (r"(is_?)?(flood(ed|ing)?|inundat\w*|submerged|wet|water|affected|closed|blocked)", _NO),
    (r"(is_?)?(dry|open|passable)", r"yes|y|true|t|1"),
    (r"(max_?|flood_?|water_?)?depth(_?(m|cm|mm|ft|max))?", r"0|0[.,]0+"),
    (r"(?!.*(name|surface|season)).*", r"dry( land)?|(no|not|non|un)[ _-]?(flood(ed|ing)?|inundated|affected|water)"),
    (r".*(status|state)", r"(re)?open(ed)?|passable|receded"),
)


def one_way_notes(minutes: np.ndarray) -> np.ndarray:
    """[site] what to say after its name; "" if nothing. Of two groups of sites with a way in only one direction
    between them, the smaller is named."""
    ways = np.isfinite(minutes)
    rank = (ways & ways.T).sum(axis=1) * len(ways) - (ways & ways.T).argmax(axis=1) if len(ways) else np.empty(0)
    one_way, smaller = ways & ~ways.T, rank[:, None] < rank
    reached, left = (one_way.T & smaller).any(axis=1), (one_way & smaller).any(axis=1)
    advice = " Look for a one-way street that is closed or leaves the map."
    notes = (
        "",
        "can be reached, but has no way back." + advice,
        "can be left, but there is no way back to it." + advice,
        "can be reached from some sites and left for others, but never both." + advice,
    )
    return np.array(notes)[reached + 2 * left]


def suspect_closures(profile: Profile, sites: np.ndarray) -> list[Finding]:
    """`sites` holds their longitudes and latitudes."""
    findings = []
    for closure in profile.closures:
        messages = [*_covers_all(closure, profile, sites), *_says_dry(closure)]
        findings += [Finding(message, closure.features.name, warning=True) for message in messages]
    return findings


def _covers_all(closure: Closure, profile: Profile, sites: np.ndarray) -> Iterator[str]:
    if closure.effect == "open":
        return
    shapes = decode(closure.features.wkb, closure.features.name)
    layers = [each.features.wkb for each in profile.networks if each.id in (closure.networks or (each.id,))]

    def covers_lines(most: float) -> bool:
        lines = decode([shape for wkb in layers for shape in wkb[:: int(len(wkb) // most) + 1]])
        return _covers(shapes, lines.xy[np.repeat(lines.kind == LINE, lines.count)])

    if len(np.unique(sites, axis=0)) > 1 and _covers(shapes, sites):
        covered = "site"
    elif covers_lines(_SAMPLES) and covers_lines(np.inf):
        covered = "line"
    else:
        return
    yield (
        f"The closure {closure.id} covers every {covered}. "
        "If it is the outline of the mapped area and no flood, leave that layer or shape out."
    )


def _covers(shapes: Shapes, points: np.ndarray) -> bool:
    """A few points are tried first, each against the polygons around it, since a flood may have thousands."""
    ring = np.isin(shapes.kind, (SHELL, HOLE)) & (shapes.count > 3)
    if not (len(points) and ring.any()):
        return False
    xy, count = shapes.xy[np.repeat(ring, shapes.count)], shapes.count[ring]
    kind, feature = shapes.kind[ring], shapes.feature[ring]
    low, high = (bound.reduceat(xy, np.cumsum(count) - count) for bound in (np.minimum, np.maximum))
    for some in (*points[:: len(points) // _SAMPLES + 1, None], points):
        near = np.isin(feature, feature[((low <= some.max(axis=0)) & (high >= some.min(axis=0))).all(axis=1)])
        if not Area(xy[np.repeat(near, count)], count[near], kind[near], feature[near]).covers(some).all():
            return False
    return True


def _says_dry(closure: Closure) -> Iterator[str]:
    for name, values in closure.features.attributes.items():
        patterns = [value for field, value in _DRY if re.fullmatch(field, name.strip().lower())]
        if not patterns:
            continue
        stated, is_dry = words(values, len(values)), re.compile("|".join(patterns)).fullmatch
        if dry := sorted(filter(is_dry, set(stated))):
            yield (
                f"{sum(map(stated.count, dry)):,} of the shapes of the closure {closure.id} may be dry or open: "
                f"{name} is {' or '.join(map(repr, dry))}. They count all the same, unless a filter leaves them out."
            )
