"""A capital or limits so far from today's risk that one of them may be in another unit."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from limitdesk.faults import Fault
from limitdesk.formats import amount
from limitdesk.study import Study

from . import remedies
from .books import empty_pnl
from .finding import Correction, Finding, likewise, remedy
from .timeline import SCALES, nearest, scaling

FAR_ABOVE, FAR_BELOW = 200, 1 / 50  # not alike, since a capital or a limit usually leaves room above the risk
INFLATING = ("prices", "growth", "percent", "cumulative", "code", "impossible", "unit", "jump", "spike")


def doubts_of_size(
    study: Study, source: str, risks: Mapping[str, float], earlier: Sequence[Fault]
) -> Iterator[Finding]:
    """`risks` are today's, by portfolio. `earlier` warnings may explain a risk that is too large."""
    yield from empty_pnl(study) if source == "limits" else ()
    hierarchy, capital = study.hierarchy, study.settings.capital
    explained = any(isinstance(each, Finding) and each.kind in INFLATING for each in earlier)

    def way(ratio: float) -> int:
        return 1 if ratio >= FAR_ABOVE else -1 if ratio <= FAR_BELOW and not explained else 0

    limits = {book: hierarchy.portfolios[book].limit for book in hierarchy.books}
    ratios = {book: limit / risks[book] for book, limit in limits.items() if limit and risks[book] > 0}
    usual = float(np.median(list(ratios.values()))) if ratios else 1.0
    all_limits = way(usual) if all(way(each * 10 ** way(usual)) == way(usual) for each in ratios.values()) else 0
    top, largest = risks[hierarchy.top], max(risks[book] for book in hierarchy.books)
    of_capital = way(capital / top) if capital and top > 0 else 0
    if capital and of_capital > 0 and capital < FAR_ABOVE / 5 * largest:  # books that hedge each other
        of_capital = 0
    if capital and of_capital:
        both = of_capital == all_limits
        message = (
            f"the capital of {amount(capital)} is {_times(capital / top)} today's risk"
            f"{', and the limits are as far off' * both}; one of them may be in another unit"
        )
        offers = _offers(study, source, hierarchy.names if both else (), usual if both else capital / top, capital=True)
        yield Finding(message, "settings", "capital", "value", kind="size", remedies=offers)
    if all_limits and all_limits != of_capital and (len(ratios) > 1 or len(limits) == 1):
        message = f"today's limits are {_times(usual)} the books' risks; one of them may be in another unit"
        offers = _offers(study, source, hierarchy.names, usual)
        yield Finding(message, "portfolios", next(iter(ratios)), "limit", kind="size", remedies=offers)
    elif not (all_limits and all_limits == of_capital):
        for side in (1, -1):
            if books := tuple(book for book, ratio in ratios.items() if way(ratio) == side):
                others = likewise(books)
                message = f"is {_times(ratios[books[0]])} the book's risk{others}; one of them may be in another unit"
                offers = _offers(study, source, books, ratios[books[0]])
                yield Finding(message, "portfolios", books[0], "limit", kind="book_size", series=books, remedies=offers)


def _times(ratio: float) -> str:
    size = amount(float(f"{max(ratio, 1 / ratio):.2g}"))
    return f"about {size} times" if ratio > 1 else f"about 1/{size} of"


def _offers(
    study: Study, source: str, names: Sequence[str], ratio: float, *, capital: bool = False
) -> tuple[Correction, ...]:
    """Either side may be the wrong one. `names` are the portfolios whose limits are off."""
    factor = nearest(ratio, SCALES)
    typed = " and ".join(["the capital"] * capital + [f"the limit{'s' * (len(names) > 1)}"] * bool(names))
    label = scaling(1 / factor).replace(" by", f" {typed} by")
    offers = [remedy(label, remedies.rescale_limits, names=names, factor=1 / factor, capital=capital)]
    # Where the limits agree with the P&L, it is the capital that is off.
    if source == "pnl" and (names or not any(row.limit for row in study.portfolios)):
        whole = not names or len(names) == len(study.hierarchy.names)
        series = [name for name in study.pnl.columns if whole or name in names]
        label = scaling(factor).replace(" by", " the P&L by")
        offers.append(remedy(label, remedies.rescale, table="pnl", series=series, factor=factor))
    return tuple(offers)
