"""Choices and figures in the planner's language."""

from __future__ import annotations

from ...core.model.plan import Plan
from ...core.report import Clock
from .i18n import tr


def span(minutes: float) -> str:
    return Clock().length_text(minutes)


def whole_percent(share: float) -> int:
    """Never 100 unless it is all."""
    return 100 if share >= 1 else min(int(100 * share + 1e-9), 99)


def percent(share: float) -> str:
    return f"{whole_percent(share)}%"


def solver_names() -> dict[str, str]:
    return {"auto": tr("Default (best plans)"), "psr-gip": "PSR-GIP", "milp": tr("Exact (MILP)")}


def solver_used(plan: Plan) -> str:
    """Empty if the plan does not say."""
    search = plan.search
    if search.get("solver") != "psr-gip":
        return solver_names().get(search.get("solver", ""), "")
    if search.get("as_published") and not search.get("spare"):
        return tr("PSR-GIP as published")
    return tr("PSR-GIP with additions")


def objective_names() -> dict[str, str]:
    return {
        "cascade": tr("All finish early (cascade)"),
        "makespan": tr("Last finishes early (makespan)"),
        "total": tr("Least total time"),
    }


def port_rule_names() -> dict[str, str]:
    return {"overlap": tr("Load while unloading"), "cautious": tr("Load after unloading (cautious)")}
