"""What every solver gets while it works: the clock, the cancel flag, and the keeper of the best plan."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from ..core.analysis.diagnosis import shortfalls
from ..core.analysis.shares import with_shares
from ..core.analysis.supply import Supply
from ..core.base.errors import SolverError
from ..core.model.monitor import Monitor
from ..core.model.objective import OBJECTIVES, precedes
from ..core.model.options import Options
from ..core.model.plan import Exact, Plan, Route, SmallerFleet, start_of, vehicle_of
from ..core.model.problem import Problem
from ..core.model.revision import Revision
from ..core.rules.check import check_plan
from ..core.rules.figures import rank
from ..core.rules.homing import way_home
from ..core.rules.stays import with_plain_stays
from .abilities import objective_for
from .detours import Detours
from .kernels.jit import array

Result = TypeVar("Result")
POLL_SECONDS = 0.05


class Run:
    """One search. Its clock starts when it is made. Use it from one thread; workers read only `halt`."""

    def __init__(
        self, supply: Supply, options: Options, monitor: Monitor, revision: Revision | None = None,
        parent: Run | None = None,
    ) -> None:
        self.options, self.monitor, self.revision = options, monitor, revision
        self.is_branch = parent is not None
        self.objective = OBJECTIVES[objective_for(options.solver, options.objective or supply.problem.objective)]
        self.given = supply  # with the problem that plans are checked against and ranked by
        self._wanted: Problem = parent._wanted if parent else _with_scaled_priorities(with_shares(supply))
        # A heuristic sees a direct way wherever there is a detour. The MILP finds detours by itself.
        self._detours: Detours | None = parent._detours if parent else None
        if self._detours is None and options.solver != "milp":
            self._detours = Detours(self._wanted)
        self.problem = self._detours.bridged if self._detours else self._wanted  # what the solver is to solve
        self.supply = supply if self.problem is supply.problem else Supply(self.problem)
        self.best: Plan | None = None
        self.exact: Exact | None = None
        self.smaller_fleet: SmallerFleet | None = None
        self.figures: dict[str, Any] = {}  # becomes the plan's `search`
        self.halt = array(np.zeros(1, np.int64))  # kernels poll halt[0], and return soon after it is set
        self._began = time.monotonic()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    @property
    def remaining(self) -> float:
        return math.inf if self.options.time_limit is None else self.options.time_limit - self.elapsed

    @property
    def over(self) -> bool:
        return self.remaining <= 0 or self.monitor.cancelled()

    def report(self, stage: str, fraction: float | None = None) -> None:
        """Under a time limit, progress is the share of it that has gone."""
        if self.options.time_limit is not None:
            fraction = max(fraction or 0.0, min(self.elapsed / self.options.time_limit, 1.0))
        self.monitor.report(stage, fraction)

    def offer(self, routes: Sequence[Route], wins_ties: bool = False) -> bool:
        """Checks timed routes, and keeps and announces them if they beat the best so far."""
        plan = self._plan_of(routes)
        return self._would_keep(plan, wins_ties) and self._keep(self._passed(plan))

    def offer_if_valid(self, routes: Sequence[Route]) -> bool:
        """For routes that may break a rule by no fault of the solver's. They win ties."""
        plan = self._plan_of(routes)
        return self._would_keep(plan, True) and not check_plan(self.given.problem, plan) and self._keep(plan)

    def checked(self, routes: Sequence[Route]) -> Plan:
        return self._passed(self._plan_of(routes))

    def rank(self, plan: Plan | None) -> tuple[float, ...]:
        """In a re-plan, what locked vehicles were told comes first, since they will do it anyway."""
        problem, revision = self.given.problem, self.revision
        if plan is None:
            return (math.inf,)
        if revision is None:
            return rank(problem, plan)
        return revision.unkept(problem, plan.routes), *rank(problem, plan, revision.surcharge(problem, plan.routes))

    def _plan_of(self, routes: Sequence[Route]) -> Plan:
        problem = self.given.problem
        used = tuple(with_plain_stays(self.problem, [route for route in routes if self._is_listed(route)]))
        if self._detours:
            used = self._detours.spelt_out(used)
        used = tuple(_homeward(problem, route) for route in used)
        return Plan(used, shortfalls(problem, used, self.given), problem.rules, self.objective.name)

    def _would_keep(self, plan: Plan, wins_ties: bool) -> bool:
        new, old = self.rank(plan), self.rank(self.best)
        return precedes(new, old) or (wins_ties and not precedes(old, new))

    def _passed(self, plan: Plan) -> Plan:
        if violations := check_plan(self.given.problem, plan):
            listing = "\n".join(map(str, violations[:10]))
            raise SolverError(f"The solver made a plan that fails the check. Please report this.\n{listing}")
        return plan

    def _keep(self, plan: Plan) -> bool:
        better, self.best = self._would_keep(plan, False), plan
        if better:
            self.monitor.improved(plan)
        return better

    def _is_listed(self, route: Route) -> bool:
        return route.is_driven or route.stuck or bool(start_of(self.problem, route).load)

    def branch(self, **changes: Any) -> Run:
        """A search with other options whose better plans also count for this one."""
        options = replace(self.options, **{"objective": self.objective.name, **changes})
        return Run(self.given, options, _Relay(self), parent=self)

    def in_threads(self, jobs: Sequence[Callable[[], Result]], tend: Callable[[], None]) -> list[Result]:
        """Runs each job on a thread of its own, calls `tend` here meanwhile, and sets `halt` when time is up."""
        with ThreadPoolExecutor(len(jobs), "relief-routes") as pool:
            self.halt[0] = self.over
            alarm = threading.Timer(min(max(self.remaining, 0), threading.TIMEOUT_MAX), self.halt.__setitem__, (0, 1))
            alarm.start()  # `tend` may be slow
            try:
                futures = [pool.submit(job) for job in jobs]
                while (state := wait(futures, POLL_SECONDS, FIRST_EXCEPTION)).not_done:
                    if self.over or any(future.exception() for future in state.done):
                        self.halt[0] = 1
                        wait(futures)
                    else:
                        tend()
                return [future.result() for future in futures]
            except BaseException:
                self.halt[0] = 1
                raise
            finally:
                alarm.cancel()


def _homeward(problem: Problem, route: Route) -> Route:
    """A route that was planned with no drive home is stuck only if there is none."""
    way = way_home(problem, route) if route.stuck else None
    if way is None:
        return route
    vehicle, stops = vehicle_of(problem, route), (*route.stops, *way)
    site, now = (stops[-1].site, stops[-1].departure) if stops else start_of(problem, route)[:2]
    duration = now + float(problem.travel[vehicle.type, problem.site_index[site], vehicle.depot])
    return replace(route, stops=stops, duration=duration, stuck=False)


def _with_scaled_priorities(problem: Problem) -> Problem:
    """For unmet need only their ratios matter. With the least at 1 or just above, no unit is lost in a tolerance."""
    factor = 1 / problem.least_weight
    return problem if factor == 1 else replace(problem, priority=problem.priority * factor)


class _Relay(Monitor):
    def __init__(self, parent: Run) -> None:
        self.parent = parent

    def cancelled(self) -> bool:
        return self.parent.over

    def report(self, stage: str, fraction: float | None = None) -> None:
        self.parent.report(stage)

    def improved(self, plan: Plan) -> None:
        plan = replace(plan, objective=self.parent.objective.name)
        if precedes(self.parent.rank(plan), self.parent.rank(self.parent.best)):
            self.parent.best = plan
            self.parent.monitor.improved(plan)
