import polars as pl
import pytest

from solarmet.analyses.power.alternatives import with_suggestion_ranks

CHANGES = pl.DataFrame(
    [
        ("no design", None, None),
        ("saves little", 800.0, 900.0),
        ("lighter but dearer", 200.0, 5000.0),
        ("cheaper", 900.0, 750.0),
        ("lighter", 750.0, 950.0),
        ("both", 500.0, 500.0),
    ],
    ["change", "mass_kg", "cost"],
    orient="row",
)


@pytest.mark.parametrize(
    ("mass_kg", "cost", "suggested"),
    [
        (1000, 1000, ["both", "cheaper", "lighter"]),
        (300, 600, ["lighter but dearer"]),
        (249, 1000, []),
        (None, None, ["both", "cheaper", "saves little"]),
    ],
)
def test_the_three_cheapest_worthwhile_changes_are_suggested(mass_kg, cost, suggested):
    ranked = with_suggestion_ranks(CHANGES, mass_kg, cost).drop_nulls("suggestion_rank").sort("suggestion_rank")
    assert ranked["change"].to_list() == suggested


def test_nothing_is_suggested_if_no_change_works():
    changes = pl.DataFrame([{"change": "fuel", "mass_kg": None, "cost": None}])
    assert with_suggestion_ranks(changes, 1000, 1000)["suggestion_rank"].to_list() == [None]
