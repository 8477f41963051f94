"""Samples with any time stamps in, evenly spaced stretches out."""

from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from ..errors import GaitstreamError
from ..options import MAX_RATE_HZ, MIN_RATE_HZ
from ..types import Floats, Gap
from .clock import SourceTiming, measure_clock
from .duplicates import DuplicateFilter
from .patcher import Patcher
from .placer import Placed, Placer
from .resampler import Resampler

MAX_LISTED_GAPS = 1000
_MAX_STAMP_S = 1e12
_MAX_BLANK_START_S = 600.0
_FIRST_LOOK = 16
_MAX_WARM_UP = 20_000
_WARM_UP_S = {"exact": (1.0, 4.0), "arrival": (3.0, 6.0), "irregular": (5.0, 5.0)}
_WANTED_ERROR = 1e-3
_SAME_RATE = 0.02
# A few samples this far from all others have false stamps.
_WILD_S = 10.0
# No logger pauses this long, so its clock was set, as from 1970 to today.
_LEAP_S = 90 * 86_400.0


@dataclass(slots=True)
class Piece:
    """Part of an even stretch; timed like a block."""

    times_s: Floats
    rate_hz: float
    after_gap: bool
    values: Floats

    def cut(self, start: int, stop: int | None = None) -> "Piece":
        rows = slice(start, stop)
        after_gap = self.after_gap and not start
        return Piece(self.times_s[rows], self.rate_hz, after_gap, self.values[rows])


@dataclass
class _Stages:
    """What one unbroken stretch passes through, and how many samples it has given."""

    placer: Placer
    resampler: Resampler
    patcher: Patcher | None
    count: int = 0
    start_s: float | None = None


class Timebase:
    """Each stretch begins with a warm-up, in which samples wait until their clock is measured."""

    def __init__(
        self, name: str, width: int, declared_hz: float, given_hz: float | None, *, is_imu: bool
    ) -> None:
        self.clock: SourceTiming | None = None
        self.origin_s: float | None = None
        self.blank_start_s = np.nan  # The stamp of a first sample that held no reading.
        self.gaps: deque[Gap] = deque(maxlen=MAX_LISTED_GAPS)
        self.gap_count = 0
        self.gap_s = 0.0
        self.jump_count = self.leap_count = self.wild_count = 0
        self.sample_count = 0
        self.stretch_factor = 1.0
        self.duplicates = DuplicateFilter()
        self._name, self._width, self._is_imu = name, width, is_imu
        self._given_hz = given_hz
        self._expected_hz = given_hz or declared_hz
        self._shift_s = 0.0
        self._end_s = 0.0
        self._bridged_count = 0
        self._late_count = 0
        self._stretch: _Stages | None = None
        self._waiting = (np.empty(0), np.empty((0, width)))
        self._next_look = _FIRST_LOOK

    @property
    def bridged_count(self) -> int:
        return self._bridged_count + (self._stretch.resampler.bridged_count if self._stretch else 0)

    @property
    def late_count(self) -> int:
        return self._late_count + (self._stretch.placer.late_count if self._stretch else 0)

    def signal_time_s(self, stamp_s: float) -> float:
        """Where a stamp on the source's present clock falls on the blocks' time."""
        if self.origin_s is None:
            return 0.0
        return (stamp_s - self.origin_s) * self.stretch_factor + self._shift_s

    def process(self, times_s: Floats, values: Floats) -> list[Piece]:
        """Live sources send one sample at a time. For that, each stage here has a way round
        NumPy, whose calls would cost several times the work."""
        if not (len(times_s) == 1 and abs(times_s.item()) < _MAX_STAMP_S):
            stamped = np.abs(times_s) < _MAX_STAMP_S
            if not stamped.all():
                times_s, values = times_s[stamped], values[stamped]
        return self._run(self.duplicates.process(times_s, values), last=False)

    def finish(self) -> list[Piece]:
        return self._run((np.empty(0), np.empty((0, self._width))), last=True)

    def _run(self, samples: tuple[Floats, Floats], *, last: bool) -> list[Piece]:
        pieces: list[Piece] = []
        while True:
            if self._stretch is None:
                samples = self._warm_up(*samples, last=last)
            stretch = self._stretch
            if stretch is None:
                return pieces
            placed = stretch.placer.process(*samples)
            pieces += self._pieces(stretch, placed, last=placed.rest is not None)
            if last and placed.rest is None:
                placed = stretch.placer.finish()
                pieces += self._pieces(stretch, placed, last=True)
            if placed.rest is None:
                return pieces
            self._bridged_count, self._late_count = self.bridged_count, self.late_count
            self._stretch, samples = None, placed.rest

    def _warm_up(self, times_s: Floats, values: Floats, *, last: bool) -> tuple[Floats, Floats]:
        """Wait, or start a stretch and hand back all that has waited."""
        if len(self._waiting[0]):
            times_s = np.concatenate((self._waiting[0], times_s))
            values = np.concatenate((self._waiting[1], values))
        clock = None
        # Looking at fixed counts keeps the outcome independent of chunking.
        while clock is None and self._next_look <= len(times_s):
            clock = self._settled_clock(times_s[: self._next_look])
            self._next_look += self._next_look // 4
        if clock is None and last and self._is_wild_end(times_s):
            self.wild_count += len(times_s)
            times_s, values = times_s[:0], values[:0]
        if clock is None and last and len(times_s):
            clock = self._last_resort(times_s)
        if clock is None:
            self._waiting = (times_s, values)
            return times_s, values
        first = first_believable(times_s)
        self.wild_count += first
        self._start_stretch(clock, float(times_s[first]))
        return times_s[first:], values[first:]

    def _is_wild_end(self, times_s: Floats) -> bool:
        if self.origin_s is None or not 0 < len(times_s) < _FIRST_LOOK:
            return False
        return abs(self.signal_time_s(float(times_s[0])) - self._end_s) > _WILD_S

    def _settled_clock(self, times_s: Floats) -> SourceTiming | None:
        if len(times_s) >= _MAX_WARM_UP:
            return self._last_resort(times_s)
        clock = measure_clock(times_s, self._expected_hz, self.clock)
        if clock is None:
            return None
        shortest_s, longest_s = _WARM_UP_S[clock.kind]
        span_s = len(times_s) / clock.rate_hz
        known = self.clock is not None and self.clock.rate_hz == clock.rate_hz
        sure = known or clock.error <= _WANTED_ERROR
        return clock if span_s >= longest_s or (span_s >= shortest_s and sure) else None

    def _last_resort(self, times_s: Floats) -> SourceTiming:
        few = len(times_s) < _FIRST_LOOK
        clock = self.clock or measure_clock(times_s, self._expected_hz, None)
        if clock is None and few and self._expected_hz > 0:
            clock = SourceTiming("exact", self._expected_hz)
        if clock is None:
            cause = "has too few samples" if few else "has time stamps that do not advance"
            raise GaitstreamError(
                f"{self._name} {cause}, so its rate cannot be measured. "
                "It needs some seconds of samples, each with the time it was taken."
            )
        return clock

    def _start_stretch(self, clock: SourceTiming, first_s: float) -> None:
        if self.clock is None and self._given_hz and differs(clock.rate_hz, self._given_hz):
            self.stretch_factor = clock.rate_hz / self._given_hz
        rate_hz = clock.rate_hz / self.stretch_factor
        if not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
            raise GaitstreamError(
                f"The time stamps of {self._name} show {rate_hz:.3g} samples a second, which "
                "cannot be a recording of gait. If they are not in seconds, give the true rate "
                "with --rate."
            )
        self.clock, self._expected_hz = clock, clock.rate_hz
        # The placer's limits are in seconds, so it works on true time.
        placer = Placer(replace(clock, rate_hz=rate_hz), first_s, self._width, self.stretch_factor)
        patcher = Patcher(rate_hz, self._width) if self._is_imu else None
        self._stretch = _Stages(placer, Resampler(self._width), patcher)
        self._waiting = (np.empty(0), np.empty((0, self._width)))
        self._next_look = _FIRST_LOOK

    def _pieces(self, stretch: _Stages, placed: Placed, *, last: bool) -> list[Piece]:
        values, bridged = stretch.resampler.process(placed.places, placed.values, last=last)
        if stretch.patcher:
            values = stretch.patcher.process(values, bridged, last=last)
        first, stretch.count = stretch.count, stretch.count + len(values)
        if not len(values):
            return []
        rate_hz = stretch.placer.clock.rate_hz
        if stretch.start_s is None:
            stretch.start_s = self._begin(stretch.placer.start_s)
        if len(values) == 1:
            times_s = np.array([stretch.start_s + first / rate_hz])
        else:
            times_s = stretch.start_s + np.arange(first, first + len(values)) / rate_hz
        self._end_s = float(times_s[-1]) + 1 / rate_hz
        self.sample_count += len(values)
        return [Piece(times_s, rate_hz, first == 0, values)]

    def _begin(self, stamp_s: float) -> float:
        """The signal time of a stretch's first sample. Signal time never goes back."""
        if self.origin_s is None:
            believable = 0 < stamp_s - self.blank_start_s < _MAX_BLANK_START_S
            self.origin_s = self.blank_start_s if believable else stamp_s
            return self.signal_time_s(stamp_s)
        start_s = self.signal_time_s(stamp_s)
        if not self._end_s <= start_s < self._end_s + _LEAP_S:
            self.jump_count += start_s < self._end_s
            self.leap_count += start_s > self._end_s
            self._shift_s += self._end_s - start_s
            start_s = self._end_s
        self.gaps.append(Gap(self._end_s, start_s))
        self.gap_count += 1
        self.gap_s += start_s - self._end_s
        return start_s


def first_believable(times_s: Floats) -> int:
    """How many stamps at the start lie far from those that follow, as a first one of 0 does."""
    steps_s = np.abs(np.diff(times_s[:_FIRST_LOOK]))
    wild = np.flatnonzero(steps_s > _WILD_S)
    return int(wild[-1]) + 1 if 0 < len(wild) < len(steps_s) / 2 else 0


def differs(rate_hz: float, other_hz: float) -> bool:
    """Whether two rates are further apart than the clocks of real devices run."""
    return abs(rate_hz - other_hz) > _SAME_RATE * other_hz
