"""Draws the Windows icon from the SVG."""

import struct
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path

SIZES = (16, 20, 24, 32, 40, 48, 64, 256)  # what Explorer asks for at the usual scalings


def write(svg: Path, target: Path) -> None:
    draw, text = import_module("resvg_py").svg_to_bytes, svg.read_text(encoding="utf-8")
    target.write_bytes(pack({size: draw(text, width=size, height=size, skip_system_fonts=True) for size in SIZES}))


def pack(pictures: Mapping[int, bytes]) -> bytes:
    """An .ico file of square PNG pictures, given by their width."""
    directory, offset = struct.pack("<HHH", 0, 1, len(pictures)), 6 + 16 * len(pictures)
    for size, picture in pictures.items():
        directory += struct.pack("<BBxxHHII", size % 256, size % 256, 1, 32, len(picture), offset)
        offset += len(picture)
    return directory + b"".join(pictures.values())
