"""Results as pandas tables. pandas is slow to load, so it is imported only when one is asked for."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


def frame_of(records: Mapping[Any, Mapping[str, Any]], *index: str) -> "pd.DataFrame":
    """A row for each record. A nested figure gets a column such as `var.component`, and an undefined one is NaN."""
    import pandas as pd

    rows = [_flat(record) for record in records.values()]
    labels = pd.Index(list(records), tupleize_cols=len(index) > 1).set_names(index)
    frame = pd.DataFrame(rows, labels)
    return frame.astype(dict.fromkeys(frame.columns[frame.isna().all()], float))


def _flat(record: Mapping[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in record.items():
        nested = isinstance(value, Mapping)
        flat |= {f"{key}.{inner}": each for inner, each in _flat(value).items()} if nested else {key: value}
    return flat
