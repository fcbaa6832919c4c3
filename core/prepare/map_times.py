"""Travel times straight from maps, with no scenario, for the matrix command and its algorithm."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import fields
from typing import Any

from ..base.errors import Finding
from ..model.monitor import Monitor
from ..network.closures.depth import METRES
from ..network.graph.travel import TravelTimes, network_times
from ..network.inputs import DEFAULTS, Body, Closure, Network, Profile, SitePoint
from ..scenario.rows import Features
from .assumptions import assumed_for

_LEAST_KG = 100  # a weight below this was meant in tonnes


def map_times(
    lines: Features,
    closures: Sequence[Features],
    sites: Sequence[SitePoint],
    settings: Mapping[str, Any],
    called: Callable[[str], str],
    monitor: Monitor,
) -> tuple[TravelTimes, list[Finding]]:
    """The times and all warnings.

    `settings` are by the columns of vehicle_types, networks and closures, and None where not given. But `max_depth`
    and `min_depth` are in the raster's unit. `called` gives the name that the planner knows a setting by.
    """
    given = {name: value for name, value in settings.items() if value is not None and value != DEFAULTS.get(name)}
    unit = METRES[given.get("depth_unit", DEFAULTS["depth_unit"])]
    given.update({f"{name}_m": given[name] * unit for name in ("max_depth", "min_depth") if name in given})

    def of(record: type) -> dict[str, Any]:
        return {entry.name: given[entry.name] for entry in fields(record) if entry.name in given}

    profile = Profile(
        given["speed_kmh"],
        (Network(lines.name, lines, **of(Network)),),
        tuple(Closure(shapes.name, shapes, **of(Closure)) for shapes in closures),
        tuple(given.get("barred_classes", ())),
        body=Body(**of(Body)),
    )
    times = network_times(profile, sites, monitor)
    of_files = (finding for features in (lines, *closures) for finding in features.warnings)
    of_settings = (Finding(message, warning=True) for message in _remarks(profile, given, called))
    return times, list(dict.fromkeys((*of_files, *of_settings, *times.findings, *assumed_for(times))))


def _remarks(profile: Profile, given: Mapping[str, Any], called: Callable[[str], str]) -> Iterator[str]:
    (network,) = profile.networks
    effects = {closure.effect for closure in profile.closures if closure.features.raster}
    wades, floats = bool(effects - {"open"}), bool(network.features.raster) or "open" in effects
    reads_tags = bool(network.preset) and not network.is_area
    for names, applies, lacking in (
        (("max_depth",), wades, "a raster of depth as a closure"),
        (("min_depth",), floats, "a raster of depth as the water"),
        (("depth_unit",), wades or floats, "a raster of depth"),
        (("speeds", "gross_weight_kg", "height_m", "width_m"), reads_tags, "a preset for lines"),
        (("speed_unit", "zero_speed"), reads_tags or network.speed_field, "a speed field"),
    ):
        if not applies:
            yield from (f"{called(name)} does nothing without {lacking}." for name in names if name in given)
    unit = network.depth_unit
    for name, applies, meaning in (("max_depth", wades, "be stopped by"), ("min_depth", floats, "need")):
        if applies and name not in given:
            yield (
                f"The vehicle is taken to {meaning} {DEFAULTS[f'{name}_m']:g} m of water, and the raster to be in "
                f"{unit}. Set these with {called(name)} and {called('depth_unit')}."
            )
    if (weight := given.get("gross_weight_kg", _LEAST_KG)) < _LEAST_KG:
        yield f"{called('gross_weight_kg')} is in kilograms, so {weight:g} is very light. A tonne is 1,000."
