"""The rolling buffer of body state."""

import math

import numpy as np

from ...estimators.body_state import TIME, BodyState
from ...streamer.types import Floats
from .detection.signals import CHANNELS, integrate

KEPT_S = 64.0  # the longest look back: an unconfirmed bout of the slowest strides
PIECE_S = 64.0


class Buffer:
    """The newest rows of one gapless span, addressed by sample number within the span.

    After appending at most PIECE_S, the KEPT_S before that piece are still there.
    """

    def __init__(self, first: BodyState) -> None:
        self.rate_hz = float(first.rate_hz)
        self.piece = math.ceil(PIECE_S * self.rate_hz)
        self.stop = 0
        self.closed = False
        self._kept = math.ceil(KEPT_S * self.rate_hz)
        self._first = 0
        size = self._kept + 2 * self.piece
        self._rows = np.empty((size, first.rows.shape[1]))
        self._integrals = np.empty((size, CHANNELS))
        self._markers = (
            None if first.markers is None else np.empty((size, *first.markers.shape[1:]))
        )

    def append(self, rows: Floats, markers: Floats | None) -> None:
        used = self.stop - self._first
        if used + len(rows) > len(self._rows):
            for array in (self._rows, self._integrals, self._markers):
                if array is not None:
                    array[: self._kept] = array[used - self._kept : used]
            self._first, used = self.stop - self._kept, self._kept
        self._rows[used : used + len(rows)] = rows
        if self._markers is not None:
            self._markers[used : used + len(rows)] = markers
        self.stop += len(rows)
        integrate(self._rows, used, used + len(rows), self.rate_hz, self._integrals)

    def integrals(self, until: float) -> tuple[Floats, int]:
        """Those of the search's signals up to a sample, and the number of the first of them."""
        stop = int(until) + 1 if until < self.stop else self.stop
        return self._integrals[: stop - self._first], self._first

    def reaches(self, sample: float) -> bool:
        """Whether all that will ever come before this sample is here."""
        return self.closed or self.stop > sample + 1

    def window(self, first: float, last: float) -> tuple[Floats, int]:
        """The rows that exist between two samples, and the number of the first of them."""
        start, stop = math.floor(first) if first > 0 else 0, math.ceil(last) + 1
        if start < self._first:
            raise IndexError("these samples have left the buffer")
        stop = self.stop if stop > self.stop else stop if stop > start else start
        return self._rows[start - self._first : stop - self._first], start

    def markers(self, first: int, count: int) -> Floats | None:
        """The markers beside a window's rows, if there are any."""
        if self._markers is None:
            return None
        return self._markers[first - self._first : first - self._first + count]

    def time_s(self, sample: float) -> float:
        index = int(sample)
        if not self._first <= index < self.stop:
            index = min(max(index, self._first), self.stop - 1)
        return self._rows.item(index - self._first, TIME) + (sample - index) / self.rate_hz
