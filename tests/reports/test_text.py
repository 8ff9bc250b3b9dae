import pytest

from app.reports.text import number, percent, shortened, visible, wrapped


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0"),
        (1200, "1,200"),
        (1234567.8, "1,234,568"),
        (0.0312753, "0.03128"),
        (999.96, "1,000"),
        (-2.5, "-2.5"),
        (1.5e-9, "1.5e-09"),
        (2e100, "2e+100"),
    ],
)
def test_numbers(value, text):
    assert number(value) == text


def test_only_certainty_is_a_hundred_percent():
    assert [percent(share) for share in (0.99996, 1, 0.125)] == ["99.996%", "100%", "12.5%"]


def test_control_characters_become_their_pictures():
    assert visible("a\tb\n\x1bポ\u202e") == "a␉b␊␛ポ\ufffd"


def test_japanese_counts_as_twice_as_wide():
    assert shortened("plant-north-line-4-pump-17", 12) == "plant-n…p-17"
    assert shortened("第一工場冷却水ポンプ１号", 12) == "第一工…１号"
    assert wrapped("あいうえお", 4, 5) == ["あい", "うえ", "お"]
