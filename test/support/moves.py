"""Small solutions written by hand, on which the search's moves run as plain Python."""

from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from relief_routes.core.analysis.diagnosis import shortfalls
from relief_routes.core.analysis.supply import Supply
from relief_routes.core.model.plan import Plan
from relief_routes.core.rules.check import check_plan

from .plain_kernels import plain

building, editing, instances, journal, retiming, snapshots, solutions, tails, translate = map(
    plain, (f"improve.state.{name}" for name in (
        "building", "editing", "instance", "journal", "retiming", "snapshot", "solution", "tails", "translate",
    )),
)
NONE = instances.NONE
LINKS = ("site", "vehicle", "prev", "next", "loads", "unloads")
UNRESTORED = {  # guides to prices, and scratch
    "tail", "onward", "whole_time", "slot", "ready_from", "ready_by", "slope", "latest", "latest_departure", "timely",
    "timely_slope", "slack", "safe_tail", "fuel", "spare_fuel",
}


class Case:
    """One thread's search, timed and committed.

    routes: for each vehicle its stops, such as "W Na W.2 Nb*". What follows a dot tells stops at one site apart, and
        a star makes a stop refuel.
    shipments: such as "4 water W>P P.2>Na", with a pair of stops for each ride. They are unloaded in this order.
    """

    def __init__(self, problem, routes=(), shipments=(), objective="cascade"):
        self.problem = problem
        visits = [(vehicle, name.rstrip("*")) for vehicle, stops in enumerate(routes) for name in stops.split()]
        starred = [row for row, name in enumerate(" ".join(routes).split()) if name.endswith("*")]
        rows = {name: row for row, (_, name) in enumerate(visits)}
        assert len(rows) == len(visits), "Two stops have one name."
        start = self._snapshot(visits, rows, shipments, starred)
        extras = building.Extras(timed=objective != "cascade")
        self.instance = building.new_instance(Supply(problem), translate.amount_around(problem, start), extras)
        halt = plain("kernels.jit").array(np.zeros(1, np.int64))
        self.worker = worker = plain("improve.schedule.worker").Worker(self.instance, objective, halt, 0, 0)
        aims = plain("improve.schedule.aims")
        assert worker.begin(start, aims.AIMS.get(objective) or replace(aims.FOR_HEAD, norm_weight=1.0))
        self.solution, self.work, self.kept = worker.solution, worker.work, worker.kept
        self.parts = self.instance, self.solution, self.work
        self.stop = {name: 2 * len(problem.vehicles) + row for name, row in rows.items()}
        self.site, self.cargo, self.style = problem.site_index, problem.cargo_index, self.work.style[0]
        if not visits:
            worker.goal.scale, worker.goal.served = 100.0, 1.0
            plain("improve.moves.recreate").set_prices(self.work)
        self.assert_valid()

    def _snapshot(self, visits, rows, shipments, starred):
        problem, rides, quantities = self.problem, [], []
        sites = [problem.site_index[name.split(".")[0]] for _, name in visits]
        for quantity, cargo, *pairs in map(str.split, shipments):
            cargo, ends = problem.cargo_index[cargo], [[rows[name] for name in pair.split(">")] for pair in pairs]
            node = sites[ends[-1][1] if problem.is_delivery[cargo] else ends[0][0]]
            for turn, (load, unload) in enumerate(ends):
                rides.append((node, cargo, load, unload, len(rides) - 1 if turn else NONE))
                quantities.append(float(quantity) * building.grains_per_unit(problem))
        rides += [(sites[row], len(problem.cargo_ids), row, row, NONE) for row in starred]
        quantities += [1.0] * len(starred)
        snapshot = snapshots.new_snapshot(len(problem.vehicles), max(len(visits), len(rides), 1))
        snapshot.counts[snapshots.STOPS], snapshot.counts[snapshots.RIDES] = len(visits), len(rides)
        if rides:
            np.asarray(snapshot.stops)[: len(visits)] = [(vehicle, site) for (vehicle, _), site in zip(visits, sites)]
            np.asarray(snapshot.rides)[: len(rides)] = rides
            np.asarray(snapshot.quantities)[: len(rides)] = quantities
        return snapshot

    def _stops_of(self, vehicle):
        previous, index = vehicle, self.solution.stops[vehicle].next
        while index != solutions.end_of(self.solution, vehicle):
            stop = self.solution.stops[index]
            assert (stop.vehicle, stop.prev) == (vehicle, previous)
            yield stop
            previous, index = index, stop.next

    def _stops(self):
        return [stop for vehicle in range(len(self.solution.routes)) for stop in self._stops_of(vehicle)]

    def _unloads(self, stop):
        index = stop.unloads
        while index != NONE:
            if not self.instance.cargo[self.solution.rides[index].cargo].mark:
                yield self.solution.rides[index]
            index = self.solution.rides[index].next_unload

    def _name(self, index):
        return self.problem.site_ids[self.solution.stops[index].site]

    @property
    def routes(self):
        """Each vehicle's sites in order."""
        vehicles = range(len(self.solution.routes))
        names = self.problem.site_ids
        return tuple(" ".join(names[s.site] + "*" * s.refuels for s in self._stops_of(own)) for own in vehicles)

    @property
    def shipments(self):
        """Sorted, as they are given but with plain sites."""
        found = []
        for ride in (ride for stop in self._stops() for ride in self._unloads(stop) if ride.before == NONE):
            words = [f"{ride.quantity / building.grains_per_unit(self.problem):g}", self.problem.cargo_ids[ride.cargo]]
            while ride:
                words.append(f"{self._name(ride.load)}>{self._name(ride.unload)}")
                ride = ride.after != NONE and self.solution.rides[ride.after]
            found.append(" ".join(words))
        return tuple(sorted(found))

    @property
    def durations(self):
        return tuple(route.duration for route in self.solution.routes)

    @property
    def wants(self):
        """The sorted nodes that wait to be served again."""
        return tuple(sorted(self.problem.site_ids[item.node] for item in self.work.wants[: self.work.request[0].wants]))

    def left(self, site, cargo="water"):
        return self.solution.left[self.site[site], self.cargo[cargo]]

    def want(self, node, cargo="water"):
        plain("improve.moves.ruin").want(self.work, self.site[node], self.cargo[cargo])

    def retime(self):
        return retiming.retime(self.instance, self.solution)

    def assert_valid(self):
        """It can be timed, passes the plan check, and its books agree with its shipments."""
        assert self.retime()
        snapshot = snapshots.new_snapshot(len(self.solution.routes), len(self.solution.rides), len(self.kept.unmet))
        snapshots.pack(self.solution, self.work, snapshot)
        routes = tuple(translate.to_routes(self.problem, snapshot))
        assert check_plan(self.problem, Plan(routes, shortfalls(self.problem, routes))) == []
        left = np.array(self.instance.amount)
        for ride in (ride for stop in self._stops() for ride in self._unloads(stop)):
            assert ride.quantity > 0
            if ride.before == NONE and ride.load != ride.unload:
                left[solutions.holder_at(self.instance, self.solution, ride.load), ride.cargo] -= ride.quantity
            left[self.solution.stops[ride.unload].site, ride.cargo] -= ride.quantity * (ride.after == NONE)
        assert np.array_equal(left, self.solution.left)
        tiers, weights = plain("improve.state.needs").demand_ranks(self.instance)
        unmet = np.bincount(tiers, weights * left[tuple(np.asarray(self.instance.demands).T)], len(self.kept.unmet))
        assert np.abs(np.asarray(self.solution.unmet)[0] - unmet).max() <= self.work.goal[0].unmet_tolerance

    def state(self):
        """All that undo must restore: links, free lists, quantities, stock, loads and times."""
        assert self.retime()
        solution, tally = self.solution, self.solution.tally[0]
        stop_fields, ride_fields = (
            [name for name in record.__annotations__ if name not in UNRESTORED]
            for record in (solutions.StopState, solutions.Ride)
        )
        return {
            "links": [[getattr(stop, name) for name in LINKS] for stop in solution.stops],
            "rides": [[getattr(ride, name) for name in ride_fields] for ride in solution.rides],
            "stops": [{name: getattr(stop, name) for name in stop_fields} for stop in self._stops()],
            "ready": [(ride.ready_from, ride.ready_by) for s in self._stops() if s.feeds for ride in self._unloads(s)],
            "visits": [editing.visit_of(solution, at) for at, site in enumerate(self.instance.holders) if site.whole],
            "left": solution.left.tolist(),
            "tally": (tally.free_stop, tally.free_ride, tally.stops_used, tally.rides_used),
            "unmet": solution.unmet.tolist()[0],
            "durations": self.durations,
        }

    @contextmanager
    def undone(self, seed=0):
        """For one move, rebuilt with no noise, claim or ban. Afterwards undo must restore the solution exactly."""
        before = self.state()
        tails.renew_tails(self.instance, self.solution, self.style)
        np.asarray(self.work.stream)[:] = plain("kernels.random_numbers").new_stream(seed)
        style, self.work.request[0].wants = self.style, 0
        style.relief *= 0.01 / style.per_time
        style.per_time, style.linear, style.least_share, style.portion = 0.01, 1.0, 1.0, 1.0
        style.fourth = style.eighth = style.sixteenth = style.noise = style.blink = style.haste = 0.0
        style.spare_rides, style.claims, style.banned_vehicle, style.banned_site = 0, 0, NONE, NONE
        self.work.request[0].barred, self.work.request[0].scarce = NONE, False
        yield
        journal.undo(self.solution)
        assert self.state() == before

    def outcomes(self, move, *shown, seeds=60):
        """The values that the named properties take after `move()`, over many seeds. Each plan must be valid.

        A move that returns False must have changed nothing, and is left out.
        """
        found, before = set(), self.state()
        for seed in range(seeds):
            with self.undone(seed):
                if move() is False:
                    assert self.state() == before
                    continue
                self.assert_valid()
                values = tuple(getattr(self, name) for name in shown)
                found.add(values if len(shown) > 1 else values[0])
        return found
