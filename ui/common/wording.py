"""Choices and figures in the planner's language."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...core.base.declared import Option
from ...core.model.options import SOLVERS
from ...core.model.plan import Plan
from ...core.report import Clock
from .i18n import tr


def span(minutes: float) -> str:
    return Clock().length_text(minutes)


def title_of(choices: Mapping[str, Any], name: str) -> str:
    """Of an objective, a solver or another choice. Empty if there is no such one."""
    return tr(choices[name].title) if name in choices else ""


def explanation(option: Option, by_title: bool) -> str:
    """Its help and that of its choices, which are called by their titles or else by their names."""
    choices = (f"{tr(each.title) if by_title else name}: {tr(each.help)}." for name, each in option.choices.items())
    return "\n".join([tr(option.help), *choices])


def solver_used(plan: Plan) -> str:
    """Empty if the plan does not say."""
    search = plan.search
    if search.get("solver") != "psr-gip":
        return title_of(SOLVERS, search.get("solver", ""))
    if search.get("as_published") and not search.get("spare"):
        return tr("PSR-GIP as published")
    return tr("PSR-GIP with additions")
