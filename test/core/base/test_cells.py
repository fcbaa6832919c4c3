"""One cell gives the value that its writer meant, or an error: never another value."""

import random
from datetime import datetime

import pytest

from relief_routes.core.base.cells import decimal_mark, fold, split_list, to_bool, to_number, to_text


@pytest.mark.parametrize(
    "text, number",
    [
        ("12", 12),
        (" 12.5 ", 12.5),
        ("12,5", 12.5),
        ("0,125", 0.125),
        (".5", 0.5),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1 234,5", 1234.5),
        ("1\u202f234", 1234),
        ("1'234.5", 1234.5),
        ("1,234,567", 1234567),
        ("1.234.567", 1234567),
        ("1,00,000", 100000),
        ("1.5E+03", 1500),
        ("1,5e3", 1500),
        ("\u22123", -3),
        ("୧୨", 12),
        ("１２．５", 12.5),
        ("1234,567", 1234.567),
    ],
)
def test_numbers_are_read_as_each_country_writes_them(text, number):
    assert to_number(text) == number


@pytest.mark.parametrize(
    "value",
    [
        "ten",
        "nan",
        "inf",
        "1e999",
        "1_000",
        "1,2,3",
        "1.2.3",
        "12 5",
        "5-10",
        "-",
        "e5",
        "50%",
        "0x10",
        "2²",
        float("nan"),
        float("inf"),
        10**400,
        True,
        b"1",
        [1],
        datetime(2026, 5, 1),
    ],
)
def test_anything_else_is_not_a_number(value):
    with pytest.raises(ValueError):
        to_number(value)


def test_three_digits_after_a_mark_need_to_know_the_mark():
    assert (to_number("1,200", ",", "."), to_number("1,200", ".", ",")) == (1.2, 1200)
    with pytest.raises(ValueError, match="could mean 1200 or 1.2"):
        to_number("1,200")
    proofs = {"1,200": "", "1,5": ",", "0.025": ".", "1.200.000": ",", "1 200,000": ",", "12": "", "a.b": ""}
    assert {text: decimal_mark(text) for text in proofs} == proofs


def test_any_number_survives_any_formatting():
    rng = random.Random(1)
    for _ in range(3000):
        decimal, thousands = rng.choice([".,", ",.", ", ", ".'"])
        plain = f"{rng.uniform(-1, 1) * 10 ** rng.randint(0, 9):,.{rng.randint(0, 5)}f}"
        written = plain.translate({ord("."): decimal, ord(","): rng.choice([thousands, ""])})
        assert to_number(written, decimal, thousands) == float(plain.replace(",", "")), written


def test_names_keep_their_text():
    assert [to_text(value) for value in (12.0, "007", 1.5, None, "\u200b a\xa0b ")] == ["12", "007", "1.5", "", "a b"]


def test_yes_and_no_are_read_in_any_case_and_nothing_else_is():
    assert all(map(to_bool, (True, 1, 1.0, "YES", "WAHR", "1,0")))
    assert not any(map(to_bool, (False, 0, "No", "FAUX", "0.0")))
    with pytest.raises(ValueError, match="neither"):
        to_bool("maybe")


@pytest.mark.parametrize("value", ["a; b c;;a", ["a", "b c"], '{"a","b c"}', "{a,b c}", "a\nb c"])
def test_lists_are_read_as_typed_or_as_qgis_stores_them(value):
    assert split_list(value) == ("a", "b c")


def test_folding_ignores_case_and_punctuation_but_not_vowel_signs():
    assert fold("Volume (m³)") == fold("volume_m3")
    assert fold("କି") != fold("କୁ")
