"""The assumptions that a plan relies on: on which legs, and at how many places."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from ..model.assumption import Assumption, Point
from ..model.plan import Plan, Route
from ..network.geometry.earth import distance_text
from ..prepare.assumptions import KINDS
from .legs import drives
from .spans import cascade_order

if TYPE_CHECKING:
    from ..prepare.operation import Operation

Drive = tuple[str, str, str]  # a vehicle type, from a site to a site
_OF_A_SITE = ("long_access", "stream")
_AT_A_SPOT = ("ford", "gate", "size_limit")  # their length says nothing


class Use(NamedTuple):
    route: Route
    leg: int
    from_site: str
    to_site: str
    order: int  # on that leg
    assumption: Assumption


@dataclass(frozen=True, eq=False)
class Reliance:
    """One place, however many legs pass it and wherever they turn off."""

    number: int  # from 1: the same on the map, in the dock and on the sheets
    uses: Sequence[Use]

    @property
    def longest(self) -> Assumption:
        return max((use.assumption for use in self.uses), key=lambda each: each.metres)

    @property
    def vehicles(self) -> list[str]:
        return list(dict.fromkeys(use.route.label for use in self.uses))

    @property
    def barriers(self) -> list[tuple[Point, ...]]:
        return list(dict.fromkeys(use.assumption.barrier for use in self.uses))


def assumed_on(operation: Operation, plan: Plan) -> dict[Drive, tuple[Assumption, ...]]:
    """Of the drives that have any. It finds their ways, so keep it off an interface's thread."""
    wanted = dict.fromkeys((route.vehicle_type, origin, site) for route, _, origin, site in _legs(operation, plan))
    for name, mode in operation.modes.items():
        missing = [drive for drive in wanted if drive[0] == name and drive not in operation.assumed]
        if mode.times and missing:
            from ..prepare.stretches import Stretches  # scipy is slow to import

            stretches, index = Stretches(operation, mode.times), operation.problem.site_index
            operation.assumed.update({drive: stretches.between(index[drive[1]], index[drive[2]]) for drive in missing})
    return {drive: operation.assumed[drive] for drive in wanted if operation.assumed.get(drive)}


def reliances(operation: Operation, plan: Plan) -> list[Reliance]:
    """By kind, and then the most used first."""
    assumed = assumed_on(operation, plan)
    uses = [
        Use(route, leg, origin, site, order, assumption)
        for route, leg, origin, site in (_legs(operation, plan) if assumed else ())
        for order, assumption in enumerate(assumed.get((route.vehicle_type, origin, site), ()))
    ]
    place_of, by_place = _places([use.assumption for use in uses]), defaultdict(list)
    for use in uses:
        by_place[place_of[use.assumption]].append(use)
    ranked = sorted(by_place, key=lambda place: (list(KINDS).index(place.kind), -len(by_place[place])))
    return [Reliance(number, by_place[place]) for number, place in enumerate(ranked, 1)]


def subject(assumption: Assumption) -> str:
    """Such as "Ford on Mill Lane"."""
    kind, name = assumption.kind, assumption.name
    link = "at" if kind in _OF_A_SITE else "on" if kind in _AT_A_SPOT else ""
    where = assumption.landmark if not name else f"{link} {name}" if link else f"({name})"
    return f"{KINDS[kind].one.capitalize()} {where}"


def sentence(assumption: Assumption) -> str:
    length = "" if assumption.kind in _AT_A_SPOT else f", {distance_text(max(assumption.metres, 1))}"
    return f"{subject(assumption)}{length}: assumed {KINDS[assumption.kind].assumed}."


def tally(places: Sequence[Reliance]) -> str:
    """Such as "2 fords, 1 gate"."""
    counts = Counter(place.longest.kind for place in places)
    return ", ".join(KINDS[kind].number(count) for kind, count in counts.items())


def _legs(operation: Operation, plan: Plan) -> Iterator[tuple[Route, int, str, str]]:
    for route in cascade_order(plan):
        for number, (origin, site, *_) in enumerate(drives(operation, route), 1):
            yield route, number, origin, site


def _places(assumptions: Sequence[Assumption]) -> dict[Assumption, Assumption]:
    """For each, the longest of its kind that it overlaps. A flood runs from street to street, so it goes by name."""
    place_of, at_vertex = {}, dict[tuple[str, str, Point], list[Assumption]]()
    for each in sorted(dict.fromkeys(assumptions), key=lambda each: -each.metres):
        street = each.name if each.kind == "wading" else ""
        here = [at_vertex.setdefault((each.kind, street, vertex), []) for vertex in each.vertices]
        shared = Counter(id(place) for places in here for place in places)
        place = place_of[each] = next((place for places in here for place in places if shared[id(place)] > 1), each)
        for places in here:
            if place not in places:
                places.append(place)
    return place_of
