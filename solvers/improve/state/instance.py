"""The problem as the search's kernels read it. It never changes, so all threads share it.

Quantities are whole numbers of grains: units, or billionths of a unit in continuous mode. So sums never drift, and
the kernels need not know the mode.

A *holder* is whatever has stock, room or need: a site, then the hold of each vehicle if any starts loaded, and then
the orders of each stop of a locked vehicle, one holder for its loading and the next for its unloading.
"""

from __future__ import annotations

from typing import NamedTuple

from ...kernels.jit import Array, Records, inlined

NONE = -1
FAR = 100  # rides between sites that no chain links
OVERLOAD = 5e-6  # what rounding to grains may add to a load; the check allows twice as much
OVERRUN = 1e-7  # minutes by which rounding may pass a limit on time or fuel
IN_PART, IN_FULL, REFUELS = 1, 2, 4  # what a vehicle may do at a site. Only at a simultaneous node do the first differ
HASH_FACTOR, HASH_MODULUS = 48271, 2147483647  # of an order of sites
ORDERS, STRANDED, FIRST_TIER = range(3)  # the tiers of unmet need, of which the first counts most


class HolderRecord:
    is_node: bool
    is_port: bool
    whole: bool  # a simultaneous node
    shelters: bool  # a relief centre
    priority: float  # of a grain of unmet need
    opens: float
    closes: float
    due: float
    urgency: float  # of a unit that is handled here, before its cargo's priority
    lateness: float  # the same, for each minute that it is late


class CargoRecord:
    delivery: bool
    on_site: bool  # a task or a mark: its ride starts and ends in one stop
    mark: bool  # nobody needs it: it marks a stop as one that refuels, or as one of a locked vehicle's
    takes_time: bool  # to handle, for some type
    weight: float  # of a grain
    volume: float
    give: float  # the part of a grain by which a load may be rounded up
    largest_load: float
    stores: int  # how many of Instance.stores are its
    tier: int
    priority: float
    urgency: float  # its priority for a grain


class VehicleRecord:
    type: int
    twin: int  # an identical vehicle before it, or NONE
    home: int  # NONE if it does not return
    start_site: int
    start_time: float
    max_weight: float
    max_volume: float
    end_time: float
    counted_from: float
    tank: float  # minutes of travel
    start_fuel: float
    refuel_time: float
    start_weight: float
    start_volume: float
    loaded: bool  # at its start
    away: bool  # so it drives even with no stops
    locked: bool
    order: int  # a hash of its sites in the earlier plan


class Instance(NamedTuple):
    holders: Records
    cargo: Records  # the last two are marks: see `fuel_of` and `pin_of`
    vehicles: Records
    travel: Array  # [type, site, site]
    fixed: Array  # [type, site] the time of a stop before its handling
    handling: Array  # [type, cargo] time for a grain, negative if it is not carried
    access: Array  # [vehicle, site] IN_PART, IN_FULL and REFUELS, added up
    amount: Array  # [holder, cargo], negative at a port that does not take it
    stores: Array  # [cargo, n] its warehouses, ports with stock or relief centres. For fuel, the sites that have it
    ports: Array
    rides_from_port: Array  # [cargo, n of ports, site] the fewest rides between them
    rides_from_store: Array  # [cargo, holder]
    neighbours: Array  # [site, n] nodes, nearest first
    demands: Array  # [n, 2] each holder and cargo that some chain could serve
    crumb: float  # the least quantity worth moving on its own
    cautious: bool
    buffer: float
    clocked: bool  # more than the routes' durations matters. Otherwise no kernel keeps the clock's figures
    limited: bool  # hours, fuel or one-way legs can rule a shipment out
    fuelled: bool
    loaded: bool  # the vehicles' holds are holders
    revised: bool  # there is an earlier plan


@inlined
def drive(instance: Instance, kind: int, origin: int, destination: int) -> float:
    return 0.0 if destination == NONE else instance.travel[kind, origin, destination]


@inlined
def site_count(instance: Instance) -> int:
    return instance.travel.shape[1]


@inlined
def fuel_of(instance: Instance) -> int:
    return len(instance.cargo) - 2


@inlined
def pin_of(instance: Instance) -> int:
    return len(instance.cargo) - 1


@inlined
def may_stop(instance: Instance, vehicle: int, site: int) -> bool:
    return instance.access[vehicle, site] & IN_PART != 0


@inlined
def may_refuel(instance: Instance, vehicle: int, site: int) -> bool:
    return instance.access[vehicle, site] & REFUELS != 0


@inlined
def begins_at(instance: Instance, kind: int, site: int, arrival: float) -> float:
    """When handling could begin in a new stop."""
    if instance.clocked:
        return max(arrival, instance.holders[site].opens) + instance.fixed[kind, site]
    return arrival
