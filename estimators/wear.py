"""When a sensor recorded nothing, and when it recorded but was not worn.

Non-wear follows van Hees et al. (2013), with the thresholds of their GGIR package: for an hour, at
least two axes barely move. The hour slides by a minute here, and by 15 there.
"""

import math
from collections import deque

import numpy as np

from ..streamer.types import Block, Floats, ImuBlock

_MILLI_G_M_S2 = 9.80665e-3
_MOST_SD_M_S2 = 13 * _MILLI_G_M_S2
_MOST_RANGE_M_S2 = 150 * _MILLI_G_M_S2
_STILL_AXES = 2
_WINDOW_MINUTES = 60
_JUDGED_AT_HZ = 5
# Short gaps are summed over spans this long, so that a week of them is still a short list.
_GAPS_SUMMED_OVER_S = 600.0
_OWN_ENTRY_FROM_S = 60.0


class WearLog:
    """A pure stage, whose output does not depend on chunking. Times are those of the blocks.

    missing: (start_s, end_s, missing_s) of each long gap, or of a span that holds short ones.
    non_wear: (start_s, end_s) of each span in which an IMU was not worn.
    """

    def __init__(self) -> None:
        self.missing: list[tuple[float, float, float]] = []
        self.non_wear: list[tuple[float, float]] = []
        self._end_s: float | None = None
        self._sums_gaps = False
        self._minute, self._step = 0, 1
        self._pieces: list[Floats] = []
        # For each still minute in a row: the lowest, highest, mean and mean square of each axis.
        self._still: deque[Floats] = deque(maxlen=_WINDOW_MINUTES)

    def process(self, block: Block) -> None:
        times_s = block.times_s
        if block.after_gap and self._end_s is not None:
            self._add_gap(self._end_s, times_s.item(0))
        self._end_s = times_s.item(-1) + 1 / block.rate_hz
        if not isinstance(block, ImuBlock):
            return
        readings = block.readings
        while times_s.item(-1) >= (next_s := 60.0 * (self._minute + 1)):
            count = int(np.searchsorted(times_s, next_s))
            if count:
                self._pieces.append(readings[:count])
            self._step = math.ceil(block.rate_hz / _JUDGED_AT_HZ)
            self._judge_minute(next_s)
            times_s, readings = times_s[count:], readings[count:]
            minute = int(times_s.item(0) // 60)
            if minute > self._minute + 1:
                self._still.clear()
            self._minute = minute
        self._pieces.append(readings)

    def finish(self) -> None:
        """Judge the last part of a minute."""
        if self._end_s is not None:
            self._judge_minute(self._end_s)

    def _add_gap(self, start_s: float, end_s: float) -> None:
        missing_s = end_s - start_s
        if missing_s <= 0:
            return
        if self.missing and missing_s < _OWN_ENTRY_FROM_S and self._sums_gaps:
            first_s, _, before_s = self.missing[-1]
            if end_s - first_s <= _GAPS_SUMMED_OVER_S:
                self.missing[-1] = first_s, end_s, before_s + missing_s
                return
        self.missing.append((start_s, end_s, missing_s))
        self._sums_gaps = missing_s < _OWN_ENTRY_FROM_S

    def _judge_minute(self, end_s: float) -> None:
        pieces, self._pieces = self._pieces, []
        if not pieces:
            return
        axes = (np.concatenate(pieces) if pieces[1:] else pieces[0])[:: self._step, :3].T.copy()
        lowest, highest = axes.min(axis=1), axes.max(axis=1)
        if np.count_nonzero(highest - lowest < _MOST_RANGE_M_S2) < _STILL_AXES:
            self._still.clear()
            return
        self._still.append(np.array([lowest, highest, axes.mean(axis=1), (axes**2).mean(axis=1)]))
        if len(self._still) < _WINDOW_MINUTES:
            return
        lowest, highest, means, squares = np.array(self._still).transpose(1, 0, 2)
        narrow = highest.max(axis=0) - lowest.min(axis=0) < _MOST_RANGE_M_S2
        quiet = squares.mean(axis=0) - means.mean(axis=0) ** 2 < _MOST_SD_M_S2**2
        if np.count_nonzero(narrow & quiet) >= _STILL_AXES:
            start_s = 60.0 * (self._minute + 1 - _WINDOW_MINUTES)
            if self.non_wear and start_s <= self.non_wear[-1][1]:
                start_s = self.non_wear.pop()[0]
            self.non_wear.append((start_s, end_s))
