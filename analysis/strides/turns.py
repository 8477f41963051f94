"""Turns, from the rotation about the vertical."""

import numpy as np

from ...estimators.body_state import TIME, YAW
from ...streamer.types import Floats
from ..stride import Turn

MIN_ANGLE_DEG = 45.0
MIN_RATE_DEG_S = 8.0
SAMPLE_RATE_HZ = 10.0
SMOOTHING_S = 2.5
LONGEST_S = 60.0
_TRIMMED = 0.04  # of the angle, at either end, since smoothing draws a turn out


class TurnFinder:
    """A turn is a span over which the smoothed heading keeps moving one way, by 45° or more."""

    def __init__(self, rate_hz: float) -> None:
        self._every = max(1, round(rate_hz / SAMPLE_RATE_HZ))
        self._rate_hz = rate_hz / self._every
        self._half = round(SMOOTHING_S * self._rate_hz / 2)
        window = np.hanning(2 * self._half + 3)[1:-1]
        self._window = window / window.sum()
        self._seen = 0
        self._held = np.empty((0, 2))

    def process(self, rows: Floats) -> list[Turn]:
        kept = rows[-self._seen % self._every :: self._every]
        self._seen += len(rows)
        if not len(kept):
            return []
        new = kept[:, TIME : YAW + 1]
        history = self._held if len(self._held) else new[:1].repeat(self._half, axis=0)
        self._held = np.concatenate([history, new])
        return self._find(closing=False)

    def finish(self) -> list[Turn]:
        self._held = np.concatenate([self._held, self._held[-1:].repeat(self._half, axis=0)])
        return self._find(closing=True)

    def _find(self, closing: bool) -> list[Turn]:
        if len(self._held) < len(self._window) + 1:
            return []
        yaw_deg = np.degrees(np.convolve(self._held[:, 1], self._window, "valid"))
        rates = (yaw_deg[1:] - yaw_deg[:-1]) * self._rate_hz
        is_turning = np.abs(rates) > MIN_RATE_DEG_S
        if not is_turning.any():
            self._held = self._held[len(rates) :]
            return []
        ways = np.sign(rates) * is_turning
        longest, turns, first = round(LONGEST_S * self._rate_hz), [], 0
        stops = np.append(np.flatnonzero(ways[1:] != ways[:-1]) + 1, len(ways))
        angles_deg = yaw_deg.tolist()
        for stop, way in zip(stops.tolist(), ways[stops - 1].tolist(), strict=True):
            while first < stop:
                end = min(stop, first + longest)
                if way and end == len(ways) and not closing:
                    break
                if way and abs(angles_deg[end] - angles_deg[first]) >= MIN_ANGLE_DEG:
                    turns.append(self._turn(first, yaw_deg[first : end + 1]))
                first = end
        self._held = self._held[first:]
        return turns

    def _turn(self, first: int, yaw_deg: Floats) -> Turn:
        held = self._held[first + self._half : first + self._half + len(yaw_deg)]
        angle_deg = float(yaw_deg[-1] - yaw_deg[0])
        done = (np.degrees(held[:, 1]) - yaw_deg[0]) / angle_deg
        start = max(0, int((done > _TRIMMED).argmax()) - 1)
        end = int((done >= min(1 - _TRIMMED, done.max())).argmax())
        return Turn(float(held[start, 0]), float(held[end, 0]), angle_deg)
