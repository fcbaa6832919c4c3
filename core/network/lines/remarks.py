"""What a planner is told of how a layer's tags were read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...base.errors import Finding
from ..inputs import Network
from .presets import PRESETS
from .rules import ACCESS, ANY, matches
from .tags import listed
from .verdicts import Judge, Verdict

_UNITS = {"weight": "t", "axle_load": "t", "height": "m", "width": "m"}


def on_rules(
    network: Network, judge: Judge, ways: Sequence[Verdict], lines: np.ndarray, at_nodes: Verdict, nodes: np.ndarray
) -> Iterator[Finding]:
    """`lines` and `nodes` are by feature: those that the verdicts are about."""
    closed = lines & ways[0].closed & ways[1].closed
    if closed.any():
        counts = {tag: int((banned & closed).sum()) for tag, banned in ways[0].bans.items()}
        causes = ", ".join(f"{tag} ({count:,})" for tag, count in counts.items() if count)
        yield _warning(network, f"Left out {closed.sum():,} of its lines as closed to this vehicle, by {causes}.")

    judged = [(ways[0], lines), (ways[1], lines), (at_nodes, nodes)]
    estimated = {name for verdict, its in judged for name, decided in verdict.estimated.items() if decided[its].any()}
    if estimated:
        taken = ", ".join(
            f"{name.replace('_', ' ')} {getattr(judge.least, name):.3g} to {getattr(judge.most, name):.3g} {unit}"
            for name, unit in _UNITS.items() if name in estimated
        )  # fmt: skip
        yield _warning(
            network,
            f"It has limits of size, and the vehicle's own is estimated: {taken}. A lower limit closes a line, and one "
            "in that range is avoided. Enter the vehicle's weight when loaded, height and width to be sure.",
        )
    for tag in dict.fromkeys(tag for verdict, _ in judged for tag in verdict.unread):
        unread = np.logical_or.reduce([verdict.unread[tag] & its for verdict, its in judged if tag in verdict.unread])
        if unread.any():
            values = listed(judge.tags[tag].among(unread))
            yield _warning(network, f"The unknown limit {values} is avoided, in {unread.sum():,} places.", tag)

    for own in network.overrides:
        found, rule = judge.matched(own), f"Your rule for {own.tag} = {own.value}"
        if not own.access and not own.speed_kmh:
            yield _warning(network, f"{rule} has no effect. Give it a speed, or say whether the vehicle may pass.")
        elif not found[lines | nodes & bool(own.access)].any():
            yield _warning(network, f"{rule} matches no line that is used. Check its tag and value.")


def on_layer(network: Network, judge: Judge, lines: np.ndarray, used: np.ndarray) -> Iterator[Finding]:
    tags = judge.tags
    if cut := (tags.cut_short() & lines).sum() if network.preset else 0:
        yield _warning(
            network,
            f"The tags are cut off on {cut:,} of its lines, as a shapefile does at 254 characters, so a ban or a "
            "one-way may be lost. Use the OpenStreetMap file itself, or a GeoPackage.",
            "other_tags",
        )
    if not network.preset:
        yield from _no_preset(network, judge, used)
    if network.preset == "waterway" and tags["natural"].where("water".__eq__).any():
        yield _warning(network, "Lakes are crossed only along lines. To sail on them freely, add a water network.")
    if network.preset == "ferry" and judge.boarding:
        stated = np.logical_or.reduce([tags[key].where(bool) for key in judge.preset.access_keys])
        if silent := (used & ~stated).sum():
            message = f"On {silent:,} of its ferry lines no tag says whether vehicles may board. They are taken to."
            yield _warning(network, message, ACCESS)


def on_barred(networks: Sequence[Network], classes: set[str], barred_classes: Sequence[str]) -> Iterator[Finding]:
    """A misspelt class would bar nothing, in silence."""
    advice = "Check it, and the network's class field." if classes else "No class field is known: name the one to use."
    for name in barred_classes:
        if name.lower() not in classes:
            yield _warning(networks[0], f"No line is of class {name!r}, so barring it has no effect. {advice}")


def _no_preset(network: Network, judge: Judge, used: np.ndarray) -> Iterator[Finding]:
    """Only where the road preset would keep a vehicle off some of the lines."""
    tags = judge.tags
    if tags["barrier"].where(lambda value: matches(value, ANY))[used].any():
        yield _warning(network, "All its lines are used, fences and walls too. Choose a preset or a filter.")
    elif name := next(filter(tags.find, ("highway", "fclass")), None):
        road = replace(judge, preset=PRESETS["road"], classes=tags[name])
        other, closed = used & ~road.wanted() & tags[name].where(bool), used & road.verdict().closed
        if other.any() or closed.any():
            such = listed(tags[name].among(other)) if other.any() else "closed roads"
            message = f"All its lines are used, {such} too, and their bans are not read."
            yield _warning(network, f"{message} For a road vehicle, choose the road preset.")


def _warning(network: Network, message: str, column: str = "") -> Finding:
    return Finding(message, network.features.name, column=column, warning=True)
