"""Writes a result folder as strides come, so that memory stays flat."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from ..stride import Stride, Turn
from .bouts import BOUT_COLUMNS, DAY_COLUMNS, Diary
from .columns import COLUMNS, extra_columns, stride_row
from .daily_life import WEEK_COLUMNS, daily_life, weeks
from .files import as_cells, open_text, plain, write_csv, write_json
from .groups import Group, group_strides, measure_columns, walking_s
from .known_speed import with_known_distances
from .result import BOUTS, DAYS, STRIDES, SUMMARY, TURNS, WEEKS, Result
from .source import SourceSummary
from .table import StrideTable

_TURN_COLUMNS = ("source", "start_s", "end_s", "duration_s", "angle_deg", "side")


class ResultWriter:
    """Starts strides.csv and turns.csv in `folder`. Each call is on disk when it returns.

    No file is held open, so a writer that is never closed leaks nothing. Use it from one thread.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._extras: list[str] = []
        folder.mkdir(parents=True, exist_ok=True)
        write_csv(folder / STRIDES, COLUMNS, [])
        write_csv(folder / TURNS, _TURN_COLUMNS, [])

    def add_strides(self, strides: Sequence[Stride]) -> None:
        """Append final strides that carry their source and condition."""
        if strides:
            self._widen(extra_columns(strides))
            self._append(STRIDES, (stride_row(stride, self._extras) for stride in strides))

    def add_table(self, table: StrideTable) -> None:
        """Append the strides of an earlier result."""
        self._widen([name for name in table.columns if name not in COLUMNS])
        self._append(STRIDES, table.rows((*COLUMNS, *self._extras)))

    def add_turns(self, source: str, turns: Sequence[Turn]) -> None:
        if turns:
            self._append(TURNS, (_turn_row(source, turn) for turn in turns))

    def close(
        self, sources: Sequence[SourceSummary], *, session: Mapping[str, Any] | None = None
    ) -> Result:
        """Write bouts.csv, days.csv, weeks.csv and summary.json, which stores `session` as is."""
        strides, sources = with_known_distances(self._folder / STRIDES, sources)
        sources = [
            replace(each, vertical_only=_is_vertical_only(each, strides)) for each in sources
        ]
        summary: dict[str, Any] = {
            "sources": [asdict(source) for source in sources],
            "conditions": [_describe(group) for group in group_strides(strides)],
            "session": plain(session or {}),
        }
        result = Result(
            folder=self._folder, strides=strides, sources=tuple(sources), session=summary["session"]
        )
        diaries = result.diaries()
        days = [diary.days() for diary in diaries]
        for name, header, tables in (
            (BOUTS, BOUT_COLUMNS, map(Diary.bouts, diaries)),
            (DAYS, DAY_COLUMNS, days),
            (WEEKS, WEEK_COLUMNS, map(weeks, days)),
        ):
            rows = (
                (source.name, *row)
                for source, table in zip(sources, tables, strict=True)
                for row in zip(*itemgetter(*header)(table), strict=True)
            )
            write_csv(self._folder / name, ("source", *header), rows)
        summary["daily_life"] = {diary.source.name: daily_life(diary) for diary in diaries}
        write_json(self._folder / SUMMARY, "summary", summary)
        return result

    def _append(self, name: str, rows: Iterable[Iterable[object]]) -> None:
        with open_text(self._folder / name, "a") as file:
            csv.writer(file).writerows(map(as_cells, rows))

    def _widen(self, extras: Sequence[str]) -> None:
        """Add columns that only some sources have; they are empty in the rows so far."""
        added = [name for name in extras if name not in self._extras]
        if not added:
            return
        path = self._folder / STRIDES
        partial = path.with_name(f".{STRIDES}.partial")
        with open_text(path) as old, open_text(partial, "w") as new:
            rows, writer = csv.reader(old), csv.writer(new)
            writer.writerow(next(rows) + added)
            writer.writerows(row + [""] * len(added) for row in rows)
        partial.replace(path)
        self._extras += added


def _is_vertical_only(source: SourceSummary, strides: StrideTable) -> bool:
    sways_mm = strides["amp_ml_mm"][strides["source"] == source.name]
    return source.sensor == "imu" and len(sways_mm) > 0 and bool(np.isnan(sways_mm).all())


def _turn_row(source: str, turn: Turn) -> tuple[object, ...]:
    side = "left" if turn.angle_deg > 0 else "right"
    return source, turn.start_s, turn.end_s, turn.end_s - turn.start_s, turn.angle_deg, side


def _describe(group: Group) -> dict[str, Any]:
    columns = measure_columns(group.strides)
    return {
        "name": group.condition,
        "source": group.source,
        "strides": len(group.strides),
        "steady_strides": len(group.steady),
        "bouts": len(group.strides.distinct("bout")),
        "walking_s": walking_s(group.strides),
        "means_over": "steady strides" if len(group.steady) else "all strides",
        "mean": {name: group.mean(name) for name in columns},
        "sd": {name: group.sd(name) for name in columns},
    }
