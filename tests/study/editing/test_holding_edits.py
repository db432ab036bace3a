from dataclasses import replace

import pytest

from limitdesk import Asset, Grid, InputError, example_study
from limitdesk.study.editing import edits, rating_edits

BANK = replace(
    example_study("credit"),
    assets=(Asset("Tower", "Property"),),
    loan_values=Grid(["Estate 01 A", "Estate 02 A"], ["BB"], [[1.0], [2.0]]),
)
ESTATE = [loan.name for loan in BANK.loans].index("Estate 01 A")


def test_assets_and_loans_follow_their_book():
    renamed = edits.rename_portfolio(BANK, "Property", "Land")
    assert (renamed.assets[0].portfolio, renamed.loans[ESTATE].portfolio) == ("Land", "Land")
    deleted = edits.delete_portfolios(BANK, ["Lending"])
    assert (deleted.assets, deleted.loans, deleted.loan_values.rows) == ((), (), ())
    assert not edits.can_take_children(BANK, "Mid-sized firms")


def test_typed_values_follow_their_loan_also_when_names_are_swapped():
    swap = {ESTATE: {"name": "Estate 02 A"}, ESTATE + 1: {"name": "Estate 01 A"}}
    assert edits.set_record_cells(BANK, "loans", swap).loan_values.cell("Estate 02 A", "BB") == 1
    assert edits.delete_records(BANK, "loans", {ESTATE}).loan_values.rows == ("Estate 02 A",)
    with pytest.raises(InputError, match="already taken"):
        edits.set_record(BANK, "loans", "Estate 01 A", "name", "Estate 02 A")


def test_the_market_index_follows_its_instrument():
    assert edits.rename_instrument(BANK, "Equity index", "Shares").settings.market_index == "Shares"


def test_a_rating_is_renamed_added_and_deleted_in_every_table():
    study = rating_edits.add_rating(rating_edits.rename_rating(BANK, "BB", "Ba"), "Baa3", before="Ba")
    assert study.migration.columns == ("AA", "A", "BBB", "Baa3", "Ba", "B", "Default")
    assert (study.migration.cell("Ba", "Ba"), study.forward_curves.cell("Ba", "1")) == (0.84, 0.053)
    assert (study.loan_values.columns, study.loans[ESTATE + 2].rating) == (("Ba",), "Ba")
    study = rating_edits.delete_ratings(study, ["Ba", "Baa3"])
    assert study.migration.rows == study.migration.columns[:-1] == study.forward_curves.rows == ("AA", "A", "BBB", "B")
