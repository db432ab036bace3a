"""The sentences that go with the performance measures."""

from ..analyses.measures import View
from ..analyses.performance import PerformanceResult
from ..faults import listed
from ..formats import fixed, percent
from ..limits.decision import forgone_interest
from ..study import Settings
from .wording import money, objective_change


def problem_name(settings: Settings) -> str:
    """As in Hallerbach's exhibit 1."""
    return (("I", "IV"), ("II", "III"))[bool(settings.funding)][settings.risk_share is not None]


def problem_in_words(found: PerformanceResult) -> str:
    study, settings = found.study, found.study.settings
    funding = f"funding is fixed at {money(study, settings.funding)}" if settings.funding else "funding is free"
    ceiling = money(study, found.limits.problem.capital)
    if settings.risk_share:
        tighter = found.limits.problem.caps[0].bound.row != "risk_share"
        ceiling = f"{percent(settings.risk_share)} of it" + (f" and, more tightly, to {ceiling}" if tighter else "")
    said = f"Problem {problem_name(settings)}: {funding} and risk is limited to {ceiling}"
    if settings.risk_free_rate is not None:
        ways = "lending and borrowing" if settings.borrowing == "yes" else "lending"
        said += f", with risk-free {ways} at {percent(settings.risk_free_rate)}"
    if forgone_interest(found.limits.risk):
        return f"{said}. Its RAROC is profit less the price of funding, over the loss against the risk-free rate."
    if settings.funding or settings.funding_rate:
        return f"{said}. Its RAROC is profit less the price of funding, over capital."
    return f"{said}. Its RAROC is the conventional one."


def today_in_words(found: PerformanceResult) -> str:
    view, result = found.today, found.limits
    said = [f"Today's limits imply {_prices(found, view)}."]
    if found.broken_today:
        said.append(f"They break {listed([str(bound) for bound in found.broken_today], 3)}.")
    if abs(found.gap) <= 1e-7 * abs(result.today_objective):
        said.append("They earn as much as the optimum.")
    else:
        said.append(f"The optimum earns {objective_change(result, found.gap)} {'more' if found.gap > 0 else 'less'}.")
    for advice in ("grow", "cut"):
        if books := [name for name, row in view.portfolios.items() if row.advice == advice]:
            books.sort(key=lambda name: -abs(view.portfolios[name].surplus or 0))
            said.append(f"{advice.capitalize()} {listed(books, 4)}.")
    if found.other_binding and found.gap:
        said.append("This advice leaves out the other constraints; the change to the optimum keeps them.")
    return " ".join([*said, _ranking(view)])


def optimum_in_words(found: PerformanceResult) -> str:
    view, study, problem = found.optimum, found.study, found.limits.problem
    said = [f"The {'unrounded ' * bool(study.settings.rounding)}optimum has {_prices(found, view)}."]
    measure = "net" if found.other_binding else "marginal" if margin_matters(view) else "implied"
    said.append(f"The {measure} RAROC of every book that nothing holds equals that price.")
    if not view.trade_off:
        said.append("It is 0 because the limit on total risk does not bind.")
    if held := [name for name, row in view.portfolios.items() if row.held_by]:
        said.append(f"{listed(held, 4)} {'is' if len(held) == 1 else 'are'} held.")
    if idle := [b for b in problem.books if view.portfolios[b].marginal is None and b not in held]:
        said.append(f"There is no RAROC where limit adds nothing to the total risk: {listed(idle, 3)}.")
    if found.other_binding:
        names = list(dict.fromkeys(map(str, found.other_binding)))
        said.append(f"Also binding, and so charged in the net RAROC: {listed(names, 3)}.")
    if found.lent:
        said.append(f"{money(study, abs(found.lent))} is {'lent' if found.lent > 0 else 'borrowed'} risk-free.")
    elif found.lent is not None:
        said.append("Nothing is lent: the books take all the funding.")
    if not problem.is_convex:
        said.append("Under scenario VaR it is the best nearby, and its components rest on a few scenarios.")
    return " ".join(said)


def realised_in_words(found: PerformanceResult) -> str:
    if (realised := found.realised) is None:
        return f"There are no realised figures: {'; '.join(map(str, found.missing[:3]))}."
    view, dates = realised.view, realised.dates
    said = [f"From {len(dates):,} {realised.period}s of P&L, {dates[0]} to {dates[-1]}, as yearly figures."]
    if view.funding_price:
        said.append(f"Funding is charged at the optimum's price, {_rate(view.funding_price)}.")
    if realised.left_out:
        said.append(f"No figure counts {listed(list(realised.left_out), 4)}, for which there is no P&L.")
    books = [view.portfolios[book] for book in found.limits.problem.books if book not in realised.left_out]
    unsure = sum(abs(row.profit) < 2 * (row.profit_error or 0) for row in books)
    if unsure:
        said.append(f"For {unsure} of {len(books)} books, the mean profit lies within two standard errors of 0.")
    return " ".join([*said, _ranking(view)])


def margin_matters(view: View) -> bool:
    """Whether curved profit, a hurdle or the cost of moving part the marginal RAROC from the average."""
    pairs = [(row.implied, row.marginal) for row in view.portfolios.values()]
    return any(abs(a - b) > 1e-6 * max(abs(a), 1) for a, b in pairs if a is not None and b is not None)


def _prices(found: PerformanceResult, view: View) -> str:
    trade_off = f"a price of risk of {_rate(view.trade_off or 0)} a year per unit of capital"
    trade_off += " (at the margin, after costs)" * margin_matters(view)
    priced = found.study.settings.funding or view.funding_price
    return f"{trade_off} and a funding price of {_rate(view.funding_price)}" if priced else trade_off


def _ranking(view: View) -> str:
    if books := view.reranked:
        return f"The two RAROCs rank {listed(books, 4)} differently."
    return "The two RAROCs rank the books that use capital alike."


def _rate(value: float) -> str:
    return f"{fixed(100 * value, 2 if abs(value) < 1 else 1)}%"
