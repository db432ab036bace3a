import numpy as np
import pandas as pd
import pytest

from limitdesk import Grid, Portfolio, Study, assess_risk

GAINS = pd.DataFrame(
    np.random.default_rng(3).normal(0, 1e5, (250, 3)).round(), pd.bdate_range("2023-01-02", periods=250), list("ABC")
)


def findings(gains):
    books = (Portfolio("Bank"), *(Portfolio(book, "Bank") for book in gains))
    study = Study(portfolios=books, pnl=Grid.from_frame(gains))
    return study, list(assess_risk(study).warnings)


def test_month_to_date_pnl_is_found_and_undone():
    study, (finding,) = findings(GAINS.groupby(GAINS.index.to_period("M")).cumsum())
    assert "for the month" in finding.message
    assert finding.remedies[0].edit(study).pnl.values[1:] == pytest.approx(GAINS.to_numpy()[1:])


def test_a_book_that_falls_silent_is_named():
    gains = GAINS.copy()
    gains.iloc[-60:, 1] = 0
    assert [(each.column, each.row) for each in findings(gains)[1]] == [("B", f"{gains.index[-60]:%Y-%m-%d}")]


def test_a_long_code_need_not_dwarf_the_other_figures():
    gains = GAINS * 1.3
    gains.iloc[100, 0] = -999_999
    assert [each.kind for each in findings(gains)[1]] == ["code"]
    assert findings(GAINS)[1] == []


def test_leaving_a_short_book_out_takes_its_empty_desk_and_the_subtotals():
    gains = GAINS.copy()
    gains.iloc[:-21, 2] = np.nan
    rows = {"Bank": None, "A": "Bank", "B": "Bank", "Desk": "Bank", "C": "Desk"}
    study = Study(
        portfolios=tuple(map(Portfolio, rows, rows.values())), pnl=Grid.from_frame(gains.assign(Bank=gains.sum(axis=1)))
    )
    (finding,) = (each for each in assess_risk(study).warnings if getattr(each, "kind", "") == "short")
    risk = assess_risk(finding.remedies[-1].edit(study))
    assert list(risk.portfolios) == ["Bank", "A", "B"]
    assert risk.portfolios["Bank"].var == pytest.approx(2.326348 * (GAINS["A"] + GAINS["B"]).std())
