"""What one thread needs while it makes a move."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...kernels.jit import Array, Records, array, inlined, table
from ...kernels.random_numbers import new_stream
from .instance import Instance
from .needs import demand_ranks, tier_count
from .solution import LONGEST_TRADE
from .weights import FOR_HEAD, FOR_SUM, MoveWeights, new_weights

MOST_WANTS = 512


class Goal:
    """What the annealing minimises. The caller sets all but the last group."""

    order: int  # of the figures that plans are ranked by
    ranks_makespan: bool  # as its first figure
    late_cost: float  # of a minute of lateness, where the objective counts it
    change_cost: float
    reload_cost: float
    unmet_tolerance: float
    unbuilt: int  # so many of `queue` are yet to be served for the first time, and then the annealing begins
    unsound: bool  # what breaks a limit must be taken out before the next move
    lenient: bool  # closing times and shifts may be overrun, at a price
    aims_whole: bool  # a simultaneous node is left to the vehicles that could serve it in full, if any could
    frozen: int  # so many of the longest routes may not get worse, and are left out of the energy
    held: int  # a figure that may not get worse, or NONE
    head_weight: float
    norm_weight: float
    sum_weight: float
    travel_weight: float
    wait_weight: float
    safe_weight: float
    late_weight: float
    overrun_weight: float
    call_weight: float  # minutes for each stop
    focus: float  # the share of moves that start from a stop that the finish hangs on
    search_for_more: float  # the share of rebuilds that try unmet need again
    least_served: float  # for `served`, while little is
    temperature: float  # as a share of `scale`
    unmet_temperature: float  # as a share of a tier's usual need. At 0, no move may leave more unmet
    origin: float  # the time at which work can begin
    usual_delay: float  # that one more stop brings

    scale: float  # the longest duration that is not frozen, or else the sum that is minimised
    served: float  # all weighted units, by which the wait is a mean
    behind: bool  # the plan as last accepted overruns a limit, or has lateness that comes before its first figure
    energy: float  # of the plan as last accepted
    moves: int


class Style:
    """How one move rebuilds. It is drawn anew for each, since no one way finds every good plan."""

    per_time: float  # the price of a chain of work is a polynomial in its length times this
    linear: float
    fourth: float
    eighth: float
    sixteenth: float
    noise: float
    blink: float  # the chance of overlooking a gap
    haste: float  # the price of reaching a port late
    least_share: float  # of what is wanted, that a chain must take
    portion: float  # of what is wanted, that one chain may take
    spare_rides: int  # beyond the fewest
    claims: int  # how many more shipments may lose their stock or room to this move
    banned_vehicle: int
    banned_site: int
    # The goal's weights as prices:
    origin: float
    counts: float  # 1 if the total is priced, in which a route counts from its shift's start
    relief: float  # what the total is spared of each minute that waiting takes up
    travel: float
    waiting: float
    safety: float
    lateness: float
    overrun: float
    limit: float  # of each minute past a closing time; infinite unless the goal is lenient
    onward_limit: float  # the same for later stops, and for the shift's end
    call: float
    last_safe: float
    usual_delay: float


class Request:
    """One search for a chain."""

    node: int
    cargo: int
    wanted: float
    least: float
    most_rides: int
    visit: int  # the stop that a simultaneous node already has
    opens_whole: bool  # the chain makes a simultaneous node's stop
    in_part: bool  # the chain may make a simultaneous node's stop where not all its cargo fits
    hurried: bool  # handling is priced as if it were of a crumb, and the shipment is then cut to what the hours allow
    wary: bool  # the guess at what that node's other cargo adds counts against the hours too
    barred: int  # a vehicle that has just failed to keep its limits with this cargo
    ride: int  # of the shipment that was made
    bundled: bool  # and is sized and priced as if it took all the cargo that goes its way
    per_weight: float  # grains in a unit of weight; 0 if weightless
    per_volume: float
    give: float
    urgency: float  # of a grain
    hurry: float  # the price of each minute by which the cargo reaches a port later
    first_chance: float  # the node can be served only before a stop that may be reached later than this
    nearby: int  # if not 0, only the busy routes that bear this stamp are swept
    stamps: int
    last_chance: float  # no stop that is left later can lead to the node
    bound: float  # the key of the best whole chain so far
    best: int
    # Of the vehicle being swept:
    vehicle: int
    kind: int
    unit_time: float
    refuel_price: float  # a guess, for one more refuelling
    change_price: float  # of a new stop
    sources: int
    least_key: float  # of its sources
    targets: int
    # Of the gap being priced:
    base: float
    jitter: float
    scarce: bool  # need may be left unmet
    takes_all: bool  # the move also tries need that was unmet, and so may gain more than it loses
    lost: float  # need that the move has failed to serve, in usual needs
    wants: int


class Label:
    """The best way found to get the cargo to a site."""

    site: int
    limit: float  # what the site can take
    final: bool
    quantity: float
    cost: float
    key: float  # the cost of moving all that is wanted in this way
    merit: float  # the key, and at a port the price of getting there late
    ready_from: float
    ready_by: float
    from_rank: int  # the swept vehicle may load it from this stop on
    parent: int  # the label that its last ride loads from, and the rest says how
    vehicle: int
    load: int
    unload: int
    load_is_new: bool  # a new stop after `load`, not that stop itself
    unload_is_new: bool


class Carry:
    """A way to have the cargo aboard at the present point of a sweep."""

    key: float
    cost: float
    quantity: float
    delay: float
    source: int
    load: int
    load_is_new: bool


class Want:
    node: int
    cargo: int
    order: float


class Scratch(NamedTuple):
    goal: Records
    weights: Records
    style: Records
    request: Records
    carry: Records  # the best so far, and the one being tried
    labels: Records
    wants: Records
    sources: Array  # labels that the swept vehicle can load from
    targets: Array
    port_merit: Array  # [n of ports] the best of earlier rounds
    upstream: Array  # [n of ports, vehicle] the rank of the last stop that a label's cargo waits for
    queue: Array  # places in Instance.demands, taken from the end
    usual_need: Array  # [tier] weighted
    by_length: Array  # vehicles, longest route first
    stream: Array
    halt: Array


def _usual_need(instance: Instance) -> np.ndarray:
    tiers, weights = demand_ranks(instance)
    needs = weights * np.asarray(instance.amount)[tuple(np.asarray(instance.demands).reshape(-1, 2).T)]
    count = tier_count(instance)
    return np.bincount(tiers, needs, count) / np.maximum(np.bincount(tiers, minlength=count), 1)


def new_scratch(instance: Instance, halt: Array, seed: int, thread: int) -> Scratch:
    ports, vehicles, stores = len(instance.ports), len(instance.vehicles), instance.stores.shape[1]
    return Scratch(
        goal=table(Goal, 1),
        weights=new_weights(instance),
        style=table(Style, 1),
        request=table(Request, 1),
        carry=table(Carry, 2),
        labels=table(Label, max(stores + 2 + ports * min(ports, vehicles), LONGEST_TRADE)),
        wants=table(Want, MOST_WANTS),
        sources=array(np.zeros(stores + ports + 2, np.int64)),
        targets=array(np.zeros(stores + ports + 2, np.int64)),
        port_merit=array(np.zeros(ports + 1)),
        upstream=array(np.zeros((ports + 1, vehicles), np.int64)),
        queue=array(np.arange(len(instance.demands), dtype=np.int64)),
        usual_need=array(_usual_need(instance)),
        by_length=array(np.arange(vehicles, dtype=np.int64)),
        stream=new_stream(seed, 1, thread),
        halt=halt,
    )


@inlined
def weights_of(work: Scratch) -> MoveWeights:
    return work.weights[FOR_HEAD if work.goal[0].head_weight > work.goal[0].wait_weight else FOR_SUM]
