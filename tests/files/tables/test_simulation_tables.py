import pytest

from limitdesk import Asset, Grid, Loan, example_study, read_study, write_study


def test_tables_as_people_type_them(folder):
    study = read_study(
        folder(
            assets="Asset,Book,Scale,Shape\nTower,a,2m,0.4\n",
            loans="Loan;Book;Rating;PD;EAD;LGD\nAcme 1;b;BB+;;1.500,5;45%\n",
            migration="from,BB+,BB-,D\nbb+,90%,9%,1%\n",
            forward_curves="Forward rates\n\nrating,1,2\nbb+,0.04,0.045\n",
            loan_values="name,bb+,bb-\nACME 1,1510,1490\n",
        )
    )
    assert study.assets == (Asset("Tower", "A", scale=2e6, shape=0.4),)
    assert study.loans == (Loan("Acme 1", "B", rating="BB+", ead=1500.5, lgd=0.45),)
    assert study.migration == Grid(["bb+"], ["bb+", "BB-", "D"], [[0.9, 0.09, 0.01]])
    assert study.forward_curves == Grid(["bb+"], ["1", "2"], [[0.04, 0.045]])
    assert study.loan_values == Grid(["Acme 1"], ["bb+", "BB-"], [[1510, 1490]])
    assert study.import_warnings == ()


@pytest.mark.parametrize("name", ["unbalanced-bank", "credit"])
def test_an_example_comes_back_from_a_workbook(tmp_path, name):
    write_study(example_study(name), tmp_path / "bank.xlsx")
    study = read_study(tmp_path / "bank.xlsx")
    assert (study, study.import_warnings) == (example_study(name), ())
