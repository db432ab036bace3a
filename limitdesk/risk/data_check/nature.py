"""Series that are not what their table holds, and figures that only stand for a gap."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from limitdesk.arrays import Flags, Floats
from limitdesk.faults import listed
from limitdesk.formats import amount

from . import remedies
from .finding import Correction, Finding, likewise, remedy
from .timeline import Timeline, is_code, usual_size

RETURN_TABLES = ("returns", "peer_returns")
IN_PERCENT = 0.1  # no market's usual daily move is as large
LEAST_FIGURES = 5


def mistaken_series(line: Timeline, earlier: list[Finding]) -> Iterator[Finding]:
    if line.table == "prices":
        return _returns_as_prices(line) if (line.lows < 0).any() else iter(())
    told = np.isin(line.columns, [name for finding in earlier for name in finding.series])
    return _not_returns(line, told) if line.table in RETURN_TABLES else iter(())


def _uncoded(line: Timeline) -> tuple[Floats, Floats]:
    """The sample without codes, and each series' count of figures in it; NaN for too few to judge by."""
    sample = np.where(line.coded, np.nan, line.sample)
    counts = (~np.isnan(sample)).sum(axis=0)
    return sample, np.where(counts < LEAST_FIGURES, np.nan, counts)


def _returns_as_prices(line: Timeline) -> Iterator[Finding]:
    sample, counts = _uncoded(line)
    signs = np.sign(sample)
    turning = (signs[1:] * signs[:-1] < 0).sum(axis=0) >= 0.2 * counts
    if names := line.names(turning):
        whole = turning[counts > 0].all()
        moving = remedy("Move the table to Returns", remedies.move_table, source="prices", target="returns")
        message = f"looks like returns{likewise(names)}: it keeps changing sign, and a price must be above 0"
        yield Finding(message, "prices", "", names[0], kind="returns", series=names, remedies=(moving,) * int(whole))


def _not_returns(line: Timeline, told: Flags) -> Iterator[Finding]:
    if len(line.rows) < LEAST_FIGURES or not (line.usual > IN_PERCENT / 2).any():
        return
    table, (sample, counts) = line.table, _uncoded(line)
    sample[:, told] = counts[told] = np.nan
    usual, steps = usual_size(sample), np.diff(sample, axis=0)
    level = (counts > 0) & ~(sample < 0).any(axis=0) & (usual > 0.05) & ~(usual_size(steps) > 0.5 * usual)
    # A price wanders off; 1 plus a return keeps coming back.
    spread = usual_size(sample - 1)
    growth = level & (usual_size(steps) > 0.8 * spread)
    if line.days is not None and (names := line.names(level & ~growth)):
        offer = remedy("Turn the prices into returns", remedies.take_changes, table=table, series=names)
        if table == "returns" and (level & ~growth)[counts > 0].all():
            offer = remedy("Move the table to Prices", remedies.move_table, source="returns", target="prices")
        size = amount(usual[line.columns.index(names[0])])
        yield _finding(line, "prices", names, "looks like prices, not returns", f"it stays near {size}", offer)
    if names := line.names(growth):
        offer = remedy("Subtract 1", remedies.rescale, table=table, series=names, factor=1.0, less=1.0)
        yield _finding(line, "growth", names, "looks like 1 plus the return", "it stays near 1", offer)
    apart = 30.0 if line.days is None or len(line.days) < 2 else float(np.median(np.diff(line.days)))
    too_large = IN_PERCENT * apart**0.3
    clear = ~level & (counts > 0) & (usual > too_large)
    # Stress scenarios may be of any size, and a penny share that seldom trades moves by large ticks.
    clear &= (sample < -1).any(axis=0) | ((line.days is not None) & (3 * (sample == 0).sum(axis=0) < counts))
    # Where most series are in percent, the calm ones beside them are too.
    calm_too = 2 * clear.sum() >= (counts > 0).sum()
    if clear.any():
        names = line.names(clear) + line.names(~level & ~clear & (usual > too_large / 4) & calm_too)
        offer = remedy("Divide by 100", remedies.rescale, table=table, series=names, factor=0.01)
        size = usual[line.columns.index(names[0])]
        reason = f"a usual figure is {size:.3g}, which counts as {size:,.0%}"
        yield _finding(line, "percent", names, "may be in percent", reason, offer)


def _finding(line: Timeline, kind: str, names: tuple[str, ...], doubt: str, reason: str, offer: Correction) -> Finding:
    message = f"{doubt}{likewise(names)}: {reason}"
    return Finding(message, line.table, "", names[0], kind=kind, series=names, remedies=(offer,))


def codes(line: Timeline, earlier: list[Finding]) -> tuple[list[Finding], Timeline]:
    """Figures that cannot be meant, and the timeline without them, so that they are not taken for spikes as well."""
    kinds = {name: finding.kind for finding in earlier for name in finding.series}
    suspect = line.coded.any(axis=0) | is_code(line.highs) | is_code(line.lows)
    suspect |= line.lows <= 0 if line.table == "prices" else (line.lows < -1) & (line.table in RETURN_TABLES)
    cells: dict[str, list[tuple[int, int]]] = {"code": [], "impossible": []}
    for column in np.flatnonzero(suspect).tolist():
        (rows, values), kind = line.filled(column), kinds.get(line.columns[column], "")
        coded = _coded(values, kind if kind in ("prices", "returns", "percent") else line.table)
        cells["code"] += [(row, column) for row in rows[coded]]
        if line.table in RETURN_TABLES and not kind:
            cells["impossible"] += [(row, column) for row in rows[~coded & (values < -1)]]
    if not any(cells.values()):
        return [], line
    values = line.values.copy()
    values[tuple(np.transpose(cells["code"] + cells["impossible"]))] = np.nan
    return [_cells_finding(line, kind, found) for kind, found in cells.items() if found], replace(line, values=values)


def _coded(values: Floats, nature: str) -> Flags:
    coded = is_code(values)
    if nature == "prices":
        real = np.flatnonzero(~coded & (values > 0))
        around = np.interp(np.arange(len(values)), real, values[real]) if len(real) else values
        return (values <= 0) | (coded & ((values > 1.5 * around) | (values < around / 1.5)))
    if nature in ("pnl", "usage") and coded.any():
        others = values[~coded & (values != 0)]
        repeats = np.unique(others, return_counts=True)[1].max(initial=1)
        for code in np.unique(values[coded]):
            stands_out = abs(code) > (1.25 if abs(code) > 99_000 else 3) * np.abs(others).max(initial=0) or (
                nature == "usage" and code < 0
            )
            coded[values == code] = stands_out or (values == code).sum() > max(2, repeats)
    return coded & (values != -0.9999) if nature == "percent" else coded


def _cells_finding(line: Timeline, kind: str, cells: list[tuple[int, int]]) -> Finding:
    named = [(line.rows[row], line.columns[column]) for row, column in sorted(cells)]
    names, figure = tuple(dict.fromkeys(name for _, name in named)), line.values[min(cells)]
    doubt = "may be a code for a missing value" if kind == "code" else "is a loss of more than 100%"
    more = f" ({len(named):,} such cells in {listed(names, 4)})" if len(named) > 1 else ""
    label = "Blank the cell" if len(named) == 1 else f"Blank the {len(named):,} cells"
    return Finding(
        f"{figure:,.10g} {doubt}{more}",
        line.table,
        *named[0],
        kind=kind,
        series=names,
        span=None if line.days is None else (named[0][0], named[-1][0]),
        remedies=(remedy(label, remedies.blank, table=line.table, cells=named),),
    )
