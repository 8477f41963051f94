"""CSV and JSON as every result file writes them."""

import csv
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from ...streamer.errors import GaitstreamError

FORMAT_VERSION = 1
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def as_text_cell(text: str) -> str:
    """The text, behind an apostrophe if a spreadsheet would run it as a formula."""
    return f"'{text}" if text.lstrip("' ").startswith(_FORMULA_STARTS) else text


def from_text_cell(cell: str) -> str:
    """The text that `as_text_cell` was given."""
    return cell[1:] if cell.startswith("'") and as_text_cell(cell[1:]) == cell else cell


def as_cell(value: object) -> str:
    """A CSV cell. What is not known is empty."""
    if isinstance(value, (float, np.floating)):
        # Six digits, but a time keeps its tenths of a millisecond after days of recording.
        if -100 < value < 100:
            return f"{value:.6g}"
        return f"{value:.4f}" if math.isfinite(value) else ""
    if isinstance(value, str):
        return as_text_cell(value)
    if isinstance(value, bool | np.bool_):
        return str(int(value))
    return "" if value is None else str(value)


def as_cells(row: Iterable[object]) -> list[str]:
    """`as_cell` of each, with a short way for the commonest."""
    return [f"{v:.6g}" if type(v) is float and -100 < v < 100 else as_cell(v) for v in row]


def open_text(path: Path, mode: str = "r") -> TextIO:
    """A CSV file as UTF-8. A file name that is not valid Unicode does not stop the writing."""
    if mode == "r":
        return path.open(encoding="utf-8-sig", newline="")
    return path.open("a" if mode == "a" else "w", encoding="utf-8", errors="replace", newline="")


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Write a table whose text stays text in a spreadsheet."""
    with open_text(path, "w") as file:
        writer = csv.writer(file)
        writer.writerow(map(as_cell, header))
        writer.writerows(map(as_cells, rows))


@cache
def program_version() -> str:
    from importlib.metadata import version

    return version("gaitstream")


def write_json(path: Path, kind: str, content: Mapping[str, Any]) -> None:
    """Write `content` under its kind and version, whole or not at all. NaN becomes null."""
    heading = {
        "format": f"gaitstream-{kind}",
        "format_version": FORMAT_VERSION,
        "gaitstream_version": program_version(),
    }
    text = json.dumps(plain({**heading, **content}), indent=1, allow_nan=False)
    partial = path.with_name(f".{path.name}.partial")
    partial.write_text(text + "\n", encoding="utf-8")
    partial.replace(path)


def read_json(path: Path, kind: str) -> dict[str, Any]:
    """Read what `write_json` wrote. Another kind of file, or a newer version, is refused."""
    try:
        content = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise damaged(path, str(error)) from error
    if not isinstance(content, dict) or content.get("format") != f"gaitstream-{kind}":
        raise GaitstreamError(
            f"{path} is not a gaitstream {kind}. Give a folder that gaitstream wrote."
        )
    version = content.get("format_version")
    if not isinstance(version, int):
        raise damaged(path, "no format_version")
    if version > FORMAT_VERSION:
        raise GaitstreamError(
            f"{path} has format version {version}, and this gaitstream reads up to "
            f"{FORMAT_VERSION}. Upgrade gaitstream."
        )
    return content


def damaged(path: Path, why: str) -> GaitstreamError:
    """The error for a result file that cannot be read back."""
    return GaitstreamError(f"{path} is damaged ({why}). Analyse its recording or session again.")


def plain(value: Any) -> Any:
    """The value in the types of strict JSON."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, Path) else value
