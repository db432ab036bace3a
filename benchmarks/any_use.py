"""The price of the stronger guarantee: limits that hold for any use, against those for full use of the same study."""

from collections.abc import Iterator

from limitdesk import design_limits

from .harness import Row, Work, measure
from .inputs import afresh, bank

KINDS = {"hedged": "a tenth of them hedges", "scattered": "correlations scattered about 0"}


def run(tenth: bool) -> Iterator[Row]:
    books = 15 if tenth else 150
    for kind, words in KINDS.items():
        ours, theirs = (measure(_design, books, kind, guarantee) for guarantee in ("any_use", "full_use"))
        gap, breach = ours.answer
        note = f"proven bound {gap:.2%} above the worst use found; full_use can reach {theirs.answer[1]:.2f} of capital"
        yield Row(f"any_use, {books} books, {words}", "our full_use", ours, theirs, max(0, breach - 1), 1e-9, note)


def _design(books: int, kind: str, guarantee: str) -> Work:
    study = bank(books, kind).study(guarantee)

    def work() -> tuple[float, float]:
        result = design_limits(afresh(study))
        return max(row.proof_gap for row in result.portfolios.values()), result.top.any_use / result.problem.capital

    return work
