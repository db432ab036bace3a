"""What each loan is worth in a year under each outcome, as in CreditMetrics."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.faults import Fault
from limitdesk.study import Loan, Study
from limitdesk.study.holdings import is_default

from .holding_checks import one_warning
from .ratings import Ratings


@dataclass(frozen=True, eq=False)
class Outcomes:
    """Outcomes hold each loan's chance and gain under every rating, and then under default.

    A gain is measured from the value at an unchanged rating.
    """

    chances: Floats
    gains: Floats


class Valuation:
    """A valuation works out what each of a study's loans is worth in a year under each outcome."""

    def __init__(self, study: Study, ratings: Ratings) -> None:
        self._study, self._ratings = study, ratings
        grid, curves = study.loan_values, study.forward_curves
        default = next(filter(is_default, grid.columns), "Default")
        typed = grid.take(grid.rows, [*ratings.grades, default])
        self._typed = {name: row for name, row in zip(grid.rows, typed, strict=True) if not np.isnan(row).all()}
        self._years = np.array([_year(heading) for heading in curves.columns])
        self._rates = curves.take(ratings.grades, curves.columns)
        self._discounts: dict[float, tuple[Floats, Floats]] = {}

    def faults(self) -> Iterator[Fault]:
        loans, grid = {loan.name: loan for loan in self._study.loans}, self._study.loan_values
        for column in grid.columns if grid else ():
            if column not in self._ratings.grades and not is_default(column):
                yield Fault("is not a column of migration", "loan_values", column=column)
        for name, values in self._typed.items():
            if name not in loans:
                yield Fault("is not a row of loans", "loan_values", name, "loan")
            elif not loans[name].rating:
                yield Fault("is needed, since the loan has loan_values", "loans", name, "rating")
            elif (blank := np.isnan(values[:-1])).any():
                column = self._ratings.grades[int(blank.argmax())]
                yield Fault("a loan with typed values needs one for every rating", "loan_values", name, column)
        if self._study.forward_curves and (on_curves := self._without_values()):
            yield from self._curve_faults()
            for loan in on_curves:
                if loan.coupon is None:
                    yield Fault("is needed to value the loan on forward_curves", "loans", loan.name, "coupon")

    def warnings(self) -> Iterator[Fault]:
        if not self._study.forward_curves:
            message = "only default loses money here; a downgrade needs forward_curves or loan_values"
            yield from one_warning(message, "loans", [loan.name for loan in self._without_values()], "rating")

    def outcomes(self) -> Outcomes:
        grades = self._ratings.grades
        chances, gains = np.zeros((2, len(self._study.loans), max(len(grades), 1) + 1))
        for row, loan in enumerate(self._study.loans):
            assert loan.ead is not None and loan.lgd is not None
            rating = self._ratings.of(loan)
            if rating and (loan.name in self._typed or self._study.forward_curves):
                values = self._typed[loan.name] if loan.name in self._typed else self._discounted(loan, loan.ead)
                values = np.nan_to_num(values, nan=loan.ead * (1 - loan.lgd))
                chances[row], gains[row] = self._ratings.chances(loan), values - values[grades.index(rating)]
            else:
                default = self._ratings.default_probability(loan)
                chances[row, -2:], gains[row, -1] = (1 - default, default), -loan.ead * loan.lgd
        return Outcomes(chances, gains)

    def _without_values(self) -> list[Loan]:
        return [loan for loan in self._study.loans if self._ratings.of(loan) and loan.name not in self._typed]

    def _curve_faults(self) -> Iterator[Fault]:
        columns = self._study.forward_curves.columns
        for place, (heading, year) in enumerate(zip(columns, self._years, strict=True)):
            if not 0 < year < math.inf or year in self._years[:place]:
                yield Fault("must be a number of years above 0, used once", "forward_curves", column=heading)
        for grade, rates in zip(self._ratings.grades, self._rates, strict=True):
            if np.isnan(rates).all():
                yield Fault("every rating of migration needs a curve", "forward_curves", grade, columns[0])
            elif (wrong := np.abs(rates) >= 1).any():
                message = "must lie between -100% and 100%; write 4% or 0.04, not 4"
                yield Fault(message, "forward_curves", grade, columns[int(wrong.argmax())])

    def _discounted(self, loan: Loan, face: float) -> Floats:
        """With the first year's coupon. The value in default is left blank."""
        if loan.maturity not in self._discounts:
            self._discounts[loan.maturity] = self._annuity_and_principal(loan.maturity)
        annuity, principal = self._discounts[loan.maturity]
        return np.append(face * ((loan.coupon or 0) * annuity + principal), np.nan)

    def _annuity_and_principal(self, maturity: float) -> tuple[Floats, Floats]:
        """By grade. Coupons fall due at each year's end, and in part with the principal."""
        due = np.append(np.arange(1.0, maturity), maturity)
        ahead, order = np.maximum(due - 1, 0), np.argsort(self._years)
        years, curves = self._years[order], self._rates[:, order]
        rates = np.array([np.interp(ahead, years[~np.isnan(c)], c[~np.isnan(c)]) for c in curves])
        discounts = (1 + rates) ** -ahead
        return discounts @ np.diff(due, prepend=0), discounts[:, -1]


def _year(heading: str) -> float:
    """Such as 2, 0,5, 2Y or Year 2."""
    with suppress(ValueError):
        return float(heading.casefold().strip("years ").replace(",", "."))
    return math.nan
