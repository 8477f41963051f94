"""Whether a stride is steady walking, and if not, why."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from .detection.activity import OTHER, WALKING
from .detection.search import GaitCycle

OK = "ok"
TURN_DEG = 15.0
# Fast walking can unload the sensor as far as a hop does, but it does so in every stride.
HOP_LOWEST_M_S2 = -8.5
HOP_BOUNCE = 1.25  # vertical RMS, over that of the strides nearby
HEIGHT_CHANGE_M = 0.08
LEAN_COSINE = math.cos(math.radians(12))
IRREGULAR_CORRELATION = 0.7
IRREGULAR_RATIO = 1.5
IRREGULAR_PERIOD_RATIO = 1.2
HISTORY = 4
# In a freeze the legs tremble or shuffle, and the body stops rising and falling.
FREEZE_RISE = 0.5  # of the usual rise
USUAL_RISE_SHARE = 0.1  # of the newest stride in that
# A change of speed is a trend in pace that is both large and clear of the stride-to-stride scatter.
PACE_CHANGE = 0.09  # of its logarithm, a stride
PACE_CLEAR = 3.0  # standard errors


@dataclass(slots=True)
class Place:
    """A stride in its bout and its run.

    `before` are up to HISTORY strides before it, oldest first, and `after` the next one.
    `usual_rise` is a fading mean of the strides' `rise` over the bout so far.
    `starts` and `stops` are False at the edge of a marker trial, where walking goes on unseen.
    """

    cut: GaitCycle
    bout: int
    before: tuple[GaitCycle, ...] = ()
    usual_rise: float = 0.0
    starts: bool = False
    stops: bool = False
    after: GaitCycle | None = None

    @property
    def side_sure(self) -> bool:
        return self.cut.side_sure or (self.after is not None and self.after.side_sure)


def judge(place: Place, turn_deg: float, rise_m: float, lowest_m_s2: float) -> str:
    """ "ok" or the reason. `rise_m` is the height gained; `lowest_m_s2` the deepest unloading."""
    cut = place.cut
    if not cut.on_trunk:
        return "not on the trunk"
    if cut.activity != WALKING:
        return "other activity" if cut.activity == OTHER else cut.activity
    later = (place.after,) if place.after else ()
    near = place.before[-3:] + later
    bounce = cut.vertical_rms_m_s2 / _median([each.vertical_rms_m_s2 for each in near or [cut]])
    if lowest_m_s2 < HOP_LOWEST_M_S2 and bounce > HOP_BOUNCE and not (place.starts or place.stops):
        return "airborne"
    if abs(turn_deg) > TURN_DEG:
        return "turn"
    if place.starts:
        return "start"
    if place.stops:
        return "stop"
    if cut.lean_cosine < LEAN_COSINE or abs(rise_m) > HEIGHT_CHANGE_M:
        return "posture change"
    if not place.side_sure:
        return "mounting unsure"
    if _changes_pace((*place.before, cut, *later)):
        return "speed change"
    if cut.rise < FREEZE_RISE * place.usual_rise:
        return "freeze or shuffle"
    if near and (
        cut.correlation < IRREGULAR_CORRELATION
        or _beyond(bounce, IRREGULAR_RATIO)
        or _beyond(cut.period / _median([each.period for each in near]), IRREGULAR_PERIOD_RATIO)
    ):
        return "irregular"
    return OK


def _median(values: list[float]) -> float:
    values.sort()
    return (values[len(values) // 2] + values[(len(values) - 1) // 2]) / 2


def _beyond(ratio: float, limit: float) -> bool:
    return not 1 / limit <= ratio <= limit


def _changes_pace(cuts: Sequence[GaitCycle]) -> bool:
    count = len(cuts)
    if count < 3:
        return False
    moment, place = 0.0, (1 - count) / 2
    for cut in cuts:
        moment, place = moment + place * cut.pace, place + 1.0
    slope = moment / (count * (count * count - 1) / 12)
    if abs(slope) <= PACE_CHANGE:
        return False
    paces = [cut.pace for cut in cuts]
    scatter = sum(pace * pace for pace in paces) - sum(paces) ** 2 / count - slope * moment
    return slope * moment * (count - 2) > PACE_CLEAR**2 * scatter
