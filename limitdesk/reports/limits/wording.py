"""What the proposal gains and promises, in sentences that are the same on screen and on paper."""

from limitdesk.analyses.limits.result import LimitResult
from limitdesk.faults import listed
from limitdesk.formats import abbreviated, amount, percent
from limitdesk.limits.problem.demands import FULLY
from limitdesk.limits.problem.problem import TOLERANCE
from limitdesk.reports.common.phrases import measure_name, money, risk_in_words
from limitdesk.risk.normal import RobustRisk

NO_PRICE = "A small change would gain nothing."


def objective_change(result: LimitResult, change: float, *, in_profit: bool = False) -> str:
    """The size of a change in the objective, in words and without a sign."""
    if result.problem.ratio and not in_profit:
        return f"{amount(float(f'{abs(change) * 1e4:.3g}'))} basis points of RAROC"
    return f"{money(result.study, float(f'{abs(change):.3g}'))} a year"


def price_in_words(result: LimitResult, price: float | None, *, is_rate: bool = False) -> str:
    """`price` is per unit of the bound."""
    if price is None:
        return "Binds, but has no price here."
    if price == 0:
        return NO_PRICE
    rise = 0.01 if is_rate else result.lot
    by = "one point" if is_rate else abbreviated(rise)
    return f"Raising it by {by} {'earns' if price > 0 else 'costs'} about {objective_change(result, price * rise)}."


def is_checked_only(result: LimitResult) -> bool:
    """Whether the guarantee rests on a search: the worst use under scenario VaR cannot be proven."""
    problem = result.problem
    return problem.any_use and not problem.model.is_convex and result.study.settings.correlation_stress < 1


def headline(result: LimitResult) -> str:
    """What the proposal gains and what it guarantees, in one sentence."""
    study, today = result.study, result.today_objective
    more = result.objective - today
    if abs(more) <= 1e-9 * abs(today):
        gains = "earns the same as today"
    elif result.problem.ratio:
        gains = f"{'lifts' if more > 0 else 'takes'} RAROC from {today:.2%} to {result.objective:.2%}"
    else:
        share = f" ({more / today:+.1%})" if today > 0 else ""
        gains = f"earns {money(study, abs(more))} a year {'more' if more > 0 else 'less'} than today{share}"
        gains += " after the hurdle" * bool(result.problem.hurdle_rates.any())
    if study.settings.guarantee == "full_use":
        condition = "when every book uses its whole limit"
    else:
        condition = "however much of its limit each book uses"
    if is_checked_only(result):
        condition = "in every use of the limits that a search tried"
    overrides = study.book_correlations and result.risk.source != "limits" and result.risk.scenarios is None
    if overrides and study.settings.correlation_stress < 1:
        condition += ", if the typed correlations hold"
    keeps = f"keeps total {measure_name(study)} within {money(study, result.top.limit)}"
    return f"The proposal {gains} and {keeps} {condition}."


def guarantee(result: LimitResult) -> str:
    """The promise in force, and what it rests on."""
    study, top = result.study, result.top
    settings, total = study.settings, f"total {risk_in_words(result.risk)} stays within {money(study, top.limit)}"
    if settings.correlation_stress == 1:
        return (
            f"The books' limits add up. While each book keeps its own limit, every limit above it holds and "
            f"{total}, whatever the correlations, even if books turn from long to short."
        )
    if settings.guarantee == "any_use":
        promise = (
            "While each book keeps its own limit, every limit above it holds, however much or little of their limits "
            f"the other books use; {total}."
        )
    else:
        promise = f"When every book uses its whole limit, every limit above it holds and {total}."
        if top.any_use > top.limit * (1 + TOLERANCE):
            promise += f" This counts on hedges: if they stand idle, it can reach {money(study, top.any_use)}."
    stress = settings.correlation_stress
    if is_checked_only(result):
        promise = (
            f"In every use of the books' limits that a search tried, each limit above them holds and {total}. "
            "VaR from scenarios allows no proof of that; ES would."
        )
    if result.risk.scenarios is not None:
        blended = f" Risk is moved {percent(stress)} of the way to the plain sum of the limits." if stress else ""
        return f"{promise} It assumes that losses follow the scenarios and that each book keeps today's shape.{blended}"
    moved = f", moved {percent(stress)} of the way to 1," if stress else ""
    origin = "typed" if study.book_correlations else "estimated"
    assumed = f"the {origin} correlations between books{moved} and that no book turns from long to short"
    if isinstance(model := result.problem.model, RobustRisk):
        assumed += f". It holds just as well with the correlations of {listed(list(model.further))}"
    counted = " Risk is counted without the expected gain or loss." if settings.includes_mean else ""
    return f"{promise} It assumes {assumed}.{counted}"


def remarks(result: LimitResult) -> list[str]:
    """What a reader would otherwise ask about the proposal."""
    study, problem = result.study, result.problem
    capital, said = study.settings.risk_budget, []
    if result.today_risk > capital * (1 + TOLERANCE):
        said.append(
            f"Today's limits allow {money(study, result.today_risk)}, which is more than the capital, "
            "so today's profit is earned on risk that the proposal may not take."
        )
    if short := result.regulation.short_today:
        said.append(f"Today's limits need more regulatory capital than there is: {listed(short)}.")
    measured = result.risk.source != "limits"  # or else a book's risk is only its old limit
    if over := [
        name
        for name, row in result.portfolios.items()
        if measured and result.risk.portfolios[name].risk > row.limit * (1 + TOLERANCE)
    ]:
        said.append(f"Today's risk of {listed(over, 6)} is above the proposed limit and must be cut first.")
    for name, row in result.portfolios.items():
        if (usable := row.any_use if problem.any_use else row.full_use) < FULLY * (
            study.hierarchy.portfolios[name].pinned_limit or 0
        ):
            said.append(f"{name} is pinned at {amount(row.limit)}, but its books' limits reach only {amount(usable)}.")
    reached = result.top.any_use if problem.any_use else result.top.full_use
    if reached < FULLY * capital:
        said.append(f"{money(study, capital - reached)} of the capital stays unused: {_why_unused(result)}.")
    if step := study.settings.rounding:
        said.append(
            f"Limits are multiples of {amount(step)}; rounding costs {objective_change(result, result.rounding_cost)}."
        )
    if result.status == "feasible":
        floor = (
            ""
            if result.es_gain is None or problem.model.is_convex
            else f" Holding ES to the same bounds would earn at most {money(study, result.es_gain)} a year."
        )
        which = "The trading book's regulatory VaR" if problem.model.is_convex else "Scenario VaR"
        said.append(f"{which} is not convex: these limits are feasible, but not proven the best.{floor}")
    if problem.ratio and not problem.scale_is_fixed:
        said.append(
            "Nothing but the capital fixes the size of the limits, so the proposal is the best profit within it; "
            "smaller limits may have a higher RAROC."
        )
    if step and result.misses_equation:
        said.append("Round limits meet an exact funding or constraint only to within half a rounding step.")
    gap, name = max((row.proof_gap, name) for name, row in result.portfolios.items())
    if problem.any_use and gap:
        said.append(
            "There are too many books to try every use of their limits, so the limits above them rest on a proven "
            f"bound. It lies at most {max(gap, 1e-4):.2%} above the worst use found ({name})."
        )
    if result.shortfall > 1e-6 * abs(result.top.gain):
        said.append(f"The limits hold, but others might earn up to {money(study, result.shortfall)} a year more.")
    return said


def _why_unused(result: LimitResult) -> str:
    held = [name for name, row in result.portfolios.items() if row.held_by and (row.dual_price or 0) > 0]
    if result.top.held_by == "capital":
        return "rounding and the proof of the guarantee leave it over"
    if result.problem.ratio and result.problem.scale_is_fixed:
        return "within the bounds, more risk would lower RAROC"
    held += dict.fromkeys(
        row for (table, row, _), price in result.bound_prices.items() if table != "portfolios" and price
    )
    if held:
        return f"the bounds on {listed(held, 4)} bind first, and elsewhere more limit earns no more than it costs"
    return "more limit would earn less than its hurdle"
