"""The summaries of a long recording: bouts.csv and days.csv."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import nan
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...streamer.types import Floats
from ..measures import measures_for
from ..stride import Turn
from .calendar import HOUR_S, Calendar
from .source import SourceSummary
from .table import StrideTable

Columns = dict[str, NDArray[Any]]
Bins = NDArray[np.intp]

_LONG_FROM_S = 6 * HOUR_S
WAKING_HOURS = (7, 22)
# Mobilise-D's classes of walking bouts, by the prefix of their columns: longer than, and up to (s).
BOUT_CLASSES_S = {
    "wb_all": (0, np.inf),
    "wb_10_30": (10, 30),
    "wb_30": (30, np.inf),
    "wb_60": (60, np.inf),
}
CLASS_COUNTS = ("bouts", "steps", "walking_s", "steady_strides")
CLASS_PACE = ("cadence_steps_min", "speed_m_s", "length_m")
CLASS_SYMMETRY = ("s_vl", "s_ml", "limp_mm")
NOT_WALKING = ("stairs", "running", "other")

_MEANS = tuple(measures_for("bouts"))
# Programs may count on the places of the columns, so later ones come after all of these.
_FIRST_TOTALS = (
    *("strides", "steady_strides", "walking_s", "turns", "s_vl", "s_ml", "s_ap"),
    *("amp_vl_mm", "amp_ml_mm", "amp_ap_mm", "cadence_steps_min", "speed_m_s"),
)
_TOTALS = tuple(
    dict.fromkeys((*_FIRST_TOTALS, *_MEANS, "steps", *(f"{name}_s" for name in NOT_WALKING)))
)
CLASS_COLUMNS = tuple(
    f"{kind}_{name}"
    for kind in BOUT_CLASSES_S
    for name in (*CLASS_COUNTS, *CLASS_PACE, *CLASS_SYMMETRY)
)
BOUT_COLUMNS = ("bout", "start_s", "end_s", "started_at", *_TOTALS)
DAY_COLUMNS = (
    *("day", "date", "recorded_s", "bouts", "longest_bout_s", *_TOTALS),
    *("worn_s", "worn_waking_s", "valid", *CLASS_COLUMNS),
)


@dataclass(frozen=True)
class Diary:
    """One source's walking against the clock."""

    source: SourceSummary
    strides: StrideTable
    turns: Sequence[Turn]

    @cached_property
    def calendar(self) -> Calendar:
        return Calendar(self.source)

    @property
    def first_sample_s(self) -> float:
        """The first sample's time from the start of the first day."""
        return -float(self.calendar.day_edges_s[0])

    @property
    def day_count(self) -> int:
        return self.calendar.day_count

    @property
    def is_long(self) -> bool:
        """Whether the recording is better told by day."""
        return self.source.duration_s >= _LONG_FROM_S

    @property
    def valid_day_h(self) -> float:
        return self.source.settings.get("valid_day_h", 12.0)

    @cached_property
    def walking(self) -> NDArray[np.bool_]:
        """Which strides are level walking. Those of a result without activities all are."""
        activity = self.strides["activity"]
        return (activity == "walking") | (activity == "")

    def bouts(self) -> Columns:
        """A row for each bout. A turn counts for a bout if its middle lies inside."""
        return dict(self._bouts)

    @cached_property
    def bout_of_stride(self) -> Bins:
        """Each stride's row in `bouts`."""
        return np.unique(self.strides["bout"], return_inverse=True)[1]

    @cached_property
    def bout_lengths_s(self) -> Floats:
        """How long each bout was walked, with its stairs and pauses; 0 if it has no walking."""
        bouts = self._bouts
        lengths_s = bouts["end_s"] - bouts["start_s"] - bouts["running_s"] - bouts["other_s"]
        return np.where(bouts["steps"] > 0, lengths_s, 0.0)

    def days(self) -> Columns:
        """A row for each day, with or without walking. A bout counts for the day it starts on."""
        return dict(self._days)

    @cached_property
    def _days(self) -> Columns:
        calendar, count = self.calendar, self.day_count
        bout_days = calendar.hour_of(self._bouts["start_s"]) // 24
        walked = self.bout_lengths_s > 0
        longest_s = np.full(count, nan)
        np.fmax.at(longest_s, bout_days[walked], self.bout_lengths_s[walked])
        worn_s = np.diff(calendar.worn_s(calendar.hour_edges_s)).reshape(count, 24).round(3)
        # Without a date there is no telling night from day, so every hour counts.
        waking_s = worn_s[:, slice(*WAKING_HOURS) if calendar.dated else slice(None)].sum(axis=1)
        is_valid = (waking_s > 0) & (waking_s >= self.valid_day_h * HOUR_S)
        return {
            "day": np.arange(1, count + 1),
            "date": np.array(calendar.dates(), object),
            "recorded_s": np.diff(calendar.recorded_s(calendar.day_edges_s)),
            "bouts": np.bincount(bout_days[walked], minlength=count),
            "longest_bout_s": longest_s,
            "turns": np.bincount(calendar.hour_of(self._turn_middles_s) // 24, minlength=count),
            **self._totals(calendar.hour_of(self.strides["start_s"]) // 24, count),
            "worn_s": worn_s.sum(axis=1),
            "worn_waking_s": waking_s,
            "valid": np.where(np.isnan(waking_s), nan, is_valid),
            **self._by_class(bout_days, count),
        }

    @cached_property
    def _bouts(self) -> Columns:
        numbers, firsts = np.unique(self.strides["bout"], return_index=True)
        starts_s, ends_s = self.strides["start_s"][firsts], np.zeros(len(numbers))
        np.maximum.at(ends_s, self.bout_of_stride, self.strides["end_s"])
        middles_s = self._turn_middles_s
        return {
            "bout": numbers,
            "start_s": starts_s,
            "end_s": ends_s,
            "started_at": np.array([self.calendar.iso(start_s) for start_s in starts_s], object),
            "turns": np.searchsorted(middles_s, ends_s) - np.searchsorted(middles_s, starts_s),
            **self._totals(self.bout_of_stride, len(numbers)),
        }

    @cached_property
    def _turn_middles_s(self) -> Floats:
        return np.sort([(turn.start_s + turn.end_s) / 2 for turn in self.turns])

    def _totals(self, bins: Bins, count: int) -> Columns:
        """Counts and times over all strides in each bin, and means over its steady ones."""
        strides, steady = self.strides, self.strides["steady"]
        lengths_s, activity = strides["end_s"] - strides["start_s"], strides["activity"]
        kinds = {"walking": self.walking} | {name: activity == name for name in NOT_WALKING}
        return {
            "strides": np.bincount(bins, minlength=count),
            "steady_strides": np.bincount(bins[steady], minlength=count),
            "steps": 2 * np.bincount(bins[self.walking], minlength=count),
            **{
                f"{name}_s": np.bincount(bins, lengths_s * own, count)
                for name, own in kinds.items()
            },
            **{name: binned_means(strides[name], bins, count, steady) for name in _MEANS},
        }

    def _by_class(self, bout_days: Bins, count: int) -> Columns:
        """Pace is the mean of the bouts' own means, as in Mobilise-D. Symmetry scatters too much
        for that, and is the mean of all their steady strides."""
        strides, bouts, rows = self.strides, self._bouts, self.bout_of_stride
        totals = bouts | {"bouts": np.ones(len(bout_days))}
        pace = {
            name: binned_means(strides[name], rows, len(bout_days), self.walking)
            for name in CLASS_PACE
        }
        columns: Columns = {}
        for kind, (above_s, most_s) in BOUT_CLASSES_S.items():
            own = (self.bout_lengths_s > above_s) & (self.bout_lengths_s <= most_s)
            for name in CLASS_COUNTS:
                sums = np.bincount(bout_days, totals[name] * own, count)
                columns[f"{kind}_{name}"] = sums if name == "walking_s" else sums.astype(int)
            for name in CLASS_PACE:
                columns[f"{kind}_{name}"] = binned_means(pace[name], bout_days, count, own)
            used = own[rows] & strides["steady"]
            for name in CLASS_SYMMETRY:
                columns[f"{kind}_{name}"] = binned_means(
                    strides[name], bout_days[rows], count, used
                )
        return columns


def binned_means(values: Floats, bins: Bins, count: int, used: NDArray[np.bool_]) -> Floats:
    """The mean of the known, `used` values in each of `count` bins; NaN where there is none."""
    used = used & np.isfinite(values)
    sums, sizes = np.bincount(bins[used], values[used], count), np.bincount(bins[used], None, count)
    return np.divide(sums, sizes, out=np.full(count, nan), where=sizes > 0)
