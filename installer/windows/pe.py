"""The little that the build reads from the headers of Windows programs and libraries."""

import struct
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from ..messages import SetupError

SUFFIXES = (".dll", ".exe", ".pyd")
_IMPORTS, _CERTIFICATES = 1, 4  # places in the table of data directories
_CONSOLE = 3


class Image:
    def __init__(self, path: Path) -> None:
        self._data = path.read_bytes()
        header = int.from_bytes(self._data[60:64], "little")
        if self._data[:2] != b"MZ" or self._data[header : header + 4] != b"PE\0\0":
            raise SetupError(f"{path} is not a Windows program or library.")
        machine, sections, optional_size = self._read("HH12xH", header + 4)
        optional = header + 24
        self._wide = self._read("H", optional) == (0x20B,)
        self._directories = optional + (112 if self._wide else 96)
        self._sections = [self._read("12xIII", optional + optional_size + 40 * place) for place in range(sections)]
        self.is_x64 = machine == 0x8664
        self.linker = self._read("BB", optional + 2)
        self.has_console = self._read("H", optional + 68) == (_CONSOLE,)
        self.is_signed = self._directory(_CERTIFICATES) != 0

    def imports(self) -> dict[str, list[str]]:
        """The libraries that it cannot load without, in lower case, and the functions that it names in each."""
        found: dict[str, list[str]] = {}
        if table := self._directory(_IMPORTS):
            for entry in count(self._offset(table), 20):
                lookup, library, addresses = self._read("I8xII", entry)
                if not library:
                    break
                found.setdefault(self._text(library).lower(), []).extend(self._functions(lookup or addresses))
        return found

    def _functions(self, table: int) -> Iterator[str]:
        form, size = ("q", 8) if self._wide else ("i", 4)
        for entry in count(self._offset(table), size):
            (address,) = self._read(form, entry)
            if address == 0:
                return
            if address > 0:  # the top bit marks an import by number
                yield self._text(address + 2)

    def _directory(self, place: int) -> int:
        return self._read("I", self._directories + 8 * place)[0]

    def _offset(self, address: int) -> int:
        return next(address - start + offset for start, size, offset in self._sections if 0 <= address - start < size)

    def _text(self, address: int) -> str:
        start = self._offset(address)
        return self._data[start : self._data.index(0, start)].decode("ascii")

    def _read(self, form: str, offset: int) -> tuple[int, ...]:
        return struct.unpack_from("<" + form, self._data, offset)


def binaries(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.suffix.lower() in SUFFIXES and path.is_file())
