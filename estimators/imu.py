"""Body state from one IMU on the sacrum."""

import math

import numpy as np

from ..streamer.kernel import Floats1, Floats2, kernel
from ..streamer.types import GRAVITY_M_S2, Floats, ImuBlock
from .body_state import ACCELERATION, COLUMNS, POSITION, TIME, WORLD_X, Abilities, BodyState
from .orientation import OrientationFilter, orientation_filter
from .sensor_frame import complete_row

# No walker accelerates sideways at half of g for long, so a mean acceleration this far from the
# vertical means that the filter has lost its way: the sensor was moved faster than it could tell.
LOST_TILT_COSINE = math.cos(math.radians(25))
LOST_TIME_CONSTANT_S = 1.0
# Samples filtered at once. A restart wastes the rest of them, so after one the filter takes few.
# The most still fit in the processor's cache.
_FIRST_REACH, _LONGEST_REACH = 256, 4096

NO_GYROSCOPE = (
    "There is no gyroscope, so sway cannot be told from tilt. Strides and the vertical path are "
    "given; the horizontal axes, turns and sides are left empty."
)


class ImuEstimator:
    """Levels the IMU's acceleration with the named filter. `forward_axis` may be "auto"."""

    def __init__(self, orientation: str, forward_axis: str = "auto") -> None:
        self.abilities: Abilities | None = None
        self._orientation = orientation
        self._forward_axis = None if forward_axis == "auto" else forward_axis
        self._filter: OrientationFilter | None = None
        self._last_reading: Floats | None = None
        self._last_row = np.zeros(COLUMNS)
        self._mean_acc_m_s2 = np.zeros(3)
        self._restarts = 0
        self._reach = _FIRST_REACH

    @property
    def notes(self) -> tuple[str, ...]:
        no_gyroscope = self.abilities is not None and not self.abilities.horizontal
        notes = [NO_GYROSCOPE] if no_gyroscope else []
        if self._restarts:
            other = "" if no_gyroscope else ", or its gyroscope's unit or axes are wrong"
            notes.append(
                f"Restarts of the orientation filter, each ending a bout: {self._restarts}. The "
                f"sensor was handled{other}."
            )
        return tuple(notes)

    def process(self, block: ImuBlock) -> list[BodyState]:
        if block.after_gap:
            self._filter = self._last_reading = None
        times_s, rate_hz = np.ascontiguousarray(block.times_s, float), float(block.rate_hz)
        readings = np.ascontiguousarray(block.readings, float)
        has_gyroscope = readings.shape[1] > 3
        if self.abilities is None:
            self.abilities = Abilities(
                "sacrum", False, has_gyroscope, has_gyroscope, self._forward_axis
            )
        states, first = [], 0
        while first < len(readings):
            starts = self._filter is None
            if self._filter is None:
                earlier = readings[first] if self._last_reading is None else self._last_reading
                self._filter = orientation_filter(self._orientation, rate_hz, earlier)
                self._mean_acc_m_s2[:] = 0, 0, GRAVITY_M_S2
                self._last_row[:] = 0
            part = slice(first, first + self._reach)
            taken = readings[part]
            rows = np.empty((len(taken), COLUMNS))
            self._filter.process(taken, rows)
            lost_at = level_rows(
                times_s[part], taken, rate_hz, self._mean_acc_m_s2, self._last_row, rows
            )
            if lost_at < len(rows):
                rows, self._filter, self._reach = rows[: lost_at + 1], None, _FIRST_REACH
                self._restarts += 1
            elif self._reach < _LONGEST_REACH:
                self._reach *= 4
            states.append(BodyState(rate_hz, starts, rows))
            first += len(rows)
            self._last_reading = readings[first - 1]
        return states


@kernel
def level_rows(
    times_s: Floats1,
    readings: Floats2,
    rate_hz: float,
    mean_m_s2: Floats1,
    last_row: Floats1,
    rows: Floats2,
) -> int:
    """Complete rows that hold the world's axes, up to the one at which the filter is lost.

    Returns the index of that, or the count.
    """
    smoothing = 1 / (LOST_TIME_CONSTANT_S * rate_hz)
    for index in range(len(rows)):
        row, size_squared = rows[index], 0.0
        row[TIME] = times_s[index]
        x, y, z = readings[index, 0], readings[index, 1], readings[index, 2]
        for axis in range(3):
            world = WORLD_X + 3 * axis
            levelled = row[world] * x + row[world + 1] * y + row[world + 2] * z
            row[POSITION + axis] = math.nan
            row[ACCELERATION + axis] = levelled - GRAVITY_M_S2 * (axis == 2)
            mean = mean_m_s2[axis] = mean_m_s2[axis] + smoothing * (levelled - mean_m_s2[axis])
            size_squared += mean * mean
        complete_row(row, last_row)
        if mean_m_s2[2] < LOST_TILT_COSINE * math.sqrt(size_squared):
            return index
    return len(rows)
