"""Cuts each stride as it ends, before the search has seen enough to be sure of it."""

import math

from .detection.candidate import Examiner
from .detection.search import GaitCycle, StrideSearch

WAIT_S = 0.1
_REFUSED_LOG_ODDS = -3.5


class Forecaster:
    """Runs ahead of the search's confirmed bout. It changes nothing in the search."""

    def __init__(self, examiner: Examiner, search: StrideSearch) -> None:
        self._examiner, self._search = examiner, search
        self._last_end = 0.0
        self._refused_at = -math.inf

    @property
    def in_bout(self) -> bool:
        """Whether a bout is on, and the stride that was due has come."""
        bout = self._search.bout
        return bout is not None and self._refused_at < bout.boundary - bout.period / 2

    def unseen(self, cut: GaitCycle) -> bool:
        """Whether a stride from the search has had no forecast. From now on it has."""
        is_new = (cut.start + cut.end) / 2 > self._last_end
        if is_new:
            self._last_end = cut.end
        return is_new

    def advance(self) -> list[GaitCycle]:
        search, buffer, bout = self._search, self._examiner.buffer, self._search.bout
        cuts: list[GaitCycle] = []
        while bout and self.in_bout:
            ahead = self._last_end > bout.boundary + bout.period / 2
            start = self._last_end if ahead else bout.boundary
            if buffer.stop < start + bout.period + WAIT_S * buffer.rate_hz:
                break
            self._examiner.look_until(buffer.stop)
            end, beyond = search.match(bout, start, 1.0)
            if end > buffer.stop - 2:
                break
            candidate = search.examine(bout, start, end, beyond)
            if candidate is None or candidate.log_odds < _REFUSED_LOG_ODDS:
                self._refused_at = start
            else:
                cuts.append(search.cycle(bout, candidate))
                self._last_end = end
        return cuts
