"""Dates that are swapped, shifted, missing or unevenly spaced."""

from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from limitdesk.arrays import Indices

from . import remedies
from .finding import Finding, likewise, remedy
from .timeline import LEAST_ROWS, Timeline

LONGEST_CLOSURE = 13  # days between two prices; the lunar new year closes some exchanges for almost as long
MOST_HOLES = 3  # more are one finding
SUNDAY, MONDAY, FRIDAY, SATURDAY = 0, 1, 5, 6  # an ordinal's remainder by 7
WINDOWED = ("prices", "returns", "pnl")  # the tables that the settings' window applies to


def swapped_dates(line: Timeline, dates: Sequence[date]) -> Iterator[Finding]:
    """A spreadsheet that expects the other order turns the days up to 12 round. `dates` are in the file's order."""
    if len(dates) < LEAST_ROWS:
        return
    turned = [date(day.year, day.day, day.month) if day.day <= 12 else day for day in dates]
    given, meant = (_irregularities(np.array([day.toordinal() for day in days])) for days in (dates, turned))
    meant[0] *= given[0] > 0  # rows that were sorted afterwards tell nothing by their order
    if given.sum() >= 3 and (meant <= given).all() and 5 * meant.sum() <= given.sum():
        moves = {str(old): str(new) for old, new in zip(dates, turned, strict=True) if old != new}
        first = next(iter(moves))
        message = (
            f"day and month may be swapped in {len(moves):,} dates with a day up to 12: "
            f"read as {moves[first]} and so on, the dates are far more regular"
        )
        offer = remedy("Swap day and month back", remedies.redate, table=line.table, series=line.columns, dates=moves)
        yield Finding(message, line.table, first, kind="swapped", remedies=(offer,))


def _irregularities(days: Indices) -> Indices:
    """Steps against the file's order, holes, and days on a weekend where there are too few for a market's habit."""
    steps, gaps = np.diff(days), np.diff(np.sort(days))
    weekdays = np.bincount(days % 7, minlength=7)
    closed = np.sort(weekdays)[:2].sum() if np.median(gaps) <= 4 else 0
    holes = (gaps > _longest_gap(float(np.median(gaps)))).sum()
    return np.array([min((steps > 0).sum(), (steps < 0).sum()), holes, closed])


def shifted_series(line: Timeline) -> Iterator[Finding]:
    """Midnight east of Greenwich is the day before in UTC, so Monday to Friday becomes Sunday to Thursday."""
    if line.days is None or len(line.days) < LEAST_ROWS or np.median(np.diff(line.days)) > 1:
        return
    for step, stray, lacking in ((1, SUNDAY, FRIDAY), (-1, SATURDAY, MONDAY)):
        if (line.days % 7 == stray).sum() < 2:
            continue
        weeks = line.days // 7 - line.days[0] // 7
        has = np.zeros((7, weeks[-1] + 1, len(line.columns)), dtype=bool)  # by weekday, week and series
        has[line.days % 7, weeks] = ~np.isnan(line.values)
        strays, odd = has[stray].sum(axis=0), has[stray] & ~has[lacking] & ~has[6 - stray]
        shifted = (odd.sum(axis=0) >= 2) & (odd.sum(axis=0) >= 0.9 * strays) & (has[2:5].sum(axis=(0, 1)) > strays)
        if not (names := line.names(shifted)):
            continue
        # Summer time may shift only part of the year. A week with a holiday goes with the last one that tells.
        early, regular = odd[:, shifted].any(axis=1), has[lacking][:, shifted].any(axis=1)
        telling = np.flatnonzero(early | regular)
        moved = early[telling[np.maximum(np.searchsorted(telling, weeks, side="right") - 1, 0)]]
        moved &= has[line.days % 7, weeks][:, shifted].any(axis=1)
        moves = {str(date.fromordinal(day)): str(date.fromordinal(day + step)) for day in line.days[moved].tolist()}
        first = line.rows[int(np.argmax(moved & (line.days % 7 == stray)))]
        seen, way = ("Sunday and no Friday", "later") if step > 0 else ("Saturday and no Monday", "earlier")
        message = (
            f"has weeks with a {seen}{likewise(names)}: time stamps in another zone, such as UTC, may have shifted "
            f"it by a day{', unless its market trades on Sundays' * (step > 0)}"
        )
        offer = remedy(f"Move those weeks a day {way}", remedies.redate, table=line.table, series=names, dates=moves)
        yield Finding(message, line.table, first, names[0], kind="shifted", series=names, remedies=(offer,))


def uneven_dates(table: str, days: Indices) -> Iterator[Finding]:
    """`days` are the ordinals, in order, on which any of the series in use has a figure."""
    if len(gaps := np.diff(days)) < 5:
        return
    usual = float(np.median(sliding_window_view(gaps, min(9, len(gaps))), axis=1).min())
    wide, mixed = gaps >= max(5, 2.5 * usual), np.zeros(len(gaps), dtype=bool)
    for start in np.flatnonzero(sliding_window_view(wide, 4).all(axis=1)):
        mixed[start : start + 4] = True
    if mixed.any():
        first, last = np.flatnonzero(mixed)[[0, -1]]
        message = (
            f"the spacing is mixed: dates lie about {np.median(gaps[mixed]):.0f} days apart between "
            f"{_day(days[first])} and {_day(days[last + 1])} and {np.median(gaps[~mixed]):.0f} elsewhere, "
            "but every row counts as one period"
        )
        yield _gap_finding("spacing", message, table, days, first, last)
    holes = np.flatnonzero(~mixed & (gaps > _longest_gap(usual)))
    effect = "; the move across counts as that of one period" * (table == "prices")
    for group in [holes] if len(holes) > MOST_HOLES else holes[:, None]:
        widest = group[gaps[group].argmax()]
        others = f", the longest of {len(group):,} holes" * (len(group) > 1)
        message = (
            f"dates may be missing between {_day(days[widest])} and {_day(days[widest + 1])}, "
            f"which lie {gaps[widest]:,} days apart{others}{effect}"
        )
        yield _gap_finding("hole", message, table, days, group[0], group[-1])


def _gap_finding(kind: str, message: str, table: str, days: Indices, first: int, last: int) -> Finding:
    """About the gaps from `first` to `last`. The return across a gap in prices bears the date on its far side."""
    is_prices, offers = table == "prices", []
    if table in WINDOWED and len(days) - last > LEAST_ROWS:
        start = _day(days[last + 1 + is_prices])
        offers.append(remedy(f"Start the window on {start}", remedies.start_window, first=start))
    elif table in WINDOWED and first >= LEAST_ROWS:
        end = {"window_until": date.fromordinal(days[first])}
        offers.append(remedy(f"End the window on {_day(days[first])}", remedies.set_settings, values=end))
    span = _day(days[first] + 1), _day(days[last + 1] - (not is_prices))
    return Finding(message, table, _day(days[first + 1]), kind=kind, span=span, remedies=tuple(offers))


def _longest_gap(usual: float) -> int:
    return LONGEST_CLOSURE if usual <= 4 else max(LONGEST_CLOSURE + 2, int(1.6 * usual))


def _day(ordinal: int) -> str:
    return str(date.fromordinal(ordinal))
