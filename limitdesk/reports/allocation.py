"""Contributions and allocation rules as tables and JSON."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from typing import Any

from limitdesk.analyses.allocation.allocate import AllocationResult, Contribution, Part
from limitdesk.analyses.allocation.rules import MEANINGS, RULES
from limitdesk.faults import listed
from limitdesk.formats import Kind, Value, amount
from limitdesk.study.settings import SETTINGS

from .common.columns import amount_scale
from .common.payload import Payload, header
from .common.phrases import risk_in_words
from .common.table import Column, Table, without_blank_columns

NAME = Column("name", "Portfolio or position", Kind.TEXT)
TERMS = {
    "stand_alone": ("Stand-alone", "The part's risk if it were all that the bank held."),
    "component": (
        "Component",
        "The part's share of the total risk: the total rises by 1% of this if the part grows by 1%. "
        "Components add up to the total. Some tools call this marginal or incremental.",
    ),
    "marginal": (
        "Marginal",
        "The rise in total risk per unit more: per unit of money in a market position, "
        "and per unit of stand-alone risk for anything else.",
    ),
    "incremental": (
        "Incremental",
        "The total risk less the total without this part. These do not add up. Some tools call this marginal.",
    ),
}


def every_part(result: AllocationResult, *, positions: bool = True) -> Iterator[tuple[int, Part]]:
    """With its depth, each book followed by its positions."""
    for name, part in result.portfolios.items():
        depth = result.study.hierarchy.depth[name]
        yield depth, part
        yield from ((depth + 1, each) for each in (result.positions.get(name, ()) if positions else ()))


def family(result: AllocationResult, name: str) -> list[tuple[int, Part]]:
    """A portfolio and what lies directly under it."""
    return [(0, result.portfolios[name]), *((1, child) for child in result.children(name))]


Rows = Sequence[tuple[int, Part]]


def _table(
    result: AllocationResult,
    title: str,
    rows: Rows,
    columns: Sequence[Column],
    figures: Callable[[Part], Sequence[Value]],
    note: str,
) -> Table:
    cells = tuple((part.name, *figures(part)) for _, part in rows)
    return Table(title, (NAME, *columns), cells, amount_scale(result.risk), tuple(depth for depth, _ in rows), note)


def contributions_table(result: AllocationResult, rows: Rows, measure: str) -> Table:
    name, top = SETTINGS["measure"].choices[measure], result.study.hierarchy.top
    total = getattr(result.portfolios[top], measure).component
    columns = [
        Column(
            key,
            label,
            Kind.NUMBER if key == "marginal" else Kind.AMOUNT,
            meaning,
            decimals=4 if key == "marginal" else None,
        )
        for key, (label, meaning) in TERMS.items()
    ]
    columns.insert(2, Column("share", "Share", Kind.RATE, "The component as a share of the total."))

    def figures(part: Part) -> list[Value]:
        own: Contribution = getattr(part, measure)
        return [own.stand_alone, own.component, own.component / total if total else None, own.marginal, own.incremental]

    return _table(result, f"{name} contributions", rows, columns, figures, f"To the {name} of {top}.")


def rules_table(result: AllocationResult, rows: Rows) -> Table:
    sampled = any(part.shapley_error for _, part in rows)
    columns = [Column(rule, label, help=MEANINGS[rule]) for rule, label in RULES.items()]
    if sampled:
        columns.append(Column("error", "Shapley ±", help="The standard error of the sampled Shapley value."))

    def figures(part: Part) -> list[Value]:
        return [*(part.capital[rule] for rule in RULES), *([part.shapley_error] if sampled else [])]

    note = f"The {risk_in_words(result.risk)} of {result.study.hierarchy.top}, divided by each rule."
    return _table(result, "Capital by rule", rows, columns, figures, note)


def raroc_table(result: AllocationResult, rows: Rows) -> Table:
    columns = [Column("profit", "Profit", help="Expected yearly profit at today's size.")]
    columns += [Column(rule, label, Kind.RATE, MEANINGS[rule]) for rule, label in RULES.items()]
    note = (
        "Profit at today's risk, before the hurdle, over the capital that each rule allocates. "
        "Blank without a profit, or where that capital is not above 0."
    )
    title = "Return on allocated capital"
    return _table(result, title, rows, columns, lambda part: [part.profit, *map(part.raroc.get, RULES)], note)


def pricing_table(result: AllocationResult, rows: Rows, rule: str) -> Table:
    factor = result.study.settings.capital_factor
    columns = (
        Column("exposure", "Exposure", help="The size of the positions, long and short added up."),
        Column("capital", "Economic capital", help="The allocated risk times the capital factor."),
        Column("irb_capital", "IRB capital", help="Regulatory capital of its loans, by the Basel corporate formula."),
        Column("rwa", "RWA", help="Risk-weighted assets: 12.5 times the IRB capital."),
        Column("expected_loss", "Expected loss", help="Yearly, on loans and assets."),
        Column(
            "required", "Must earn", help="The hurdle on its capital plus its expected loss, a year, after funding."
        ),
        Column("margin", "Margin", Kind.RATE, "What it must earn, per unit of exposure.", decimals=2),
    )

    def figures(part: Part) -> list[Value]:
        capital, required = part.capital[rule], part.required[rule]
        return [
            part.exposure,
            capital and capital * factor,
            part.irb_capital,
            part.rwa,
            part.expected_loss or None,
            required,
            part.margin[rule],
        ]

    note = f"Capital by the {RULES[rule]} rule, and the margin that pays for it at the hurdle rate."
    return without_blank_columns(_table(result, "Pricing", rows, columns, figures, note))


def undercut_table(result: AllocationResult, most_names: int = 1000) -> Table:
    rows = []
    for rule, found in result.undercuts.items():
        if found is None:
            finding = "The rule has no answer here."
        elif found.books:
            verb = "is" if len(found.books) == 1 else "together are"
            charged = f"{listed(found.books, most_names)} {verb} charged {amount(found.capital)}"
            finding = f"{charged}, but would need {amount(found.risk)} alone."
        else:
            finding = (
                "No group of books is charged more than its own risk."
                if found.proven
                else "No overcharged group was found, but there are too many to try all."
            )
        verdict = (
            "Unknown" if found is None or not (found.books or found.proven) else "Not met" if found.books else "Met"
        )
        rows.append((RULES[rule], verdict, finding))
    columns = (
        Column("rule", "Rule", Kind.TEXT),
        Column("verdict", "Fair to all", Kind.TEXT, "Met if no group of books is charged more than its own risk."),
        Column("finding", "Finding", Kind.TEXT),
    )
    return Table(
        "Overcharged books",
        columns,
        tuple(rows),
        note="A rule is fair if no group of books is charged more than it would need alone.",
    )


def terms_table() -> Table:
    rows = (*TERMS.values(), *((f"{label} rule", MEANINGS[rule]) for rule, label in RULES.items()))
    return Table("Terms", (Column("term", "Term", Kind.TEXT), Column("meaning", "Meaning", Kind.TEXT)), rows)


def allocation_payload(result: AllocationResult, rule: str) -> Payload:
    def figures(part: Part) -> dict[str, Any]:
        return {
            "capital": part.capital[rule],
            "error": part.shapley_error if rule == "shapley" else 0.0,
            "raroc": part.raroc[rule],
            "required": part.required[rule],
            "margin": part.margin[rule],
            "rules": dict(part.capital),
            "var": asdict(part.var),
            "es": asdict(part.es),
        } | {name: getattr(part, name) for name in ("profit", "exposure", "expected_loss", "irb_capital", "rwa")}

    return {
        **header(result.study),
        "method": rule,
        "portfolios": {name: figures(part) for name, part in result.portfolios.items()},
        "positions": {book: {part.name: figures(part) for part in parts} for book, parts in result.positions.items()},
        "undercut": {name: found and asdict(found) for name, found in result.undercuts.items()},
        "warnings": [str(warning) for warning in result.warnings],
    }
