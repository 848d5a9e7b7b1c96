"""A result folder as a table."""

import json
import os
from pathlib import Path
from typing import Any, Union

from ._library import BadInput

NEWEST_FORMAT = 1


def _flattened(entry: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    row: dict[str, Any] = {}
    for key, value in entry.items():
        row.update(_flattened(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value})
    return row


def load_results(folder: Union[str, "os.PathLike[str]"], table: str = "results") -> list[dict[str, Any]]:
    """The rows of "results", "pairs" or another list, for pandas.DataFrame. A dot joins nested keys."""
    path = Path(folder) / "results.json" if Path(folder).is_dir() else Path(folder)
    document = json.loads(path.read_text(encoding="utf-8-sig"))
    if not isinstance(document, dict) or document.get("format") != NEWEST_FORMAT:
        raise BadInput(f"{path} is no result file of format {NEWEST_FORMAT}")
    if not isinstance(document.get(table), list):
        raise BadInput(f"{path} has no table {table!r}")
    return [_flattened(entry) for entry in document[table]]
