"""Hands cases to a pool, and saves each plan as it comes, so that an interrupted batch can go on."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Future, wait
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from ..base.errors import Finding, InputError, ReliefError
from ..formats.plans.plan_file import read_plan, write_plan
from ..model.monitor import Monitor
from ..model.plan import Plan
from ..model.problem import Problem, Rules
from ..prepare.operation import prepare
from ..report import summary
from .access import barred_fleets
from .cases import Case, digest
from .pools import Pool

ATTEMPTS = 3  # for a case whose worker dies
POLL_SECONDS = 0.2


@dataclass(frozen=True)
class Method:
    """How each case is solved. It is sent to the workers."""

    solve: Callable[[Problem, int], Plan]  # given the problem and a seed
    settings: Mapping[str, Any]  # all else that decides what `solve` returns
    rules: Rules

    def key(self, case: Case) -> str:
        return digest([case.fingerprint, case.seed, dict(self.settings), asdict(self.rules)])


@dataclass(frozen=True)
class Outcome:
    case: Case
    plan: Plan | None
    fault: str = ""  # why there is no plan
    reused: bool = False

    @property
    def late(self) -> Mapping[str, float]:
        """By node, the minutes by which its last unit is late."""
        late: Mapping[str, float] = self._record.get("late", {})
        return late

    @property
    def last_safe(self) -> float | None:
        return self._record.get("last_safe")

    @property
    def _record(self) -> Mapping[str, Any]:
        return self.plan.search.get("case", {}) if self.plan else {}

    @property
    def warnings(self) -> list[Finding]:
        """Of its closures. They are kept with the plan, so that a batch that goes on says them again."""
        return [Finding(message, layer, warning=True) for message, layer in self._record.get("warnings", ())]


def solve_case(case: Case, method: Method) -> Plan | str:
    """Runs on a worker, and touches none of the batch's files. Returns the plan, or why there is none."""
    try:
        operation = prepare(case.scenario, method.rules)
        plan = method.solve(operation.problem, case.seed)
    except ReliefError as error:
        return str(error)
    barred = barred_fleets(operation.problem)
    record: dict[str, Any] = {"name": case.name, "inputs": method.key(case), "barred": barred}
    told = summary(operation.problem, plan)
    record.update(last_safe=told.last_safe, late={late.site: late.minutes for late in told.late})
    layers = {features.name for features in case.scenario.closures.values()}
    if doubts := [[finding.message, finding.table] for finding in operation.warnings if finding.table in layers]:
        record["warnings"] = doubts
    return replace(plan, search={**plan.search, "case": record})


def run_cases(cases: Sequence[Case], method: Method, folder: Path, pool: Pool, monitor: Monitor) -> list[Outcome]:
    """In the order of `cases`. After a cancel, those that are not finished have no plan."""
    batch = _Batch(cases, method, folder)
    while (batch.waiting or batch.running) and not monitor.cancelled():
        width = pool.width()
        batch.hand_out(pool, width)
        monitor.report("Solving cases" if width else "Waiting for a worker", len(batch.outcomes) / len(cases))
        for future in wait(batch.running, POLL_SECONDS, FIRST_COMPLETED).done:
            batch.collect(future)
    stopped = "The batch was stopped first."
    return [batch.outcomes.get(index) or Outcome(case, None, stopped) for index, case in enumerate(cases)]


class _Batch:
    def __init__(self, cases: Sequence[Case], method: Method, folder: Path) -> None:
        self.cases, self.method, self.folder = cases, method, folder
        saved = ((index, self._saved_plan(case)) for index, case in enumerate(cases))
        self.outcomes = {index: Outcome(cases[index], plan, reused=True) for index, plan in saved if plan}
        self.waiting = deque(index for index in range(len(cases)) if index not in self.outcomes)
        self.running: dict[Future[Plan | str], int] = {}
        self.losses: Counter[int] = Counter()

    def hand_out(self, pool: Pool, width: int) -> None:
        while self.waiting and len(self.running) < max(width, 1):
            # A death takes all running cases with it. The last try is alone, so that only the cause is given up.
            if self.running and any(map(self._on_last_try, (self.waiting[0], *self.running.values()))):
                return
            index = self.waiting.popleft()
            self.running[pool.executor.submit(solve_case, self.cases[index], self.method)] = index

    def collect(self, future: Future[Plan | str]) -> None:
        index = self.running.pop(future)
        case = self.cases[index]
        try:
            result = future.result()
        except (BrokenExecutor, CancelledError):
            self.losses[index] += 1
            if self.losses[index] < ATTEMPTS:
                self.waiting.appendleft(index)
                return
            result = f"Its worker died {ATTEMPTS} times. It may need more memory."
        except Exception as error:  # a fault on one machine must not end the others' work
            result = f"{type(error).__name__}: {error}"
        if isinstance(result, str):
            self.outcomes[index] = Outcome(case, None, result)
        else:
            write_plan(result, self.folder / case.file_name)
            self.outcomes[index] = Outcome(case, result)

    def _on_last_try(self, index: int) -> bool:
        return self.losses[index] == ATTEMPTS - 1

    def _saved_plan(self, case: Case) -> Plan | None:
        try:
            plan = read_plan(self.folder / case.file_name)
        except InputError:  # absent or damaged
            return None
        record = plan.search.get("case")
        return plan if isinstance(record, dict) and record.get("inputs") == self.method.key(case) else None
