"""The promise in words. Every sentence here reads the result's `Promise`, and says no more than that."""

from limitdesk.analyses.limits.result import LimitResult
from limitdesk.faults import listed
from limitdesk.formats import percent
from limitdesk.limits.problem.promise import Breaches, Promise
from limitdesk.reports.common.phrases import measure_name, money, risk_in_words

MEASURING = "The margin for the assurance is still being measured."


def promise_in_short(result: LimitResult) -> str:
    """For the headline."""
    study, promise = result.study, result.promise
    measure, total = measure_name(study), money(study, promise.total)
    stays = f"Total {measure} stays within {total}"
    if promise.provisional:
        return MEASURING
    if not promise.holds:
        said = f"It guarantees nothing: total {measure} can reach {money(study, promise.reach)} against {total}."
    elif promise.always:
        said = f"{stays} whatever the correlations."
    elif promise.covers == "next_year":
        said = f"{stays} {promise.when} with {_chance(promise)}, {_uses(promise)}."
    elif promise.covers:
        said = f"{stays} {_uses(promise)}, with {_chance(promise)} if the simulated model is right."
    else:
        said = (
            f"{stays} {_uses(promise)}, {promise.where} only{'; no assurance can be given' * bool(promise.unassured)}."
        )
    if promise.holds and promise.counts_on_hedges:
        said += f" At other uses it can reach {money(study, promise.worst)}."
    return f"{said} {_breaches(promise.breaches)}" if promise.breaches else said


def guarantee(result: LimitResult) -> list[str]:
    """The promise in full: a paragraph each for what is proven, what is estimated and what is assumed."""
    promise = result.promise
    if promise.provisional:
        return [MEASURING]
    paragraphs = [_proven(result), _estimated(result), _assumed(result)]
    if breaches := promise.breaches:
        traders = breaches.traders
        paragraphs.append(
            f"Simulated: {_breaches(breaches)} Its 95% interval reaches {breaches.share.high:.2%}. A trader who is not "
            f"at the limit uses {percent(traders.least_use)} to 100% of it."
        )
    return [each for each in paragraphs if each]


def _chance(promise: Promise) -> str:
    return f"an estimated chance of {percent(promise.assurance or 0)}"


def _uses(promise: Promise) -> str:
    if not promise.any_use:
        return "when every book uses its whole limit"
    if standing := list(promise.standing):
        return f"at any use of the limits that keeps {listed(standing, 2)} in place"
    return "however much of its limit each book uses"


def _breaches(breaches: Breaches) -> str:
    traders, kept = breaches.traders, breaches.share.value <= breaches.tolerance
    return (
        f"Traders who reverse their positions on {percent(traders.turn)} of days and are at the limit on "
        f"{percent(traders.at_limit)} exceed the capital on {breaches.share.value:.2%} of simulated days; "
        f"{'' if kept else 'only '}{percent(breaches.tolerance)} is tolerated."
    )


def _proven(result: LimitResult) -> str:
    study, promise = result.study, result.promise
    total = f"total {risk_in_words(result.risk)}"
    stays = f"{total} stays within {money(study, promise.reach if promise.assurance else promise.total)}"
    if promise.lowered and not promise.always:
        kept = f"only {percent(1 - promise.lowered)} of each estimated correlation"
        return (
            f"Not guaranteed: these limits were designed on {kept if promise.lowered < 1 else 'independent books'}. "
            f"Under the estimated correlations, {total} can reach {money(study, promise.reach)}."
        )
    if promise.always:
        return (
            f"Proven: the books' limits add up. While each book keeps its own limit, every limit above it holds and "
            f"{stays}, whatever the correlations, even if books turn from long to short."
        )
    said = f"{_uses(promise)}, every limit above the books holds and {stays}."
    if promise.counts_on_hedges:
        said += f" This counts on hedges: with books at their minimum use, it can reach {money(study, promise.worst)}."
    if promise.stress and result.risk.scenarios is None:
        said += f" That is with the correlations moved {percent(promise.stress)} of the way to 1."
    elif promise.stress == 1:
        said += " Risk counts as at least the plain sum of the limits, which VaR from scenarios can exceed."
    elif promise.stress:
        said += f" Where the plain sum of the limits is more, risk is moved {percent(promise.stress)} of the way to it."
    if promise.cases:
        said += f" It holds just as well with the correlations of {listed(promise.cases)}."
    return f"Proven {promise.where}: {said}"


def _estimated(result: LimitResult) -> str:
    promise, level = result.promise, percent(result.promise.assurance or 0)
    holds = f"the total limit of {money(result.study, promise.total)} and each parent's limit, taken one by one, hold"
    if promise.always:
        return ""
    if promise.covers == "next_year":
        return (
            f"Estimated, not proven: {holds} {promise.when} with a chance of {level} or more, with risk "
            f"measured on that year's data. The margin comes from the half-years among the {promise.outlook}. "
            "A year unlike all of them can break the limits."
        )
    if promise.covers:
        return (
            f"Estimated, not proven: {holds} in the simulated model itself with a chance of {level} or more, "
            f"judged on {promise.outlook}. This covers sampling error, "
            "and says nothing of whether the model will fit next year."
        )
    why = f"No assurance can be given, as {promise.unassured}." if promise.unassured else "No assurance is set."
    fitted = " Limits without a margin are often broken once correlations move." * (promise.evidence == "past")
    return f"Not claimed: that the limits hold next year. {why}{fitted}"


def _assumed(result: LimitResult) -> str:
    promise = result.promise
    assumed = ["each book keeps its own limit"]
    if not promise.always:
        assumed.append("each keeps today's mix of positions")
        assumed += ["each uses all of its limit, whatever its minimum use"] * (not promise.any_use)
        assumed += [f"{book} uses at least {percent(use)} of its limit" for book, use in promise.standing.items()]
        turning = listed(
            [
                book if use == -1 else f"{book} (to {percent(-use)} of its limit)"
                for book, use in promise.turning.items()
            ],
            8,
        )
        assumed.append(f"none turns from long to short{f' but {turning}' if turning else ''}")
        assumed += result.risk.stand_ins
    uncounted = result.risk.scenarios is None and result.study.settings.includes_mean
    return f"Assumed: {'; '.join(assumed)}.{' Risk is counted without the expected gain or loss.' * uncounted}"
