import ast
from pathlib import Path

import pytest

import app
from app.reports.text import about, number, percent, shortened, visible, wrapped
from app.reports.wording import plain


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0"),
        (1200, "1,200"),
        (1234567.8, "1,234,568"),
        (0.0312753, "0.03128"),
        (999.96, "1,000"),
        (-2.5, "-2.5"),
        (1.5e-9, "0.0000000015"),
        (1e-90, "almost 0"),
        (2e100, "over 1,000 trillion"),
    ],
)
def test_numbers(value, text):
    assert number(value) == text


def test_only_certainty_is_a_hundred_percent():
    assert [percent(share) for share in (0.99996, 1, 0.125)] == ["99.996%", "100%", "12.5%"]


def test_a_sliver_is_neither_nothing_nor_a_power_of_ten():
    shown = [percent(share) for share in (0, 2.1e-8, 0.0003, 1 - 1e-12)]
    assert shown == ["0%", "under 0.01%", "0.03%", "over 99.999%"]


def test_estimates_are_round_and_limits_stay_true():
    assert [about(34_946, 2), about(-668.5), about(0.1 + 0.2, 1, "up")] == ["35,000", "-669", "0.3"]
    assert [about(158_001, 3, "up"), about(20_964, 2, "down")] == ["159,000", "20,000"]


@pytest.mark.parametrize(
    ("message", "words"),
    [
        ("Past max_interval_days: P_1.", "Past the statutory interval: P_1."),
        ("No. start_date is its retired_on.", "No. The start date is its date of retirement."),
        ("Name it in `count_column`.", "Name it in the setting “count column”."),
        ("Check: my_start_date, 2E-01, A-1e-05.", "Check: my_start_date, 2E-01, A-1e-05."),
        ("From the plant (1.25e+06).", "From the plant (1,250,000)."),
    ],
)
def test_warnings_get_a_planners_words_and_ids_stay(message, words):
    assert plain(message) == words


def test_no_warning_of_a_plan_names_a_field_that_has_no_words():
    folders = ("engine/schedule", "engine/fits/records", "schemas/schedule")
    texts = [
        part.value
        for folder in folders
        for path in Path(app.__file__).parent.joinpath(folder).rglob("*.py")
        for call in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(call, ast.Call) and ast.unparse(call.func) in ("Notice", "notice_about")
        for part in ast.walk(call.args[1])
        if isinstance(part, ast.Constant) and " " in str(part.value)
    ]
    assert len(texts) > 30
    assert [text for text in texts if "_" in plain(text)] == []


def test_control_characters_become_their_pictures():
    assert visible("a\tb\n\x1bポ\u202e") == "a␉b␊␛ポ\ufffd"


def test_japanese_counts_as_twice_as_wide():
    assert shortened("plant-north-line-4-pump-17", 12) == "plant-n…p-17"
    assert shortened("第一工場冷却水ポンプ１号", 12) == "第一工…１号"
    assert wrapped("あいうえお", 4, 5) == ["あい", "うえ", "お"]
