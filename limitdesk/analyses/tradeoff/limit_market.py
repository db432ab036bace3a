"""An internal market: traders at their limit buy what the others leave unused, at one price a day."""

import numpy as np

from limitdesk.arrays import Floats
from limitdesk.limits.problem.gain.book_sum import BookSum
from limitdesk.limits.problem.gain.profit import ProfitCurves
from limitdesk.limits.problem.problem import TOLERANCE

PRICES = 250  # at which demand is worked out; it is taken as straight between them


def clear_market(profits: ProfitCurves, limits: Floats, ceilings: Floats, taken: Floats) -> tuple[Floats, Floats]:
    """The limit bought, days by books, and each day's price per unit and year; NaN on days without a trade.

    A buyer bids along the book's profit curve, up to its ceiling. Unused limit earns nothing, so any price buys it.
    """
    buyers = (taken >= limits * (1 - TOLERANCE)) & (limits > 0)
    supply = (np.maximum(limits - taken, 0) * ~buyers).sum(axis=1)
    highest = float(np.max(profits.slope(limits), where=limits > 0, initial=0))
    if highest <= 0:
        return np.zeros_like(taken), np.full(len(taken), np.nan)
    prices = np.append(0, highest * np.geomspace(1e-3, 1.001, PRICES))
    # Twice all limits is more than is ever offered, so this stand-in for no ceiling never sets the price.
    most = np.maximum(np.minimum(ceilings, 2 * limits.sum()), limits)
    wishes = BookSum(profits, -prices[:, None], 1.0).best(np.tile(limits, (len(prices), 1)), most) - limits
    demand = buyers @ wishes.T
    days = np.arange(len(taken))
    dear = (demand <= supply[:, None]).argmax(axis=1)
    cheap = np.maximum(dear - 1, 0)
    fall = demand[days, cheap] - demand[days, dear]
    share = np.divide(supply - demand[days, dear], fall, out=np.zeros(len(days)), where=fall > 0)
    bought = buyers * (wishes[dear] + share[:, None] * (wishes[cheap] - wishes[dear]))
    price = prices[dear] + share * (prices[cheap] - prices[dear])
    return bought, np.where(bought.sum(axis=1) > TOLERANCE * limits.sum(), price, np.nan)
