"""Batches on real worker processes, and on a real Dask cluster on this machine."""

import pytest
from support.batches import Solver, closure_before, coast

from relief_routes.core.base.errors import ReliefError
from relief_routes.core.batch.cases import Variations, make_cases
from relief_routes.core.batch.pools import cluster_pool, local_pool
from relief_routes.core.batch.runner import ATTEMPTS, run_cases
from relief_routes.core.model.monitor import Monitor


@pytest.fixture(scope="module", autouse=True)
def workers_start_quickly():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RELIEF_ROUTES_NO_NUMBA", "1")
        yield


def start_cluster(workers):
    distributed = pytest.importorskip("distributed")
    return distributed.LocalCluster(
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0", memory_limit=0,
    )


@pytest.fixture(scope="module", params=["processes", "cluster"])
def pool(request):
    if request.param == "processes":
        with local_pool(2) as pool:
            yield pool
    else:
        with start_cluster(2) as cluster, cluster_pool(cluster.scheduler_address) as pool:
            yield pool


def seeds(*numbers, scenario=None):
    return make_cases(scenario or coast(), Variations(seeds=numbers))


def test_a_killed_worker_loses_no_case(pool, tmp_path):
    solver = Solver(tmp_path / "log", deaths=1)
    outcomes = run_cases(seeds(0, 1, 2, 3), solver.method(), tmp_path / "plans", pool, Monitor())
    assert solver.calls().count(1) == 2
    assert [outcome.plan.search["seed"] for outcome in outcomes if outcome.plan.complete] == [0, 1, 2, 3]
    assert len(list((tmp_path / "plans").iterdir())) == 4


def test_a_rerun_solves_only_what_is_new_or_damaged(pool, tmp_path):
    solver = Solver(tmp_path / "log")
    first = run_cases(seeds(0, 1, 2), solver.method(), tmp_path, pool, Monitor())
    (tmp_path / first[2].case.file_name).write_text('{"routes": [')
    again = run_cases(seeds(0, 1, 2, 3), solver.method(), tmp_path, pool, Monitor())
    assert solver.calls() == [0, 1, 2, 2, 3]
    assert [outcome.reused for outcome in again] == [True, True, False, False]
    assert again[0].plan.routes == first[0].plan.routes


def test_a_rerun_solves_again_what_has_other_inputs(pool, tmp_path):
    def reused(need=4, high="Far", **settings):
        floods = {"low": closure_before("Quay"), "high": closure_before(high)}
        method = Solver(tmp_path / "log").method(**settings)
        outcomes = run_cases(make_cases(coast(need), Variations(floods)), method, tmp_path, pool, Monitor())
        return [outcome.reused for outcome in outcomes if outcome.plan]

    assert reused() == [False, False]
    assert reused(high="Near") == [True, False]
    assert reused(high="Near", need=5) == [False, False]
    assert reused(high="Near", need=5, time_limit=9) == [False, False]
    assert reused(high="Near", need=5, time_limit=9) == [True, True]


def test_a_case_that_always_kills_its_worker_is_given_up_alone(tmp_path):
    solver = Solver(tmp_path / "log", deaths=99)
    with local_pool(2) as pool:
        outcomes = run_cases(seeds(0, 1, 2), solver.method(), tmp_path, pool, Monitor())
    assert [bool(outcome.plan) for outcome in outcomes] == [True, False, True]
    assert "worker died" in outcomes[1].fault and solver.calls().count(1) <= ATTEMPTS


def test_a_cancel_keeps_the_finished_cases(tmp_path):
    monitor = Monitor()
    monitor.cancelled = lambda: any(tmp_path.glob("seed*.json"))
    with local_pool(1) as pool:
        outcomes = run_cases(seeds(0, 2, 3), Solver(tmp_path / "log").method(), tmp_path, pool, monitor)
    assert [bool(outcome.plan) for outcome in outcomes] == [True, False, False]


def test_a_lost_scheduler_ends_the_batch_with_a_message(tmp_path):
    with start_cluster(0) as cluster, cluster_pool(cluster.scheduler_address) as pool:
        monitor = Monitor()
        monitor.report = lambda stage, fraction: stage == "Waiting for a worker" and cluster.close()
        with pytest.raises(ReliefError, match="was lost"):
            run_cases(seeds(0), Solver(tmp_path / "log").method(), tmp_path, pool, monitor)
