"""A source's time against the clock on the wall: days, hours, and how much of each was worn."""

from datetime import UTC, datetime, time, timedelta
from functools import cached_property
from math import ceil, nan

import numpy as np
from numpy.typing import NDArray

from ...streamer.types import Floats
from .source import SourceSummary

HOUR_S = 3600
DAY_S = 24 * HOUR_S
# How nearly a gap must match the hour that daylight saving skips, to be that hour.
_SKIP_MATCH_S = 5.0


class Calendar:
    """Days run from local midnight, or from the first sample if the source has no date.

    Times in and out are seconds from the first sample, as those of strides are.
    """

    def __init__(self, source: SourceSummary) -> None:
        self._source = source
        self.dated = source.start is not None
        start = source.start or datetime(2000, 1, 1)
        self._zone = source.zone or UTC
        self._midnight = datetime.combine(start, time(), self._zone)
        self._start_s = start.replace(tzinfo=self._zone).timestamp()

    @cached_property
    def hour_edges_s(self) -> Floats:
        """When each hour of each day starts, and when the last one ends: (24 × days + 1,).

        On the day that the clocks change, one hour is empty or twice as long.
        """
        duration_s = self._source.duration_s
        hours = range(24 * (ceil(duration_s / DAY_S) + 2) + 1)
        stamps_s = np.array([(self._midnight + timedelta(hours=h)).timestamp() for h in hours])
        edges_s = np.maximum.accumulate(stamps_s) - self._start_s
        for skipped_s in self._skips_s:
            edges_s[edges_s > skipped_s + _SKIP_MATCH_S] += HOUR_S
        # Rounded, so that the last sample's own length does not start a day.
        days = max(int(np.searchsorted(edges_s[::24], round(duration_s, 3))), 1)
        return edges_s[: 24 * days + 1]

    @property
    def day_edges_s(self) -> Floats:
        return self.hour_edges_s[::24]

    @property
    def day_count(self) -> int:
        return len(self.day_edges_s) - 1

    def dates(self) -> list[str]:
        """Each day's ISO date, or ""."""
        days = (self._midnight + timedelta(days=day) for day in range(self.day_count))
        return [day.date().isoformat() if self.dated else "" for day in days]

    def hour_of(self, times_s: Floats) -> NDArray[np.intp]:
        """Whole hours on the wall clock from the first day's midnight; // 24 gives the day."""
        hours = np.searchsorted(self.hour_edges_s, times_s, "right") - 1
        return np.clip(hours, 0, 24 * self.day_count - 1)

    def wall_hours(self, times_s: Floats) -> Floats:
        """As `hour_of`, with the fraction."""
        return np.interp(times_s, self.hour_edges_s, np.arange(len(self.hour_edges_s)))

    def iso(self, time_s: float) -> str:
        """The local date and time, or ""."""
        time_s -= HOUR_S * sum(time_s > skipped_s for skipped_s in self._skips_s)
        moment = datetime.fromtimestamp(self._start_s + time_s, self._zone)
        return moment.replace(tzinfo=None).isoformat(timespec="seconds") if self.dated else ""

    def recorded_s(self, until_s: Floats) -> Floats:
        """The time that holds samples, from the start until each of these times."""
        source = self._source
        until_s = np.clip(until_s, 0, source.duration_s)
        starts_s, ends_s, missing_s = np.array([[0, 0, 0], *source.missing_spans], float).T
        after_s = np.cumsum(missing_s)
        corners_s = np.column_stack([starts_s, ends_s]).ravel()
        lost_s = np.interp(
            until_s, corners_s, np.column_stack([after_s - missing_s, after_s]).ravel()
        )
        if not source.missing and source.gap_count > len(source.gaps):
            # A result of an early release lists too few of its gaps to say when they were.
            lost_s = np.select([until_s == 0, until_s == source.duration_s], [0, source.gap_s], nan)
        return until_s - lost_s

    def worn_s(self, until_s: Floats) -> Floats:
        """The part of `recorded_s` in which the sensor was worn; NaN where that was not judged."""
        if self._source.non_wear is None:
            return np.full_like(until_s, nan)
        worn_s = self.recorded_s(until_s)
        for start_s, end_s in self._source.non_wear:
            inside_s = np.clip(until_s, start_s, end_s)
            worn_s -= self.recorded_s(inside_s) - self.recorded_s(np.array([start_s]))
        return worn_s

    @cached_property
    def _skips_s(self) -> list[float]:
        """Where a device's own clock sprang forward, which its stamps show as a gap of an hour."""

        def offset_s(time_s: float) -> float:
            offset = datetime.fromtimestamp(self._start_s + time_s, self._zone).utcoffset()
            return offset.total_seconds() if offset else 0.0

        return [
            start_s
            for start_s, end_s, _ in self._source.missing
            if abs(end_s - start_s - HOUR_S) < _SKIP_MATCH_S
            and offset_s(start_s + _SKIP_MATCH_S) - offset_s(start_s - _SKIP_MATCH_S) == HOUR_S
        ]
