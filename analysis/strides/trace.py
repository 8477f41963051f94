"""Body state at the newest samples, from the past alone."""

import math

import numpy as np

from ...estimators.axes import Vector, axis_code, unit_vector
from ...estimators.body_state import TIME, YAW, Abilities
from ...streamer.kernel import Floats2, in_kernels, kernel
from ...streamer.types import Floats
from ..stride import FilteredHeadings, Trace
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
from .window import Added

_VELOCITY_SPAN_S = 0.04
_MOVING_M_S = 0.1
_NO_FORWARD = math.nan, math.nan, math.nan
# Rows of a trace.
_TIME, _COM, _PELVIS, _VCOM, _TRACED = 0, 1, 4, 5, 6


@in_kernels
def _trailing_mean(series: Floats, period: float, means: Floats) -> None:
    """Fill in the mean over the period up to each sample; near the start, the nearest one.

    It removes every harmonic of the stride, and keeps what is slower.
    """
    lag = math.ceil(period)
    part, area, later = lag - period, 0.0, series[lag:]
    own, following = part - part * part / 2, part * part / 2
    for index in range(lag):
        area += (series[index] + series[index + 1]) / 2
    for index in range(len(later)):
        if index:
            area += (later[index - 1] + later[index] - series[index - 1] - series[index]) / 2
        mean = (area - own * series[index] - following * series[index + 1]) * (1 / period)
        means[lag + index] = mean
    for index in range(lag):
        means[index] = means[lag]


@in_kernels
def _find_swing(series: Floats, measured: bool, period: float, rate_hz: float) -> None:
    """Complete the PLACE, and fill in its swing as PATH, and the mean heading as FILTERED.

    Each pass takes the last stride's mean off the place, which delays no harmonic of the stride.
    One pass removes a constant, two a steady speed, and three an accelerometer's bias.
    """
    spare = series[SPARE]
    for axis in range(3):
        place, swing = series[PLACE + axis], series[PATH + axis]
        if not measured:
            integrate_twice(series[WORLD_ACCELERATION + axis], rate_hz, spare)
        for index in range(len(spare)):
            place[index] = swing[index] = place[index] + (0.0 if measured else spare[index])
        for _ in range(2 if measured else 3):
            _trailing_mean(swing, period, spare)
            for index in range(len(spare)):
                swing[index] -= spare[index]
    _trailing_mean(series[PELVIS], period, series[FILTERED])


@in_kernels
def _fill_columns(
    columns: Floats,
    series: Floats,
    rows: Floats,
    last_heading_rad: float,
    settled: int,
    rate_hz: float,
    added_m_s: Vector,
    over_ground: bool,
) -> None:
    """Fill `columns` for the last rows. Those before `settled` have only a pelvis heading.

    `added_m_s` is a belt's velocity in x and y, and a speed along the pelvis' heading. The
    velocity is that of the position itself if `over_ground`, and else of its swing.
    """
    start, span = len(rows) - columns.shape[1], round(_VELOCITY_SPAN_S * rate_hz) or 1
    turns = (last_heading_rad - series[PELVIS, start]) / math.tau
    turns_rad = 0.0 if math.isnan(turns) else math.tau * round(turns)
    path, (belt_x, belt_y, speed) = PLACE if over_ground else PATH, added_m_s
    for index in range(start, len(rows)):
        forward = left = up = vcom_rad = math.nan
        if index >= settled:
            facing = series[FILTERED, index] + turns_rad
            cosine, sine = math.cos(facing), math.sin(facing)
            x, y, up = series[PATH, index], series[PATH + 1, index], series[PATH + 2, index]
            forward, left = cosine * x + sine * y, cosine * y - sine * x
            x = (series[path, index] - series[path, index - span]) * rate_hz / span
            y = (series[path + 1, index] - series[path + 1, index - span]) * rate_hz / span
            x, y = x + belt_x + speed * cosine, y + belt_y + speed * sine
            if x * x + y * y > _MOVING_M_S * _MOVING_M_S:
                vcom_rad = facing + math.atan2(y * cosine - x * sine, x * cosine + y * sine)
        pelvis_rad = series[PELVIS, index] + turns_rad
        for row, value in enumerate((rows[index, TIME], forward, left, up, pelvis_rad, vcom_rad)):
            columns[row, index - start] = value


@kernel
def fill_trace(
    columns: Floats2,
    series: Floats2,
    rows: Floats2,
    forward: Vector,
    added_m_s: Vector,
    measured: bool,
    offset_m: float,
    period: float,
    settled: int,
    rate_hz: float,
    last_heading_rad: float,
) -> None:
    read_motion(series, 0, rows, forward, measured, offset_m)
    if settled < len(rows):
        _find_swing(series, measured, period, rate_hz)
    _fill_columns(columns, series, rows, last_heading_rad, settled, rate_hz, added_m_s, measured)


def _whole_turns_rad(angle_rad: float) -> float:
    return 0.0 if math.isnan(angle_rad) else math.tau * round(angle_rad / math.tau)


class Tracer:
    def __init__(self, buffer: Buffer, abilities: Abilities, offset_m: float) -> None:
        self._buffer, self._abilities, self._offset_m = buffer, abilities, offset_m
        axis = abilities.forward_axis
        self._given_forward = unit_vector(axis_code(axis)) if axis else None
        self._given = 0
        self._last_heading_rad = math.nan

    def aligned(self, headings: FilteredHeadings) -> FilteredHeadings:
        """The headings, moved by whole turns to continue the trace's."""
        last = self._buffer.stop - 1
        sample = last - (self._buffer.time_s(last) - headings.times_s[-1]) * self._buffer.rate_hz
        rows, _ = self._buffer.window(sample, last)
        traced_rad = self._last_heading_rad - (rows[-1, YAW] - rows[0, YAW])
        shift_rad = _whole_turns_rad(traced_rad - headings.pelvis_heading_rad[-1])
        return FilteredHeadings(
            headings.times_s,
            headings.pelvis_heading_rad + shift_rad,
            headings.vcom_heading_rad + shift_rad,
        )

    def newest(self, period: float, forward: Vector | None, added_m_s: Added) -> Trace:
        """The samples since the last call."""
        able, buffer, rate_hz = self._abilities, self._buffer, self._buffer.rate_hz
        memory = (2 if able.positions else 3) * period
        rows, first = buffer.window(self._given - memory - 4, buffer.stop)
        count, self._given = buffer.stop - self._given, buffer.stop
        forward = forward or self._given_forward
        series, columns = np.empty((SERIES, len(rows))), np.empty((_TRACED, count))
        fill_trace(
            columns,
            series,
            rows,
            forward or _NO_FORWARD,
            (*added_m_s, 0.0) if isinstance(added_m_s, tuple) else (0.0, 0.0, float(added_m_s)),
            able.positions,
            self._offset_m if forward else 0.0,
            period,
            math.ceil(memory) - first if len(rows) > memory + 2 else len(rows),
            rate_hz,
            self._last_heading_rad,
        )
        if forward is not None:
            self._last_heading_rad = columns.item(_PELVIS, -1)
        if not able.horizontal:
            columns[_COM : _COM + 2] = columns[_VCOM] = math.nan
        if not able.turns_with_pelvis:
            columns[_PELVIS] = math.nan
        return Trace(columns[_TIME], columns[_COM:_PELVIS].T, columns[_PELVIS], columns[_VCOM])
