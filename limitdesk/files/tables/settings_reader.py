"""The `settings` table."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from limitdesk.files.schema import SETTINGS_HEADINGS, by_key
from limitdesk.files.sheets.sheet import Cell, Sheet, text_of
from limitdesk.files.text.names import Names, did_you_mean, key
from limitdesk.files.text.units import without_unit
from limitdesk.formats import Kind
from limitdesk.study import Settings
from limitdesk.study.fields import Field
from limitdesk.study.settings import SETTINGS
from limitdesk.study.study import Axis

from .headings import apply_percent, heading_key
from .layout import record_layout
from .notation import NUMERIC, Notation, Votes
from .titles import Stated, titles_of

# Settings of the input format that this version does not apply. An entry in SETTINGS takes precedence.
_REFUSED_UNLESS_DEFAULT = {
    "regulation": Field("regulation", Kind.CHOICE, "", choices={"none": "None"}, default="none"),
}
# These act only through one of the above, which is refused in its turn.
_WITHOUT_EFFECT = ("tier1", "tier2", "tier3", "market_multiplier")
_FIELDS = _REFUSED_UNLESS_DEFAULT | SETTINGS
_KNOWN = {key(name): name for name in _WITHOUT_EFFECT} | by_key(_FIELDS)


class SettingsReader:
    """This reader takes the `settings` table."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        layout = record_layout(sheet, {heading: heading for heading in SETTINGS_HEADINGS}, SETTINGS_HEADINGS[:2])
        columns = {heading: column for column, heading in layout.headings.items()}
        self._name_column, self._value_column = columns["setting"], columns["value"]
        typed = {row: sheet.name_at((row, self._name_column), "setting") for row in layout.body}
        self._names = {row: _KNOWN.get(heading_key(name), name) for row, name in typed.items() if name}
        for row, name in self._names.items():
            if "%" in typed[row] and name in _FIELDS and _FIELDS[name].kind in NUMERIC:
                apply_percent(sheet, "value", [(row, self._value_column)])
        sheet.refuse_repeats({(row, self._name_column): name for row, name in self._names.items()}, "setting")
        units = {
            name: without_unit(typed[row])[1] or layout.units.get(self._value_column)
            for row, name in self._names.items()
        }
        self.stated = Stated(
            titles_of(sheet, layout.header), {name: (self._value_column, u) for name, u in units.items()}
        )

    def votes(self) -> Votes:
        return Votes.count(self._cells(NUMERIC), self._cells([Kind.DATE]))

    def read(self, notation: Notation, names: Mapping[Axis, Names]) -> Settings:
        values: dict[str, Any] = {}
        for row, name in self._names.items():
            at = (row, self._value_column)
            value = notation.value(_FIELDS[name], at, name, "value") if name in _FIELDS else None
            if name in SETTINGS:
                values[name] = SETTINGS[name].default if value is None else value
            elif name in _FIELDS and value not in (None, _FIELDS[name].default):
                message = f"this version cannot apply {name} = {text_of(self.sheet.rows[row][self._value_column])}"
                self.sheet.error(f"{message}; remove the row to calculate without it", at, name, "value")
            elif name in _KNOWN.values():
                self.sheet.warn("is skipped: it has no effect in this version", at, name, "value")
            else:
                hint = did_you_mean(name, SETTINGS)
                self.sheet.error(f"is not a setting{hint}", (row, self._name_column), name, "setting")
        return Settings(**values)

    def _cells(self, kinds: Sequence[Kind]) -> Iterator[Cell]:
        rows = (row for row, name in self._names.items() if name in _FIELDS and _FIELDS[name].kind in kinds)
        return (self.sheet.rows[row][self._value_column] for row in rows)
