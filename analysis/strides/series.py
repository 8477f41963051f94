"""Operations on evenly sampled series, compiled because each stride needs them."""

import math

import numpy as np

from ...estimators.butterworth import low_pass_design
from ...streamer.kernel import Floats2, in_kernels, kernel
from ...streamer.types import Floats
from ..stride import POINTS


def resample_rows(table: Floats, start: float, end: float) -> Floats:
    """201 points of each row, from `start` to `end`, by cubic interpolation."""
    cycles = np.empty((len(table), POINTS))
    resample_into(cycles, np.ascontiguousarray(table), float(start), float(end))
    return cycles


def resample(series: Floats, start: float, end: float) -> Floats:
    return resample_rows(series[None], start, end)[0]


@kernel
def resample_into(cycles: Floats2, table: Floats2, start: float, end: float) -> None:
    """Fill each row of `cycles` from the same row of `table`."""
    last = table.shape[1] - 3
    for point in range(POINTS):
        at = start + point * ((end - start) / (POINTS - 1))
        index = 1 if at < 1 else last if at > last else math.floor(at)
        t = at - index
        outer, inner = t * (t - 1) * (1 / 6), (t + 1) * (t - 2) * 0.5
        a, b, c, d = -outer * (t - 2), inner * (t - 1), -inner * t, outer * (t + 1)
        for row in range(len(cycles)):
            near = table[row]
            outer, inner = a * near[index - 1] + d * near[index + 2], b * near[index]
            cycles[row, point] = outer + inner + c * near[index + 1]


def zero_phase(series: Floats, cutoff_hz: float, rate_hz: float) -> Floats:
    """Series (..., n) through a second-order Butterworth low-pass, forward and back."""
    smooth = np.array(series, order="C")
    smooth_rows(smooth.reshape(-1, smooth.shape[-1]), cutoff_hz / rate_hz)
    return smooth


@kernel
def smooth_rows(table: Floats2, cutoff: float) -> None:
    """In place, as scipy's filtfilt does. `cutoff` is in cycles a sample."""
    b0, a1, a2 = low_pass_design(cutoff)
    count = table.shape[1]
    for turn in range(2 * len(table)):
        series = table[turn >> 1]
        index, step = (count - 1, -1) if turn & 1 else (0, 1)
        x1 = x2 = y1 = y2 = series[index]
        for _ in range(count):
            x = series[index]
            y = b0 * (x + 2 * x1 + x2) - a2 * y2 - a1 * y1
            x2, x1, y2, y1 = x1, x, y1, y
            series[index] = y
            index += step


@in_kernels
def extend(series: Floats, first: int, stop: int, period: int, drifts: bool) -> None:
    """Fill in all before `first` and from `stop` on, by repeating the period beside it.

    A series that `drifts`, such as a position, goes on at the pace of that period.
    """
    period = period if period < stop - first else stop - first - 1
    early = series[first + period] - series[first] if drifts else 0.0
    late = series[stop - 1] - series[stop - 1 - period] if drifts else 0.0
    sooner, later, before = series[period:], series[stop:], series[stop - period :]
    for index in range(first - 1, -1, -1):
        series[index] = sooner[index] - early
    for index in range(len(later)):
        later[index] = before[index] + late


def into_frame(x: Floats, y: Floats, z: Floats, heading_rad: Floats) -> Floats:
    """World vectors (..., n) as (3, ..., n): forward, left and up."""
    cosine, sine = np.cos(heading_rad), np.sin(heading_rad)
    return np.array([cosine * x + sine * y, cosine * y - sine * x, z])
