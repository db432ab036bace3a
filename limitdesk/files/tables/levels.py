"""A hierarchy given as level columns (Division, Desk, Book), as paths or by indents, not by a column of parents."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from limitdesk.files.schema import ROW_LABELS, by_key
from limitdesk.files.sheets.sheet import Sheet, address, text_of
from limitdesk.files.size_limits import MOST_LEVELS
from limitdesk.files.text.names import Names, key
from limitdesk.formats import Kind
from limitdesk.study import Portfolio
from limitdesk.study.editing.edits import unused_name
from limitdesk.study.fields import Field
from limitdesk.study.portfolio import COLUMNS
from limitdesk.study.study import Axis

from . import totals
from .layout import best_header, filled_rows
from .notation import Notation
from .record_reader import RowReader
from .shapes.pivots import depths

_LEVELS = {  # from the top down, each with its other headings
    "path": ("hierarchy", "pfad", "chemin"),
    **{f"level {n}": (f"l{n}", f"ebene{n}", f"niveau{n}") for n in range(MOST_LEVELS)},
    "bank": ("firm", "entity"),
    "division": ("bereich",),
    "business line": ("businessunit", "businessarea"),
    "department": ("abteilung",),
    "desk": (),
    "portfolio": ("portefeuille", *ROW_LABELS),
    "book": ("buch",),
}
LEVEL_HEADINGS = {word: level for level, others in _LEVELS.items() for word in (key(level), *others)}
_SEPARATORS = ("->", ">", "\\", "|", "::", "/")  # the slash comes last, since it also occurs in names

_Chain = tuple[str, ...]


def levels_reader(sheet: Sheet) -> "LevelsReader | None":
    """None for a table with a column of parents, or with no levels, paths or indents."""
    if sheet.table != "portfolios":
        return None
    header, found = best_header(sheet, {*LEVEL_HEADINGS, *by_key(COLUMNS), "parent"})
    levels = [level for level in _LEVELS if any(LEVEL_HEADINGS.get(word) == level for word in found)]
    if "parent" in found:
        return None
    if len(levels) > 1 or "path" in levels:
        return LevelsReader(sheet, levels)
    names = (at for at, cell in enumerate(sheet.rows[header]) if LEVEL_HEADINGS.get(key(text_of(cell))))
    body = [row for row in filled_rows(sheet) if row > header]
    outline = next((depths(sheet, body, column) for column in names), None)
    return LevelsReader(sheet, levels, outline) if outline else None


class LevelsReader(RowReader):
    """This reader takes a hierarchy from level columns or paths. A row's figures belong to the last name in it."""

    def __init__(self, sheet: Sheet, levels: list[str], outline: Mapping[int, int] | None = None) -> None:
        """An outline gives the depth of each row, where one column holds all levels."""
        self._levels, self._outline = levels, outline
        fields = {level: Field(level, Kind.TEXT, "", name=level) for level in reversed(levels)} | COLUMNS
        super().__init__(sheet, fields, (), by_key(COLUMNS) | LEVEL_HEADINGS)

    def read(self, notation: Notation, names: Mapping[Axis, Names]) -> tuple[Portfolio, ...]:
        figures = dict(self._rows(notation, Names()))
        levels = {row: [values.pop(level, "") for level in self._levels] for row, values in figures.items()}
        chains = dict(self._chains(_nested(levels, self._outline) if self._outline else levels, names[Axis.BOOK]))
        parents = {name for chain in chains.values() for name in _collapsed(chain)[:-1]}
        found: dict[str, Portfolio] = {}
        described: dict[str, int] = {}
        for row, chain in chains.items():
            name, at = chain[-1], self._place(row)
            if name not in parents and len(chains) > 1 and _is_subtotal(name, parents):
                self.sheet.warn(totals.LEFT_OUT, at, name)
                continue
            if chain[-2:] == (name, name) and name in parents:
                self.sheet.error("names both a book and its parent; rename one", at, name, self._levels[-1])
            if not self._add(found, _collapsed(chain), row):
                continue
            if described.setdefault(name, row) != row:
                first = address(self._place(described[name]))
                self.sheet.error(f"appears twice, first in {first}", at, name, self._levels[-1])
            found[name] = replace(found[name], **figures[row])
        portfolios = self._under_one_top(found)
        names[Axis.BOOK].add(portfolio.name for portfolio in portfolios)
        return portfolios

    def _chains(self, rows: dict[int, list[str]], spellings: Names) -> Iterator[tuple[int, _Chain]]:
        has_paths = self._levels[0] == "path"
        separator = next(
            (mark for mark in _SEPARATORS if has_paths and any(mark in cells[0] for cells in rows.values())), "/"
        )
        warned = False
        above: list[str] = []
        for row, cells in rows.items():
            start = next((place for place, cell in enumerate(cells) if cell), None)
            if start is not None and any(above[:start]):
                cells[:start] = above[:start]
                if not warned:
                    message = "blank levels before a name are taken from the row above, as in a pivot table"
                    self.sheet.warn(message, (row, self._columns[self._levels[0]]), cells[start], self._levels[0])
                    warned = True
            above = cells
            parts = [*cells[0].split(separator), *cells[1:]] if has_paths else cells
            chain = [name for part in parts if (name := part.strip()) and name.lower() not in totals.PIVOT_BLANKS]
            for place, name in enumerate(chain):
                chain[place] = spellings.match(name)
                spellings.add(chain[place : place + 1])
            if chain:
                yield row, tuple(chain)
            else:
                self.sheet.error("names no portfolio", self._place(row), column=self._levels[-1])

    def _add(self, found: dict[str, Portfolio], chain: _Chain, row: int) -> bool:
        for parent, name in zip((None, *chain), chain, strict=False):
            if (known := found.setdefault(name, Portfolio(name, parent)).parent) != parent:
                one, other = (f"under '{each}'" if each else "at the top" for each in (known, parent))
                message = f"stands {one} and {other}; give each portfolio a name of its own"
                self.sheet.error(message, self._place(row), name, self._levels[-1])
                return False
        return True

    def _under_one_top(self, found: dict[str, Portfolio]) -> tuple[Portfolio, ...]:
        if sum(portfolio.parent is None for portfolio in found.values()) < 2:
            return tuple(found.values())
        top = unused_name("Total", found)
        self.sheet.warn("is added as the top, since the first level has several names", self._place(self._body[0]), top)
        return Portfolio(top), *(replace(each, parent=each.parent or top) for each in found.values())

    def _place(self, row: int) -> tuple[int, int]:
        """The cell of the row's last name."""
        columns = [self._columns[level] for level in reversed(self._levels)]
        return row, next((column for column in columns if text_of(self.sheet.rows[row][column])), columns[0])


def _nested(rows: dict[int, list[str]], outline: Mapping[int, int]) -> dict[int, list[str]]:
    """Each name after those of the less deep rows above it."""
    nested, open_levels = {}, dict[int, str]()
    for row, (name,) in rows.items():
        open_levels = {depth: each for depth, each in open_levels.items() if depth < outline[row]} | {
            outline[row]: name
        }
        nested[row] = list(open_levels.values()) if name else []
    return nested


def _collapsed(chain: _Chain) -> _Chain:
    """A short branch may repeat its name to fill the levels."""
    return tuple(name for above, name in zip((None, *chain), chain, strict=False) if name != above)


def _is_subtotal(name: str, parents: set[str]) -> bool:
    """'Total', or 'Rates total' as a pivot table writes it."""
    (head, _, last), (first, _, tail) = name.rpartition(" "), name.partition(" ")
    return (
        totals.is_total(name)
        or (head in parents and totals.is_total(last))
        or (tail in parents and totals.is_total(first))
    )
