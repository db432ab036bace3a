"""A file's format, told by its content."""

import re
from enum import Enum

COMPOUND_FILE = b"\xd0\xcf\x11\xe0"  # an .xls workbook, or a newer one with a password
PACKAGE = b"PK\x03\x04"

_HEAD = 1 << 16  # web servers let stray output slip in before a download
_BARE_XLS = re.compile(rb"\x09[\x00\x02\x04\x08][\x04-\x14]\x00..[\x05\x10\x00][\x00\x01]", re.DOTALL)
_BINARY = re.compile(rb"[\x01-\x08\x0e-\x19]")
_WIDE_TEXT = (b"\xff\xfe", b"\xfe\xff", b"\x00\x00\xfe\xff")
_WEB_ARCHIVE = re.compile(rb"(?:[\w-]+:.*\n(?:[ \t].*\n)*+)*?content-type:\s*multipart/related")
_HTML = re.compile(rb"<(?:!doctype html|html|head|body|meta|style|table|div|frameset)[\s>]")


class Container(Enum):
    """A container is the kind of file that holds a table; its value is how messages call it."""

    PACKAGE = "a workbook"
    XLS = "an .xls workbook"
    XML = "an Excel 2003 XML workbook"
    HTML = "a web page"
    WEB_ARCHIVE = "a single-file web page"
    TEXT = "text"
    UNKNOWN = "no table"


def container_of(data: bytes) -> Container:
    head = data[:_HEAD]
    if _BARE_XLS.match(head) or COMPOUND_FILE in head.partition(PACKAGE)[0][:1024]:
        return Container.XLS
    if PACKAGE in head:
        return Container.PACKAGE
    start = head.replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").lower()
    if _WEB_ARCHIVE.match(start):
        return Container.WEB_ARCHIVE
    if start.startswith(b"<") and re.search(rb"<(?:\w+:)?workbook\s[^>]*office:spreadsheet", start):
        return Container.XML
    if (start.startswith(b"<") and _HTML.search(start)) or re.match(rb"[^\t;,]*?<table[^>]*>\s*<t[rhb]", start):
        return Container.HTML
    is_binary = not head.startswith(_WIDE_TEXT) and len(_BINARY.findall(head[:1024])) > 20
    return Container.UNKNOWN if is_binary or start.startswith((b"<?xml", b"%pdf-")) else Container.TEXT
