"""The last step of every analysis, live or offline: the comparison and the report."""

from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from typing import Any

from ..results.files import write_json
from ..results.result import COMPARISON, Result


def import_report() -> None:
    """It takes seconds, which a caller may spend while it waits for something else."""
    import_module("..report.write", __package__)


def finish(result: Result, *, comparison: Mapping[str, Any] | None = None) -> Result:
    """Write report.html, and with two or more conditions comparison.json.

    `comparison` is the content of that file, if the caller has made it with options of its own.
    """
    from ..report.write import write_report  # Matplotlib is slow to import.

    if comparison is None and len(result.conditions) > 1:
        from ..stats.conditions import compare_conditions

        sources = [replace(each, session=each.session or result.session) for each in result.sources]
        comparison = compare_conditions(result.strides, sources)
    if comparison is not None:
        write_json(result.folder / COMPARISON, "comparison", comparison)
        result = replace(result, comparison=dict(comparison))
    write_report(result)
    return result
