"""A peer panel's estimate as words, tables and JSON."""

import numpy as np

from limitdesk.analyses.peers.estimate import BINS, PeerResult
from limitdesk.arrays import Floats
from limitdesk.formats import Kind, Value

from .common.payload import Payload, header
from .common.table import Column, Table


def headline(result: PeerResult) -> str:
    given = sum(bank.returns for bank in result.banks.values())
    gaps = len(result.banks) * len(result.dates) - given
    return (
        f"{len(result.lines)} lines from {len(result.banks):,} banks over {len(result.dates):,} dates "
        f"({result.dates[0]} to {result.dates[-1]}{f'; gaps: {gaps:,}' if gaps else ''}). "
        f"The lines explain {result.median_explained:.0%} of the median bank's variance."
    )


def correlation_table(result: PeerResult) -> Table:
    note = "Maximum-likelihood correlations of the business lines' returns."
    return _matrix("Correlations", result, result.correlation, 2, note)


def error_table(result: PeerResult) -> Table:
    note = "The true correlation lies within two standard errors of the estimate about 19 times in 20."
    return _matrix("Standard errors", result, result.standard_errors + np.diag([np.nan] * len(result.lines)), 3, note)


def line_table(result: PeerResult) -> Table:
    columns = (
        Column("line", "Line", Kind.TEXT),
        Column("mean", "Mean return", Kind.RATE, decimals=3),
        Column("volatility", "Volatility", Kind.RATE, decimals=2),
    )
    rows = tuple(zip(result.lines, result.mean.tolist(), result.volatility.tolist(), strict=True))
    return Table("Lines", columns, rows, note="Per period of the returns. Limits use only the correlations.")


def explained_table(result: PeerResult) -> Table:
    columns = (
        Column("bank", "Bank", Kind.TEXT),
        Column("explained", "Explained", Kind.RATE, "The share of the bank's variance that comes from its lines."),
        Column("specific", "Own volatility", Kind.RATE, "The deviation of the rest, per period.", decimals=2),
        Column("returns", "Returns", Kind.NUMBER, "How many of its returns were used.", decimals=0),
    )
    ranked = sorted(result.banks.items(), key=lambda item: -item[1].explained)
    rows = tuple((name, bank.explained, bank.specific, bank.returns) for name, bank in ranked)
    return Table("Explained shares", columns, rows)


def histogram_table(result: PeerResult) -> Table:
    columns = Column("explained", "Explained share", Kind.TEXT), Column("banks", "Banks", Kind.NUMBER, decimals=0)
    rows = tuple((f"{step / BINS:.0%} to {(step + 1) / BINS:.0%}", n) for step, n in enumerate(result.histogram))
    return Table("Banks by explained share", columns, rows)


def component_table(result: PeerResult) -> Table:
    columns = (
        Column("component", "Component", Kind.TEXT),
        Column("share", "Share", Kind.RATE, "Of the variance of the lines, each scaled to 1."),
        Column("cumulative", "Cumulative", Kind.RATE),
        *_line_columns(result, 2),
    )
    figures = np.column_stack([result.component_shares, result.component_shares.cumsum(), result.loadings])
    rows = tuple((f"PC {number}", *row) for number, row in enumerate(figures.tolist(), 1))
    note = "Of the correlation matrix, with each line's loading. Lines of opposite sign move against each other."
    return Table("Principal components", columns, rows, note=note)


def peers_payload(result: PeerResult) -> Payload:
    def by_line(values: Floats) -> dict[str, float]:
        return dict(zip(result.lines, values.tolist(), strict=True))

    return {
        **header(result.study),
        "correlation": dict(zip(result.lines, map(by_line, result.correlation), strict=True)),
        "standard_error": dict(zip(result.lines, map(by_line, result.standard_errors), strict=True)),
        "mean": by_line(result.mean),
        "volatility": by_line(result.volatility),
        "explained": {name: bank.explained for name, bank in result.banks.items()},
        "components": [
            {"share": share, "loadings": by_line(loadings)}
            for share, loadings in zip(result.component_shares.tolist(), result.loadings, strict=True)
        ],
        "dates": len(result.dates),
        "log_likelihood": result.log_likelihood,
    }


def _line_columns(result: PeerResult, decimals: int) -> list[Column]:
    return [Column(f"line {line}", line, Kind.NUMBER, decimals=decimals) for line in result.lines]


def _matrix(title: str, result: PeerResult, values: Floats, decimals: int, note: str) -> Table:
    cells: list[list[Value]] = [[None if np.isnan(value) else value for value in row] for row in values.tolist()]
    rows = tuple((line, *row) for line, row in zip(result.lines, cells, strict=True))
    return Table(title, (Column("line", "Line", Kind.TEXT), *_line_columns(result, decimals)), rows, note=note)
