"""What the kernels of all solvers share."""

import ast
import shutil

import numpy as np
import pytest
from support.checkout import ROOT

from relief_routes.core.model.objective import OBJECTIVES, Figures, precedes
from relief_routes.solvers.improve.state.scoring import FIGURES
from relief_routes.solvers.kernels import jit, ranking


def as_python(kernel):
    return getattr(kernel, "py_func", kernel)


@pytest.mark.parametrize("name", OBJECTIVES)
def test_kernels_order_plans_as_the_objective_does(name, monkeypatch):
    monkeypatch.setattr(ranking, "sign_of", as_python(ranking.sign_of))
    objective, rng = OBJECTIVES[name], np.random.default_rng(0)
    for _ in range(500):
        first, second = (
            Figures.of([rng.integers(2)], rng.integers(0, 4, 3).tolist())._replace(
                **{figure: rng.integers(2) for figure in ("lateness", "travel", "mean_wait", "last_safe")}
            ) for _ in range(2)
        )
        gaps = [first.unmet[0] - second.unmet[0], *(getattr(first, each) - getattr(second, each) for each in FIGURES)]
        sign = as_python(ranking.compare_figures)(ranking.order_of(name, ("unmet", *FIGURES)), gaps)
        assert (sign < 0 or (not sign and first.cascade < second.cascade)) == precedes(
            objective.rank(first), objective.rank(second)
        )


@pytest.mark.parametrize(("edited", "stale"), [
    ("improve/moves/ruin.py", {"improve"}), ("psr_gip/pool.py", {"psr_gip"}),
    ("kernels/ranking.py", {"improve", "psr_gip"}), ("milp/model.py", set()),
])
def test_an_edit_renews_the_cache_of_each_solver_that_may_call_it(edited, stale, tmp_path, monkeypatch):
    copy = shutil.copytree(ROOT / "solvers", tmp_path / "solvers", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(jit, "_SHARED", copy / "kernels")

    def caches():
        return {name: jit._cache_of.__wrapped__(copy / name) for name in ("improve", "psr_gip")}

    before = caches()
    (copy / edited).write_text("# edited")
    assert {name for name, folder in caches().items() if folder != before[name]} == stale


def test_a_solver_has_one_cache_for_all_its_folders():
    from relief_routes.solvers import improve
    from relief_routes.solvers.improve.schedule import annealing

    assert jit.kernel_cache(annealing.__name__) == jit.kernel_cache(improve.__name__)


def test_no_kernel_uses_anything_that_its_cache_is_not_named_after():
    strays, kernels = [], 0
    for path in (ROOT / "solvers").rglob("*.py"):
        tree, depth = ast.parse(path.read_bytes()), len(path.relative_to(ROOT / "solvers").parts)
        foreign = {
            alias.asname or alias.name for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)
            if node.level >= depth and not (node.module or "").startswith("kernels") for alias in node.names
        }
        for node in ast.walk(tree):
            marks = {getattr(mark, "id", "") for mark in getattr(node, "decorator_list", ())}
            if marks & {"kernel", "inlined", "entry"}:
                kernels += 1
                used = {name.id for line in node.body for name in ast.walk(line) if isinstance(name, ast.Name)}
                strays += [(path.name, node.name, name) for name in used & foreign]
    assert kernels > 100 and not strays
