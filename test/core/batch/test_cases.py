"""Which cases a batch has."""

import pytest
from support.batches import closure_before, coast, fleet, rows

from relief_routes.core.base.errors import InputError
from relief_routes.core.batch.cases import Variations, make_cases


def test_there_is_a_case_for_every_combination():
    variations = Variations({"low": closure_before("Quay"), "high": closure_before("Far")},
                            fleets={"few": fleet(1, 0), "many": fleet(2, 2)}, seeds=(7, 8, 7))
    cases = make_cases(coast(), variations)
    assert [case.name for case in cases[:3]] == ["low, few, seed 7", "low, few, seed 8", "low, many, seed 7"]
    assert len(cases) == 8 and len({case.fingerprint for case in cases}) == 4


def test_a_layer_is_added_or_takes_the_place_of_a_closure():
    shapes = closure_before("Far")
    (added,), (replaced,) = (make_cases(coast(), Variations({"Flood": shapes}, names)) for names in ((), ("flood",)))
    assert [row["networks"] for row in added.scenario.rows("closures")] == [("Road",), ()]
    assert replaced.scenario.closures == {"Flood": shapes}
    assert replaced.scenario.rows("closures") == coast().rows("closures")


def test_any_names_give_plain_and_distinct_files():
    names = ("../up", "ବନ୍ୟା", "ଝଡ଼", "Flood", "flood", "a:b", "x" * 300)
    cases = make_cases(coast(), Variations({name: closure_before("Far") for name in names}))
    files = {case.file_name.lower() for case in cases}
    assert len(files) == len(names)
    assert all(name.isascii() and name[:-5].replace("-", "").isalnum() and len(name) < 100 for name in files)


@pytest.mark.parametrize(("variations", "message"), [
    (Variations(fleets={"spare": rows("depot vehicle_type count", ("Yard", "Truk", 1))}), "spare, row 1.*Truk"),
    (Variations({"high": closure_before("Far")}, ("Flod",)), "Flod.*Did you mean"),
    (Variations(in_place_of=("Flood",)), "no closure layers"),
    (Variations(seeds=range(200_000)), "cases"),
])
def test_bad_variations_are_refused_before_anything_is_solved(variations, message):
    with pytest.raises(InputError, match=message):
        make_cases(coast(), variations)
