"""Cuts a marker trial that is too short to show a rhythm, on its feet or its events."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from ...estimators.axes import Vector, axis_code, unit_vector
from ...estimators.body_state import POSITION, TIME, Abilities
from ...estimators.mounting import TRAVEL_SPEED_M_S
from ...estimators.occlusion import bridge
from ...streamer.types import Floats, FootEvent
from .buffer import Buffer
from .detection.candidate import Examiner
from .detection.features import VERTICAL_RMS
from .detection.rhythm import SHORTEST_STRIDE_S
from .detection.search import GaitCycle, travel_m_s_along_sensor
from .feet import LONGEST_HIDDEN_S, MIN_SWING_M
from .motion import pelvis_heading_rad

LONGEST_TRIAL_S = 15.0


def cut_short_trial(
    examiner: Examiner, abilities: Abilities, events: Sequence[FootEvent]
) -> tuple[list[GaitCycle], list[GaitCycle]]:
    """The strides from left strike to left strike, and those from right to right."""
    buffer = examiner.buffer
    if not SHORTEST_STRIDE_S < buffer.stop / buffer.rate_hz <= LONGEST_TRIAL_S:
        return [], []
    rows, _ = buffer.window(0, buffer.stop)
    if abilities.forward_axis is None:
        x, y, _ = travel_m_s_along_sensor(rows, buffer.rate_hz)
        if (speed_m_s := math.hypot(x, y)) < TRAVEL_SPEED_M_S:
            return [], []
        forward = x / speed_m_s, y / speed_m_s, 0.0
    else:
        forward = unit_vector(axis_code(abilities.forward_axis))
    examiner.look_until(buffer.stop)
    heels = _heel_strikes(buffer, abilities, rows, forward)
    marked = [
        [
            float(event.time_s - rows[0, TIME]) * buffer.rate_hz
            for event in events
            if (event.side, event.kind) == (side, "strike")
        ]
        for side in ("left", "right")
    ]

    def cuts(own: list[float], other: list[float]) -> list[GaitCycle]:
        found = []
        for start, end in itertools.pairwise(own):
            if sum(start < strike < end for strike in other) != 1:
                continue
            itself = examiner.pattern(start, end - start)
            if candidate := examiner.examine(start, end, end - start, (itself, itself, itself)):
                rms_m_s2, chances = (
                    candidate.features.item(VERTICAL_RMS),
                    examiner.judge(candidate)[0],
                )
                found.append(GaitCycle(start, end, 1.0, 1.0, rms_m_s2, forward, True, chances))
        return found

    return cuts(*heels) or cuts(*marked), cuts(*heels[::-1]) or cuts(*marked[::-1])


def _heel_strikes(
    buffer: Buffer, abilities: Abilities, rows: Floats, forward: Vector
) -> list[list[float]]:
    markers = buffer.markers(0, len(rows))
    if not abilities.feet or markers is None:
        return [[], []]
    heading_rad = pelvis_heading_rad(rows, forward)
    heels = markers[:, [foot.heel for foot in abilities.feet]]
    tracks = bridge(heels, round(LONGEST_HIDDEN_S * buffer.rate_hz))
    x, y, _ = (tracks - rows[:, None, POSITION : POSITION + 3]).T
    return [_peaks(ahead) for ahead in x * np.cos(heading_rad) + y * np.sin(heading_rad)]


def _peaks(ahead_m: Floats) -> list[float]:
    """Where the heel is furthest ahead in each swing, to a fraction of a sample."""
    seen = np.isfinite(ahead_m)
    if not seen.any() or np.ptp(ahead_m[seen]) < MIN_SWING_M:
        return []
    middle = (ahead_m[seen].max() + ahead_m[seen].min()) / 2
    edges = np.flatnonzero(np.diff(ahead_m > middle, prepend=False, append=False))
    peaks = []
    for first, stop in edges.reshape(-1, 2).tolist():
        index = first + int(ahead_m[first:stop].argmax())
        if 0 < index < len(ahead_m) - 1:
            before, peak, after = ahead_m[index - 1 : index + 2]
            if before < peak >= after:
                peaks.append(index + float(0.5 * (before - after) / (before - 2 * peak + after)))
    return peaks
