"""What heel and toe markers, or a file's foot events, add to a stride."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...estimators.body_state import FootMarkers
from ...estimators.occlusion import bridge
from ...streamer.types import Floats, FootEvent
from ..stride import POINTS
from . import series
from .spectrum import close_loop
from .window import Window

LONGEST_HIDDEN_S = 0.15
MIN_SWING_M = 0.05
STILL_GROUND_M_S = 0.06
# After its strike, a foot stands flat over this part of the stride.
_FLAT = (0.15, 0.35)


@dataclass(frozen=True)
class Timing:
    """Shares of the stride. The left step runs from the right strike to the left one."""

    step_left: float = math.nan
    stance_left: float = math.nan
    stance_right: float = math.nan
    left_strike: float = math.nan


_UNKNOWN = Timing()


@dataclass(frozen=True)
class Footing:
    """`belt_m_s` is the velocity in the world that the walker gains from a treadmill."""

    timing: Timing
    belt_m_s: tuple[float, float]


def footing(
    window: Window, feet: tuple[FootMarkers, FootMarkers], heading_rad: Floats
) -> Footing | None:
    """A heel strikes when it is furthest ahead of the pelvis, and a toe leaves the ground when
    it is furthest behind (Zeni et al. 2008). None if a foot is hidden or does not swing."""
    assert window.markers is not None
    longest = round(LONGEST_HIDDEN_S * window.rate_hz)
    start, end = window.start - window.lacking_before, window.end - window.lacking_before
    # The stride, and as much either side as interpolation and bridging can reach.
    first = max(0, math.floor(start) - longest - 3)
    near = window.markers[first : math.ceil(end) + longest + 4]
    chosen = near[:, [index for foot in feet for index in (foot.heel, foot.toe)], :2]
    tracks = bridge(chosen, longest).reshape(len(chosen), 8)
    cycles = series.resample_rows(tracks.T, start - first, end - first).reshape(4, 2, POINTS)
    relative = cycles - series.resample_rows(window.position_m[:2], window.start, window.end)
    ahead = close_loop(relative[:, 0] * np.cos(heading_rad) + relative[:, 1] * np.sin(heading_rad))
    if not np.ptp(ahead, axis=1).min() > MIN_SWING_M:
        return None
    left_strike, right_strike = (ahead[0::2, :-1].argmax(axis=1) / (POINTS - 1)).tolist()
    left_off, right_off = (ahead[1::2, :-1].argmin(axis=1) / (POINTS - 1)).tolist()
    timing = Timing(
        (left_strike - right_strike) % 1,
        (left_off - left_strike) % 1,
        (right_off - right_strike) % 1,
        left_strike,
    )
    x = y = 0.0
    for toe, strike in ((cycles[1], left_strike), (cycles[3], right_strike)):
        first, stop = (round((strike + share) * (POINTS - 1)) for share in _FLAT)
        # The flat time may reach past the cycle's end, and then goes on at its start.
        (laps, at), (later_laps, later) = divmod(first, POINTS - 1), divmod(stop, POINTS - 1)
        moved_m = toe[:, later] - toe[:, at] + (later_laps - laps) * (toe[:, -1] - toe[:, 0])
        speed_x, speed_y = (moved_m * ((POINTS - 1) / (stop - first) / window.duration_s)).tolist()
        x, y = x - speed_x / 2, y - speed_y / 2
    return Footing(timing, (x, y) if math.hypot(x, y) > STILL_GROUND_M_S else (0.0, 0.0))


def timing_from_events(events: Sequence[FootEvent], start_s: float, end_s: float) -> Timing:
    """From events sorted by time, if they hold this stride's strikes and toe-offs in order."""
    if not events:
        return _UNKNOWN
    duration_s = end_s - start_s
    first, stop = (
        bisect_left(events, time_s - 0.25 * duration_s, key=lambda event: event.time_s)
        for time_s in (start_s, end_s)
    )
    times_s = {(event.side, event.kind): event.time_s for event in events[first:stop]}
    if len(times_s) != stop - first:
        return _UNKNOWN

    def share(earlier: tuple[str, str], later: tuple[str, str]) -> float:
        return (times_s.get(later, math.nan) - times_s.get(earlier, math.nan)) / duration_s % 1

    left, right = ("left", "strike"), ("right", "strike")
    left_strike = (times_s.get(left, math.nan) - start_s) / duration_s % 1
    stances = share(left, ("left", "off")), share(right, ("right", "off"))
    return Timing(share(right, left), *stances, left_strike)
