"""Makes the default solver fail."""


def fail_after_first_plan(monkeypatch, fault):
    def fail(*_):
        raise fault

    monkeypatch.setattr("relief_routes.solvers.improve.Schedule", fail)
    monkeypatch.setattr("relief_routes.solvers.improve.warm_up", lambda: None)
