"""The closed window about one stride: its position, acceleration and headings."""

import math

import numpy as np

from ...estimators.axes import Vector
from ...estimators.body_state import UP
from ...streamer.kernel import Floats2, in_kernels, kernel, vectorised_in_kernels
from ...streamer.types import Floats
from ..stride import POINTS
from . import series
from .buffer import Buffer
from .motion import (
    FILTERED,
    PATH,
    PELVIS,
    PLACE,
    SERIES,
    SPARE,
    WORLD_ACCELERATION,
    integrate_twice,
    read_motion,
)

MARGIN = 2.3  # strides either side, over which the frame filter's memory fades to under 1 %
FRAME_CUTOFF_HZ = 0.5
FRAME_CUTOFF_STRIDES = 0.55  # Zhang et al.'s 0.5 Hz over their stride frequency
_SITTING_COSINE = math.cos(math.radians(15))

# What vCoM adds to the measured velocity: a belt's velocity for markers, the speed for an IMU.
Added = tuple[float, float] | float


def frame_cutoff_hz(stride_s: float) -> float:
    return min(FRAME_CUTOFF_HZ, FRAME_CUTOFF_STRIDES / stride_s)


def _leans(rows: Floats, upright: int) -> bool:
    """Whether the pelvis tilts from its pose in row `upright` as far as sitting down takes."""
    return bool((rows[:, UP:] @ rows[upright, UP:]).min() < _SITTING_COSINE)


def _upright(rows: Floats, first: float, last: float) -> tuple[int, int]:
    """The first row and the stop of those that hold no standing up or sitting down.

    Those from `first` to `last` are known to hold neither.
    """
    low, high = 0, len(rows)
    if first > 0 and _leans(rows[: round(first) + 1], -1):
        low = round(first)
    if last < high - 1 and _leans(rows[round(last) :], 0):
        high = round(last) + 1
    return low, high


@in_kernels
def _half_acceleration(position: Floats, repeat: int) -> float:
    """Without its mean acceleration, a position can be continued as a repeat."""
    last = len(position) - 1
    repeat = repeat if repeat < last else last - 1
    gained = position[last] - position[last - repeat] - position[repeat] + position[0]
    return gained / (2 * repeat * (last - repeat))


@vectorised_in_kernels
def _take_off_progression(place: Floats, period: float, sums: Floats, path: Floats) -> None:
    """Fill in the place less its line of progression: its mean over a stride, taken twice.

    That mean is a second difference of the place summed twice. Within a stride of the ends it is
    not known.
    """
    origin, once, twice = place[0], 0.0, 0.0
    for index in range(len(sums)):
        sums[index] = twice
        once += place[index] - origin
        twice += once
    whole = math.floor(period)
    part, late = period - whole, sums[2 * whole + 1 :]
    scale = 1 / (whole * whole + part * (2 * whole + 1))
    centre, known, inner = sums[whole + 1 :], place[whole + 1 :], path[whole + 1 :]
    for index in range(len(late) - 1):
        around = (1 - part) * (sums[index + 1] + late[index])
        around += part * (sums[index] + late[index + 1])
        inner[index] = known[index] - origin - scale * (around - 2 * centre[index])


@kernel
def fill_window(
    table: Floats2,
    rows: Floats2,
    columns: tuple[int, int, int],
    forward: Vector,
    measured: bool,
    offset_m: float,
    period: float,
    rate_hz: float,
) -> None:
    """Fill in the series, but for the smoothing of FILTERED.

    `columns` are that of the first row, and the first and the stop of the upright ones.
    """
    (first, low, high), repeat = columns, round(period)
    read_motion(table, first, rows, forward, measured, offset_m)
    path_m = table[SPARE, low:high]
    for axis in range(0 if measured else 3):
        integrate_twice(table[WORLD_ACCELERATION + axis, low:high], rate_hz, path_m)
        half, place_m, count = _half_acceleration(path_m, repeat), table[PLACE + axis, low:], 0.0
        for index in range(len(path_m)):
            place_m[index] += path_m[index] - half * count * count
            count += 1.0
    for row in range(WORLD_ACCELERATION, SPARE):
        start, stop = (low, high) if row >= PLACE else (first, first + len(rows))
        series.extend(table[row], start, stop, repeat, row >= PELVIS)
    for index in range(table.shape[1]):
        table[FILTERED, index] = table[PELVIS, index]
        table[PATH + 2, index] = table[PLACE + 2, index]
    # One pass leaves some of a curve or a change of pace. A measured height has no drift.
    for turn in range(4 if measured else 5):
        path = table[PATH + (turn >> 1)]
        place = path if turn & 1 else table[PLACE + (turn >> 1)]
        _take_off_progression(place, period, table[SPARE], path)
        edge = math.floor(period) + 1
        series.extend(path, edge, len(path) - edge, repeat, False)


class Window:
    """Series over one stride and MARGIN strides either side, in the world's axes.

    Where samples are lacking (at a gap, or not yet come) the walk is taken to repeat.
    `start` and `end` count from the series' first sample. `walking` is the span of sample
    numbers known to hold no sitting down or standing up. `cycles` (7, 201) holds the
    stride's FILTERED pelvis heading, its PATH and its WORLD_ACCELERATION. Unless positions are
    `measured`, the path is that of the point `offset_m` in front of the IMU.
    """

    def __init__(
        self,
        buffer: Buffer,
        measured: bool,
        stride: tuple[float, float],
        forward: Vector,
        walking: tuple[float, float],
        offset_m: float,
    ) -> None:
        start, end = stride
        self.period = period = end - start
        self.rate_hz = rate_hz = buffer.rate_hz
        self.duration_s = period / rate_hz
        origin, last = math.floor(start - MARGIN * period), math.ceil(end + MARGIN * period)
        rows, first = buffer.window(origin, last)
        self.start, self.end = start - origin, end - origin
        self.lacking_before = before = first - origin
        self.markers = buffer.markers(first, len(rows)) if measured else None
        low, high = 0, len(rows)
        if not measured and (walking[0] > first or walking[1] < last):
            low, high = _upright(rows, walking[0] - first, walking[1] - first)
        self._table = table = np.empty((SERIES, last + 1 - origin))
        self.cycles = cycles = np.empty((PELVIS, POINTS))
        columns = before, before + low, before + high
        fill_window(table, rows, columns, forward, measured, offset_m, period, rate_hz)
        series.smooth_rows(table[:PATH], frame_cutoff_hz(self.duration_s) / rate_hz)
        series.resample_into(cycles, table, self.start, self.end)

    @property
    def pelvis_rad(self) -> Floats:
        return self._table[PELVIS]

    @property
    def filtered_pelvis_rad(self) -> Floats:
        return self._table[FILTERED]

    @property
    def position_m(self) -> Floats:
        """(3, n). From an IMU, each axis has an arbitrary slope, and drifts."""
        return self._table[PLACE:SPARE]

    def drop_series(self) -> None:
        """Keep only `cycles`. The next window then reuses memory that is still in the cache."""
        del self._table

    def copy_markers(self, strides: float) -> None:
        """For use after the buffer has moved on: those up to so many strides either side."""
        if self.markers is not None:
            first = max(0, math.floor(self.start - strides * self.period) - self.lacking_before)
            stop = math.ceil(self.end + strides * self.period) - self.lacking_before + 1
            self.markers = self.markers[first:stop].copy()
            self.lacking_before += first

    def extended(self, values: Floats, skipped: int) -> Floats:
        """One value for each real sample from `skipped` on, repeated to the window's length."""
        first, period = self.lacking_before + int(skipped), min(round(self.period), len(values) - 1)
        before = np.resize(values[period - 1 :: -1], first)[::-1]
        after = np.resize(values[-period:], self._table.shape[1] - first - len(values))
        return np.concatenate([before, values, after])

    def cycle(self, values: Floats) -> Floats:
        return series.resample(values, self.start, self.end)

    def filtered(self, heading_rad: Floats) -> Floats:
        return series.zero_phase(heading_rad, frame_cutoff_hz(self.duration_s), self.rate_hz)

    def vcom_rad(self, added_m_s: Added, turns_with_pelvis: bool = True) -> Floats:
        """The heading of the velocity, with the belt's velocity or an IMU's speed added."""
        if isinstance(added_m_s, tuple):
            x, y = (np.gradient(axis) * self.rate_hz for axis in self.position_m[:2])
            facing_rad = self.filtered_pelvis_rad
            velocity = (x + added_m_s[0] + 1j * (y + added_m_s[1])) * np.exp(-1j * facing_rad)
            usual = velocity[round(self.start) : round(self.end)].mean()
            # At a standstill the velocity has no direction, so the stride's own takes over.
            velocity += usual * np.maximum(0, 1 / 3 - np.abs(velocity) / (abs(usual) + 1e-9))
            apart_rad = np.angle(velocity * usual.conjugate())
            if not turns_with_pelvis:  # only the velocity shows the turns
                middle = round((self.start + self.end) / 2)
                apart_rad = np.unwrap(apart_rad)
                apart_rad -= math.tau * round(apart_rad[middle] / math.tau)
            return facing_rad + np.angle(usual) + apart_rad
        x, y = np.gradient(self._table[PATH : PATH + 2], axis=1) * self.rate_hz
        forward, left, _ = series.into_frame(x, y, x, self.filtered_pelvis_rad)
        return self.filtered_pelvis_rad + np.arctan2(left, forward + added_m_s)
