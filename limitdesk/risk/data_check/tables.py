"""All the findings of one table, and those that a calculation warns of."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from limitdesk.arrays import Flags
from limitdesk.faults import Fault
from limitdesk.study import Grid, Study

from .amounts import odd_amounts, partly_in_percent
from .books import short_histories
from .dates import WINDOWED, shifted_series, swapped_dates, uneven_dates
from .finding import KINDS, Finding, FurtherFindings
from .frozen import frozen_series
from .memory import cumulative_pnl, memory_of, unstated_horizon
from .moves import odd_moves
from .nature import RETURN_TABLES, codes, mistaken_series
from .oddity import as_findings
from .timeline import Timeline

CHECKED = ("prices", "returns", "pnl", "usage", "peer_returns")
MOST_WARNINGS = 5  # for one table


class _Scan(NamedTuple):
    """What a grid shows by itself, whatever the study around it."""

    findings: list[Finding]
    has_gaps: bool
    starts_idle: bool = False  # some series begins with a zero
    days_covered: int | None = None  # by each row of P&L


_scans: WeakKeyDictionary[Grid, dict[str, _Scan]] = WeakKeyDictionary()


def table_findings(study: Study, table: str, series: Sequence[str]) -> list[Finding]:
    """About every series of the table, gravest first. Holes are those that `series` have in common."""
    grid = study.grid(table)
    if not grid:
        return []
    known = _scans.setdefault(grid, {})
    if table not in known:
        with np.errstate(all="ignore"):
            known[table] = _scan(Timeline.of(table, grid), grid)
    scan = known[table]
    found = list(scan.findings)
    if grid.dates and not any(each.kind == "swapped" for each in found):
        days = np.array([day.toordinal() for day in grid.dates])
        found += uneven_dates(table, np.unique(days[_with_figures(grid, series)] if scan.has_gaps else days))
    if table == "pnl":
        found += unstated_horizon(scan.days_covered, study)
        found += short_histories(study) if scan.has_gaps or scan.starts_idle else ()
    return sorted(found, key=lambda each: list(KINDS).index(each.kind))


def bears_on(finding: Finding, study: Study, series: Collection[str]) -> bool:
    """Whether figures from these series, within the study's window, rest on what it doubts."""
    start, end = study.settings.window_from, study.settings.window_until
    if finding.series and not any(name in series for name in finding.series):
        return False
    if finding.span is None or finding.table not in WINDOWED:
        return True
    return finding.span[1] >= str(start or "") and finding.span[0] <= str(end or "9")


def data_warnings(study: Study, table: str, series: Sequence[str], but: Collection[str] = ()) -> Iterator[Fault]:
    """The first few findings that bear on these series, `but` for kinds that the caller does not mind."""
    used = {*series, *(row.name for row in study.portfolios if row.proxy and table == "pnl")}  # their own rows count
    found = [f for f in table_findings(study, table, series) if f.kind not in but and bears_on(f, study, used)]
    yield from found[:MOST_WARNINGS]
    if rest := len(found[MOST_WARNINGS:]):
        yield FurtherFindings(f"the data check lists {rest:,} more finding{'s' * (rest > 1)}", table, count=rest)


def _with_figures(grid: Grid, series: Sequence[str]) -> Flags:
    columns = [grid.column_index[name] for name in series if name in grid.column_index]
    filled: Flags = ~np.all(np.isnan(grid.values)[:, columns], axis=1)
    return filled


def _scan(line: Timeline, grid: Grid) -> _Scan:
    """Each step leaves out what an earlier one has explained, so that one cause gives one finding."""
    has_gaps, starts_idle = line.has_gaps, line.days is not None and bool((line.values[0] == 0).any())
    swapped = list(swapped_dates(line, grid.dates or ()))
    mistaken = list(as_findings(line, partly_in_percent(line))) if line.table in RETURN_TABLES and not swapped else []
    mistaken += mistaken_series(line, mistaken)
    coded, clean = codes(line, mistaken)
    if swapped:  # nothing that needs the rows' order can be judged
        return _Scan([*mistaken, *swapped, *coded], has_gaps)
    found, covered = [*mistaken, *shifted_series(line), *coded], None
    if line.table == "pnl":
        memory = memory_of(clean)
        mistaken, covered = list(cumulative_pnl(memory)), memory.days
        found += mistaken
    if line.days is not None:
        explained = {name for each in mistaken for name in each.series}
        wanted = np.array([name not in explained for name in line.columns])
        odd = odd_amounts if line.table in ("pnl", "usage") else odd_moves
        found += as_findings(clean, odd(clean, wanted))
        found += as_findings(clean, frozen_series(clean, wanted & (line.table != "usage")))
    return _Scan(found, has_gaps, starts_idle, covered)
