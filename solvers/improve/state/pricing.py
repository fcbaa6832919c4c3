"""What a delay costs. Prices only guide an insertion: the energy judges its outcome.

A delay is priced by the longest chain of work through the place where it falls, raised to a power, so that time is
dear on routes that end late and on those that they wait for. The clock adds what `tails.py` has summed up for a stop.
"""

from __future__ import annotations

import math

from ...kernels.jit import inlined
from .instance import OVERRUN, HolderRecord
from .scratch import Style
from .solution import StopState


@inlined
def price(style: Style, length: float) -> float:
    x = length * style.per_time
    square = x * x if x > 0 else 0.0
    fourth = square * square
    eighth = fourth * fourth
    return style.linear * x + style.fourth * fourth + eighth * (style.eighth + style.sixteenth * eighth)


@inlined
def arrival_price(style: Style, stop: StopState, time: float) -> float:
    """What the clock adds if the vehicle reaches a stop at this time, which is 0 at the time that it does now."""
    cost = stop.slope * max(time - max(stop.arrival, stop.opens), 0.0)
    cost -= style.relief * min(max(time - stop.arrival, 0.0), stop.slack)
    if time > stop.latest + OVERRUN:
        cost += style.onward_limit * (time - stop.latest)
    if time > stop.timely:
        cost += stop.timely_slope * (time - stop.timely)
    if time + stop.safe_tail > style.last_safe:
        cost += style.safety * (time + stop.safe_tail - style.last_safe)
    return cost


@inlined
def closing_price(style: Style, closes: float, departure: float) -> float:
    return style.limit * (departure - closes) if departure > closes + OVERRUN else 0.0


@inlined
def lingering_price(style: Style, stop: StopState, following: StopState, delay: float) -> float:
    """What the clock adds if a stop is left so much later, apart from the wait of what is handled in it."""
    cost = closing_price(style, max(stop.closes, stop.departure), stop.departure + delay)
    cost += style.overrun * delay if stop.departure > stop.closes + OVERRUN else 0.0
    return cost + arrival_price(style, following, following.arrival + delay)


@inlined
def waiting_price(style: Style, site: HolderRecord, units: float, ends: float) -> float:
    """Of handling cargo at a site by this time. `units` are weighted by its priority."""
    cost = units * style.waiting * site.urgency * max(ends - style.origin, 0.0)
    if ends > site.due and not math.isinf(ends):
        cost += units * style.lateness * site.lateness * (ends - site.due)
    if site.shelters and ends > style.last_safe:
        cost += style.safety * (ends - style.last_safe)
    return cost
