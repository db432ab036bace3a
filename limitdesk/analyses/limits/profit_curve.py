"""One book's profit curve, for drawing."""

from dataclasses import dataclass

import numpy as np

from limitdesk.arrays import Floats

from .result import LimitResult


@dataclass(frozen=True, eq=False)
class ProfitCurve:
    """A profit curve lists what one book earns and is charged at each limit, for drawing."""

    limits: Floats
    profits: Floats
    hurdles: Floats
    today: tuple[float, float]
    proposal: tuple[float, float]


def profit_curve(result: LimitResult, book: str) -> ProfitCurve:
    place, profits = result.problem.books.index(book), result.problem.gain.profits
    today, proposed = float(result.today_sizes[place]), float(result.book_limits[place])
    corners = profits.tables[place].limits if place in profits.tables else np.zeros(1)
    end = max(2 * today, 2 * proposed, 1.2 * corners[-1]) or result.problem.capital
    limits = np.union1d(np.linspace(0, 1, 80) ** 2 * end, [*corners, today, proposed])
    values = profits.at(np.outer(limits, np.arange(len(result.problem.books)) == place))[:, place]
    on_curve = [(limit, float(np.interp(limit, limits, values))) for limit in (today, proposed)]
    charge = result.problem.capital_factor * result.problem.hurdle_rates[place]
    return ProfitCurve(limits, values, charge * limits, on_curve[0], on_curve[1])
