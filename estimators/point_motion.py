"""Body state from a measured point and a heading, which may both have holes."""

import math

import numpy as np

from ..streamer.kernel import Floats1, Floats2, kernel
from ..streamer.types import Floats
from .body_state import ACCELERATION, COLUMNS, POSITION, TIME, UP, WORLD_X, WORLD_Y, BodyState
from .occlusion import bridge
from .sensor_frame import complete_row

LONGEST_BRIDGE_S = 0.1
# Differences over this span, rather than one frame, keep marker noise out of the acceleration.
DIFFERENCE_SPAN_S = 0.04

# Columns of the input: time, the point, and the cosine and sine of the heading.
_POINT, _COSINE, _SINE = 1, 4, 5


class PointMotion:
    """Bridges short holes, splits at long ones, and differentiates.

    It holds back DIFFERENCE_SPAN_S of samples, and any hole that may yet be bridged.
    """

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._longest = round(LONGEST_BRIDGE_S * rate_hz)
        self._span = max(1, round(DIFFERENCE_SPAN_S * rate_hz))
        self._held: tuple[Floats, Floats] | None = None
        self._given = 0  # how many of the held samples are there only as history
        self._last_row, self._starts = np.zeros(COLUMNS), True

    def process(self, samples: Floats, markers: Floats, closing: bool = False) -> list[BodyState]:
        if self._held is not None:
            samples = np.concatenate([self._held[0], samples])
            markers = np.concatenate([self._held[1], markers])
        self._held = None
        if not len(samples):
            return []
        runs, states = [(0, len(samples))], []
        if not math.isfinite(samples.sum()):
            samples = bridge(samples, self._longest)
            valid = np.isfinite(samples).all(axis=1)
            edges = np.flatnonzero(np.diff(valid, prepend=False, append=False))
            runs = edges.reshape(-1, 2).tolist()
        for first, stop in runs:
            is_open = not closing and len(samples) - stop <= self._longest
            start, end = first + self._given, stop - self._span if is_open else stop
            if stop - first > 2 * self._span and end > start:
                rows = self._rows(samples[first:stop], start - first, end - first)
                states.append(BodyState(self._rate_hz, self._starts, rows, markers[start:end]))
                self._starts, start = False, end
            if is_open:
                keep = max(first, start - 2 * self._span)
                self._held, self._given = (samples[keep:], markers[keep:]), start - keep
            else:
                self._given, self._last_row, self._starts = 0, np.zeros(COLUMNS), True
        return states

    def finish(self) -> list[BodyState]:
        if self._held is None:
            return []
        return self.process(self._held[0][:0], self._held[1][:0], closing=True)

    def _rows(self, run: Floats, start: int, end: int) -> Floats:
        rows = np.zeros((end - start, COLUMNS))
        fill_rows(run, start, self._span, self._rate_hz, self._last_row, rows)
        return rows


@kernel
def fill_rows(
    run: Floats2, start: int, span: int, rate_hz: float, last_row: Floats1, rows: Floats2
) -> None:
    """Fill in zeroed rows of body state, for the samples of a run from `start` on."""
    gain, last = (rate_hz / span) * (rate_hz / span), len(run) - span - 1
    for index in range(len(rows)):
        row, at = rows[index], start + index
        centre = span if at < span else last if at > last else at
        sample, before, middle, after = run[at], run[centre - span], run[centre], run[centre + span]
        for axis in range(3):
            column = _POINT + axis
            row[POSITION + axis] = sample[column]
            row[ACCELERATION + axis] = gain * (before[column] - 2 * middle[column] + after[column])
        cosine, sine = sample[_COSINE], sample[_SINE]
        size = math.sqrt(cosine * cosine + sine * sine) + 1e-12
        row[WORLD_X] = row[WORLD_Y + 1] = cosine / size
        row[WORLD_Y], row[WORLD_X + 1] = sine / size, -sine / size
        row[TIME], row[UP + 2] = sample[0], 1.0
        complete_row(row, last_row)
