"""A web page as a workbook: alone, with Excel's side folder of sheets, or with these in a single file."""

import email
import html
import re
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from urllib.parse import unquote

from limitdesk.faults import Fault, InputError
from limitdesk.files.sheets.scan import Tab
from limitdesk.files.size_limits import file_bytes

from .html_tables import html_tables

_SHEET = re.compile(r"<x:Name>([^<]*)</x:Name>\s*<x:WorksheetSource\s+HRef=[\"']([^\"']*)", re.IGNORECASE)
_FRAME = re.compile(r"<frame\s[^>]*?src=[\"']?(?![^\"'>]*tabstrip)([^\"'>]+)", re.IGNORECASE)


def open_web_page(data: bytes, path: Path, decode: Callable[[bytes], str]) -> dict[str, Tab]:
    def beside(link: PurePosixPath) -> str:
        # Only a file in a folder next to the page, so that a page cannot lead to any other, or onto the network.
        is_near = len(link.parts) == 2 and not re.search(r"^/|^\.\./|[:\\\0]", str(link))
        if is_near and (file := path.parent / link).is_file():
            return decode(file_bytes(file))
        message = (
            f"{path.name} is only the frame of a web page: its cells lie in '{link}', which is not beside it; "
            "copy that folder too, or save the original as .xlsx"
        )
        raise InputError([Fault(message)])

    return _tabs(decode(data), path, beside)


def open_web_archive(data: bytes, path: Path, decode: Callable[[bytes, str | None], str]) -> dict[str, Tab]:
    archive, pages = email.message_from_bytes(data.lstrip(b"\xef\xbb\xbf \t\r\n")), dict[str, str]()
    for part in archive.walk():
        if part.get_content_type() == "text/html" and isinstance(content := part.get_payload(decode=True), bytes):
            name = _link(part.get("Content-Location") or f"cid:{part.get('Content-ID', '').strip('<>')}").name
            pages.setdefault(name, decode(content, part.get_content_charset()))
    return _tabs(next(iter(pages.values())), path, lambda link: pages[link.name])


def _tabs(page: str, path: Path, linked: Callable[[PurePosixPath], str]) -> dict[str, Tab]:
    is_1904 = "<x:Date1904" in page
    tables = html_tables(page, path.name, is_1904)
    if len(tables) == 1:
        return {path.stem: tables[0][1]}
    for name, link in [] if tables else _SHEET.findall(page) or [("", link) for link in _FRAME.findall(page)]:
        found = html_tables(linked(_link(link)), path.name, is_1904)
        tables += [(html.unescape(name) or heading, tab) for heading, tab in found]
    tabs: dict[str, Tab] = {}
    for number, (name, tab) in enumerate(tables, 1):
        name = name or f"Table {number}"
        while name in tabs:
            name = f"{name} ({number})"
        tabs[name] = tab
    return tabs


def _link(text: str) -> PurePosixPath:
    return PurePosixPath(unquote(html.unescape(text.strip())).replace("\\", "/"))
