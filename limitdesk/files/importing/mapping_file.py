"""Column mappings as a small file, for a colleague or a monthly script."""

import json
from dataclasses import asdict
from pathlib import Path

from limitdesk.faults import Fault, InputError
from limitdesk.files.atomic import write_atomically
from limitdesk.files.size_limits import file_bytes
from limitdesk.files.sources import cannot_read

from .mapping import TRADE, VECTOR, ColumnMapping, from_entry

SUFFIX = ".json"
FORMAT = "limitdesk mappings"
VERSION = 2

_KEYS_OF_VERSION_1 = {"table", "sheet", "roles", "decimal_mark", "date_order", "encoding"}


def read_mappings(path: Path) -> list[ColumnMapping]:
    """The mappings in a file, the newest first. Raises InputError."""
    try:
        content = json.loads(file_bytes(path))
        if content["format"] != FORMAT:
            raise TypeError
        if content["version"] > VERSION:
            raise InputError(
                [Fault(f"{path.name} comes from a newer version of LimitDesk; update LimitDesk to use it")]
            )
        return [from_entry(entry) for entry in content["mappings"]]
    except OSError as error:
        raise InputError([cannot_read(path, error)]) from error
    except ValueError as error:
        raise InputError([Fault(f"{path.name} is not a valid file of mappings: {error}")]) from error
    except (KeyError, TypeError, RecursionError) as error:
        raise InputError([Fault(f"{path.name} is not a file of LimitDesk mappings")]) from error


def add_mapping(new: ColumnMapping, path: Path) -> None:
    """The file keeps its mappings for other layouts; a file that holds anything else is refused."""
    new.check()
    others = [old for old in (read_mappings(path) if path.exists() else ()) if not new.supersedes(old)]
    entries = [
        {name: value for name, value in asdict(each).items() if value or name == "sheet"} for each in (new, *others)
    ]
    is_plain = all(
        entry.keys() <= _KEYS_OF_VERSION_1 and not {TRADE, VECTOR} & {*entry["roles"].values()} for entry in entries
    )
    version = 1 if is_plain else VERSION  # so that a colleague's older version reads what it can
    text = json.dumps({"format": FORMAT, "version": version, "mappings": entries}, indent=2, ensure_ascii=False)
    write_atomically(path, f"{text}\n".encode("utf-8", "backslashreplace"))
