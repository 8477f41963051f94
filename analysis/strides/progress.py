"""How far a stride takes the walker, over ground or on a belt."""

import math
from dataclasses import dataclass

from ...streamer.types import Floats
from ..settings import Settings
from . import caveats
from .feet import Footing
from .motion import FILTERED
from .stride_length import for_leg_m
from .window import Added, Window

ON_THE_SPOT_M_S = 0.25
# In a stride. With fewer, the jolts of heel strikes alias into a limp, which shortens the estimate.
FEWEST_SAMPLES = 23
_ALONG_LAB_AXIS_RAD = math.radians(20)


@dataclass(slots=True)
class Progress:
    """One stride's way forward.

    length_m: NaN where it cannot be trusted.
    added_m_s: what the vCoM frame adds to the measured velocity, if need be from an estimate.
    basis: where the length comes from, or why there is none; see `caveats`.
    """

    length_m: float
    added_m_s: Added
    basis: str


def from_imu(typical_m: float, duration_s: float, settings: Settings, horizontal: bool) -> Progress:
    """From the length estimated for a typical leg, unless a belt's speed is given."""
    if belt_m_s := settings.belt_speed_m_s:
        return Progress(belt_m_s * duration_s, belt_m_s, caveats.BELT)
    if settings.speed_factor:  # It stands in for the leg's length too.
        length_m = settings.speed_factor * typical_m
        return Progress(length_m, length_m / duration_s, caveats.CALIBRATED)
    length_m = for_leg_m(typical_m, settings.leg_length_m)
    if settings.leg_length_m:
        basis = caveats.ESTIMATE if horizontal else caveats.ROUGH_ESTIMATE
        return Progress(length_m, length_m / duration_s, basis)
    return Progress(math.nan, length_m / duration_s, caveats.NO_LEG_LENGTH)


def from_markers(
    window: Window, typical_m: float, settings: Settings, footing: Footing | None
) -> Progress:
    duration_s, facing_rad = window.duration_s, window.cycles[FILTERED]
    x, y = (cycle[-1] - cycle[0] for cycle in map(window.cycle, window.position_m[:2]))
    if settings.belt_speed_m_s is not None:
        belt = _along_treadmill(settings.belt_speed_m_s, facing_rad)
    elif footing:
        belt = footing.belt_m_s
    elif math.hypot(x, y) > ON_THE_SPOT_M_S * duration_s:
        belt = 0.0, 0.0
    else:
        speed_m_s = for_leg_m(typical_m, settings.leg_length_m) / duration_s
        belt = _along_treadmill(speed_m_s if speed_m_s > 0 else 0.0, facing_rad)
        return Progress(math.nan, belt, caveats.ON_THE_SPOT)
    length_m = math.hypot(x + belt[0] * duration_s, y + belt[1] * duration_s)
    return Progress(length_m, belt, caveats.BELT if settings.belt_speed_m_s else caveats.MARKERS)


def trusted(progress: Progress, steady: bool, samples: float) -> Progress:
    """Without its length, if that is an estimate outside the walking that it was checked on."""
    if progress.basis not in caveats.ESTIMATES or (steady and samples >= FEWEST_SAMPLES):
        return progress
    return Progress(
        math.nan, progress.added_m_s, caveats.LOW_RATE if steady else caveats.NOT_STEADY
    )


def lab_axis_rad(heading_rad: float) -> float:
    return round(heading_rad / (math.pi / 2)) * math.pi / 2


def _along_treadmill(speed_m_s: float, pelvis_rad: Floats) -> tuple[float, float]:
    """Treadmills stand along a lab axis, unless the walker faces well away from all of them."""
    facing_rad = float(pelvis_rad.mean())
    axis_rad = lab_axis_rad(facing_rad)
    heading_rad = axis_rad if abs(facing_rad - axis_rad) < _ALONG_LAB_AXIS_RAD else facing_rad
    return speed_m_s * math.cos(heading_rad), speed_m_s * math.sin(heading_rad)
