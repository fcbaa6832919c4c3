"""How long work reports its progress and learns that it should stop."""

from __future__ import annotations

from ..base.errors import Cancelled
from .plan import Plan


class Monitor:
    """Silent and never cancelled. Subclass it. Its methods are called on the thread that started the work."""

    def cancelled(self) -> bool:
        return False

    def report(self, stage: str, fraction: float | None = None) -> None:
        """`stage` is a short phrase for the planner; `fraction` is how much of it is done, if that is known."""

    def improved(self, plan: Plan) -> None:
        """A checked plan, better than those before it."""

    def raise_if_cancelled(self) -> None:
        if self.cancelled():
            raise Cancelled
