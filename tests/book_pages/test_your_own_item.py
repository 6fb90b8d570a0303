"""The tutorial, rerun on awkward parameters."""

import pytest


@pytest.mark.parametrize(
    ("overrides", "sentences"),
    [
        ("{shortage_cost: 9.01}", ["Do not stock this item", "stays empty", "curves are flat"]),
        (
            "{shortage: per-unit, sales: [0, null, 9, 2], stock: -5, fixed_cost: 0}",
            ["fit to 3 periods", "short history", "With -5 now"],
        ),
        (
            "{demand_mean: 400, lead_time: 16, pattern: [1, 1, 1, 1, 2, 3, 0], discount: 0.999}",
            ["This answer is an estimate", "may be noise", "that of the **demand**"],
        ),
    ],
)
def test_the_prose_follows_the_parameters(papermill, overrides, sentences):
    process, text = papermill("beyond/your_own_item", "-y", overrides)
    assert process.returncode == 0, process.stderr
    assert [sentence for sentence in sentences if sentence not in text] == []
    assert "-0.0" not in text and "nan" not in text and "inf%" not in text


def test_a_backlog_under_lost_sales_fails_before_any_answer(papermill):
    process, text = papermill("beyond/your_own_item", "-p", "stock", -5)
    assert "stock = -5: lost sales leave no backlog" in process.stderr
    assert process.returncode != 0 and not text
