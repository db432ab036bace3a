import json

import numpy as np
import pytest
from openpyxl import load_workbook

from dated_support import dated_study, drifting_books, real_books, worst_on
from limitdesk import assess_assurance, design_limits, write_study
from limitdesk.cli import main
from limitdesk.reports.assurance import cost_headline, record_headline
from limitdesk.study.editing.edits import set_setting


@pytest.fixture(scope="module")
def found():
    return assess_assurance(design_limits(dated_study(real_books()[4000:5250])))


def test_each_trial_is_a_design_that_saw_only_its_past(found):
    books = real_books()[4000:5250]
    additive = 100 * (profits := (10 + 3 * np.arange(6)) ** 2) / profits.sum()
    assert len(found.trials) == 13
    for trial in found.trials[::4]:
        seen = len(books[: trial.date])
        tried = {"design": design_limits(dated_study(books[:seen])).book_limits, "today": 20, "additive": additive}
        for name, limits in tried.items():
            reached = worst_on(books[seen : seen + 250], limits, "normal")
            assert getattr(trial, name).of_capital == pytest.approx(reached / 100)
    assert found.to_frame().shape[0] == 13
    broken = sum(trial.design.of_capital > 1 for trial in found.trials)
    assert f"break the capital in {broken} of the trials;" in record_headline(found)
    assert "only 4.0 years, too few" in record_headline(found)


def test_each_level_is_the_proposal_at_that_setting(found):
    assert [level.assurance for level in found.levels] == [None, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99]
    for level in found.levels[::3]:
        assert level.gain == pytest.approx(
            design_limits(set_setting(found.study, "assurance", level.assurance)).objective
        )
    assert [level.chance for level in found.levels[4:]] == pytest.approx([0.8, 0.9, 0.95, 0.99], abs=2e-3)
    assert found.today.chance == found.limits.today_assurance


def test_a_short_history_has_no_track_record_and_a_shorter_no_curve():
    year, less = (assess_assurance(design_limits(dated_study(drifting_books(1, days)))) for days in (300, 100))
    assert (len(year.levels), len(less.levels), year.to_frame().empty) == (8, 0, True)
    assert record_headline(year) == "There is no track record, as the history is shorter than a year and a half."
    assert (
        cost_headline(less) == "No assurance can be given, as the history has 100 dates, and at least 240 are needed."
    )


@pytest.mark.parametrize(("days", "sheets"), [(500, 5), (100, 2)])
def test_the_command_prints_and_exports_it(days, sheets, tmp_path, capsys):
    write_study(dated_study(drifting_books(2, days)), tmp_path / "study.limitdesk")
    assert (
        main(["assurance", str(tmp_path / "study.limitdesk"), "--json", "--xlsx", str(tmp_path / "record.xlsx")]) == 0
    )
    printed, workbook = json.loads(capsys.readouterr().out), load_workbook(tmp_path / "record.xlsx")
    assert (len(workbook.sheetnames), workbook["Track record"]["A2"].value) == (sheets, printed["remarks"][1])
