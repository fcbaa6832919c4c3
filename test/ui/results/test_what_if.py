"""A what-if starts from the plan that is shown."""

from relief_routes.core.model.objective import precedes
from relief_routes.core.replan.changes import revision_of
from relief_routes.core.rules.figures import rank


def compared(desk):
    desk.views.compare.others.activated.emit(0)
    return desk.views.compare.page


def test_one_more_boat_never_looks_worse(solved):
    def ranked():
        return rank(solved.workspace.shown.operation.problem, solved.plan)

    solved.choose(solver="auto", iterations=5)
    solved.optimize()
    before = ranked()
    solved.edit("fleets", "vehicle_type = 'Boat'", count=4)
    solved.choose(seed=7, iterations=1)
    plan = solved.optimize()
    assert not precedes(before, ranked()) and plan.search["change_cost"] == 0 and revision_of(plan) == 1
    text = compared(solved).toPlainText()
    assert "worse" not in text and "started from the plan of Run 2" in text and "%" not in text
    assert solved.workspace.shown.earlier is None

    solved.click("Optimize afresh")
    solved.wait()
    assert "change_cost" not in solved.plan.search and "started from" not in compared(solved).toPlainText()


def test_what_is_short_leads_the_comparison_and_the_list_of_runs(solved):
    solved.edit("quantities", "site = 'Marandu School'", quantity=0)
    solved.edit("quantities", "site = 'Marandu Store' AND cargo = 'Water'", quantity=100)
    solved.optimize()
    text = compared(solved).toPlainText()
    assert text.startswith("Run 2 is the worse plan.") and "%" not in text
    assert text.index("People short") < text.index("Water short") < text.index("Last safe") < text.index("Done")
    assert f"{solved.workspace.history.current.short} short" in text and " People, " in text


def test_changed_settings_and_deadlines_are_named_with_clock_times(solved):
    solved.edit("scenario", "true", starts_at="2025-03-14T06:00", shortage="priority")
    solved.edit("nodes", "id = 'Oruma'", due_min=150)
    solved.choose(solver="auto")
    solved.optimize()
    text = compared(solved).toPlainText()
    assert "Nodes: Oruma: Due by empty → 08:30" in text and "When stock is short share → priority" in text
