"""Choices in the planner's language."""

import pytest

from relief_routes.core.model.plan import Plan
from relief_routes.ui.common.wording import solver_used


@pytest.mark.parametrize(
    ("search", "name"),
    [
        ({"solver": "psr-gip", "as_published": True}, "PSR-GIP as published"),
        ({"solver": "psr-gip", "as_published": True, "spare": True}, "PSR-GIP with additions"),
        ({"solver": "psr-gip"}, "PSR-GIP with additions"),  # as release 1.0 saved it
        ({"solver": "milp"}, "Exact (MILP)"),
        ({}, ""),
    ],
)
def test_only_the_papers_own_work_is_named_as_published(search, name):
    assert solver_used(Plan((), search=search)) == name
