"""The little of CSS that bears on the meaning of a table's cell."""

import re
from typing import NamedTuple

from limitdesk.files.sheets.scan import SPACES_PER_LEVEL, spaces_in

_RULE = re.compile(r"([^{}]*+)(?:\{([^{}]*+)\}|[{}]|\Z)")
_DECLARATION = re.compile(r"""(?<![\w-])([\w-]++)\s*:\s*((?:"(?:\\.|[^"\\])*+"|'(?:\\.|[^'\\])*+'|\\.|[^;])*+)""")
_ESCAPE = re.compile(r"\\(?:([0-9A-Fa-f]{4})|(.))")  # Excel writes four digits


class CssStyle(NamedTuple):
    """A CSS style is what a page says of a cell's number format, indent and span."""

    number_format: str
    indent: int  # in spaces
    overflows: bool


class StyleSheet:
    """A style sheet holds a page's rules for classes."""

    def __init__(self) -> None:
        self._classes: dict[str, str] = {}
        self._found: dict[tuple[str, str], CssStyle] = {}

    def add(self, css: str) -> None:
        for selectors, rule in _RULE.findall(css):
            for name in re.findall(r"\.([\w-]+)\s*(?:,|$)", selectors):
                self._classes[name] = f"{self._classes.get(name, '')};{rule}"

    def of(self, classes: str, own: str) -> CssStyle:
        if (classes, own) not in self._found:
            css = ";".join([*(self._classes.get(name, "") for name in classes.split()), own])
            self._found[classes, own] = _style({name.lower(): text.strip() for name, text in _DECLARATION.findall(css)})
        return self._found[classes, own]


def _style(css: dict[str, str]) -> CssStyle:
    code = re.sub(r"""^(["'])(.*)\1$""", r"\2", css.get("mso-number-format", ""))
    code = _ESCAPE.sub(lambda found: found[2] or chr(int(found[1], 16)), code)
    indent = sum(spaces_in(css.get(name, "")) for name in ("padding-left", "text-indent"))
    if (levels := css.get("mso-char-indent-count", "")).isdecimal():
        indent = SPACES_PER_LEVEL * int(levels)
    return CssStyle(code, 0 if css.get("text-align") == "right" else indent, "colspan" in css.get("mso-ignore", ""))
