"""Why a route differs from the earlier plan's, as far as the two plans and the problem tell."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator

from ..model.plan import Plan, Route
from ..model.problem import Kind, Problem
from ..rules.check import EPS
from ..scenario.vehicle_states import vehicle_label

Work = dict[tuple[str, str], float]  # by site and cargo: all that is loaded less all that is unloaded
_MOST_NAMED = 4
_KNOCK_ON = 5  # the rank of what is told only for want of a better reason


class Reasons:
    def __init__(self, problem: Problem, earlier: Plan, plan: Plan, tr: Callable[[str], str]) -> None:
        self.problem, self.tr = problem, tr
        self.old, self.new = ({route.key: (route, _work(route)) for route in each.routes} for each in (earlier, plan))
        self.planned = _work(*earlier.routes)
        self.listed: Work = defaultdict(float)
        for lack in earlier.unserved:
            self.listed[lack.site, lack.cargo] += lack.quantity
        self.in_service = {key[:3] for key in problem.vehicle_index}

    def absent(self, route: Route) -> str:
        tr = self.tr
        return tr("This shift is over.") if route.vehicle in self.in_service else tr("It is out of service.")

    def longer_way(self, site: str) -> str:
        return self.tr("The way to {0} is longer.").format(site)

    def of(self, before: Route, after: Route) -> list[str]:
        """What forced the change comes first."""
        tr, named = self.tr, defaultdict(list)
        old, new = _work(before), _work(after)
        causes = sorted(self._causes(after, old, new), key=lambda cause: cause[0])
        for rank, sentence, other, site in [cause for cause in causes if cause[0] != _KNOCK_ON] or causes:
            named[rank, sentence, other].append(site)
        said = [sentence.format(self._listing(sites), other) for (_, sentence, other), sites in named.items()]
        if after.stuck:
            return [tr("It has no way back to {0}.").format(after.depot), *said]
        if before.stuck:
            return [tr("It can get back to {0} again.").format(after.depot), *said]
        fuelled = [[stop.site for stop in route.stops if stop.refuel] for route in (before, after)]
        if not said and fuelled[0] != fuelled[1]:
            return [tr("Its refuelling changes.")]
        return said or [tr("This fits the rest of the new plan better.")]

    def _causes(self, route: Route, old: Work, new: Work) -> Iterator[tuple[int, str, str, str]]:
        """A rank, a sentence with places for sites and for another vehicle, that vehicle, and one site."""
        for key in {**old, **new}:
            more = abs(new.get(key, 0.0)) - abs(old.get(key, 0.0))
            if abs(more) > EPS:
                cause = self._why_more(route, key) if more > 0 else self._why_less(route, key)
                if cause:
                    yield *cause, key[0]

    def _why_less(self, route: Route, key: tuple[str, str]) -> tuple[int, str, str] | None:
        tr, problem = self.tr, self.problem
        site, cargo = problem.site_index.get(key[0]), problem.cargo_index.get(key[1])
        if site is None or cargo is None:
            return 0, tr("The scenario has nothing for it to do at {0}."), ""
        if not problem.segment[problem.vehicle_index[route.key], site]:
            return 0, tr("It is cut off from {0}."), ""
        stops = (stop for stop in self.old[route.key][0].stops if stop.site == key[0])
        if problem.closes is not None and any(stop.departure > problem.closes[site] + EPS for stop in stops):
            return 0, tr("It would come too late to {0}."), ""
        if problem.kind[site] != Kind.PORT and abs(self.planned[key]) > problem.amount[site, cargo] + EPS:
            is_node = problem.is_node[site]
            return 1, tr("There is less need at {0}.") if is_node else tr("There is less stock or room at {0}."), ""
        if not problem.is_node[site]:
            return self._hand_over(site)
        if other := self._other(route, key, self.new, self.old):
            if other.vehicle == route.vehicle:
                return 4, tr("Its work at {0} moves to its shift {1}."), str(other.shift)
            return 4, tr("{1} takes over its work at {0}."), vehicle_label(other.vehicle)
        return 2, tr("Some need at {0} goes unserved."), ""

    def _why_more(self, route: Route, key: tuple[str, str]) -> tuple[int, str, str] | None:
        tr, problem = self.tr, self.problem
        site, cargo = problem.site_index[key[0]], problem.cargo_index[key[1]]
        if problem.kind[site] == Kind.PORT:
            lying = 0.0 if problem.opening_stock is None else problem.opening_stock[site, cargo]
            fetches = self.new[route.key][1][key] > 0 and lying > max(self.planned.get(key, 0.0), 0.0) + EPS
            return (2, tr("It fetches what lies at {0}."), "") if fetches else self._hand_over(site)
        if not problem.is_node[site]:
            return None
        if problem.amount[site, cargo] > abs(self.planned.get(key, 0.0)) + self.listed[key] + EPS:
            return 1, tr("There is new need at {0}."), ""
        if other := self._other(route, key, self.old, self.new):
            if other.vehicle == route.vehicle:
                return 3, tr("Its work at {0} moves here from its shift {1}."), str(other.shift)
            if other.vehicle not in self.in_service:
                return 2, tr("It takes over {0} from {1}, which is out of service."), vehicle_label(other.vehicle)
            return 3, tr("It takes over {0} from {1}."), vehicle_label(other.vehicle)
        return 3, tr("It serves {0}, which went without."), ""

    def _hand_over(self, site: int) -> tuple[int, str, str] | None:
        is_port = self.problem.kind[site] == Kind.PORT
        return (_KNOCK_ON, self.tr("The hand-over at {0} changes."), "") if is_port else None

    @staticmethod
    def _other(route: Route, key: tuple[str, str], more: dict, less: dict) -> Route | None:
        """The other route that does most there in one plan, beyond what it does in the other."""
        gains = {
            other: abs(work[key]) - abs(less[other][1].get(key, 0.0) if other in less else 0.0)
            for other, (_, work) in more.items() if other != route.key and key in work
        }
        best = max(gains, key=gains.__getitem__, default=None)
        return more[best][0] if best is not None and gains[best] > EPS else None

    def _listing(self, sites: list[str]) -> str:
        names = list(dict.fromkeys(sites))
        if len(names) > _MOST_NAMED:
            return self.tr("{0} and {1} more").format(", ".join(names[: _MOST_NAMED - 1]), len(names) - _MOST_NAMED + 1)
        return self.tr("{0} and {1}").format(", ".join(names[:-1]), names[-1]) if len(names) > 1 else names[0]


def _work(*routes: Route) -> Work:
    work: Work = defaultdict(float)
    for stop in (stop for route in routes for stop in route.stops):
        for cargo, quantity in stop.load.items():
            work[stop.site, cargo] += quantity
    return dict(work)
