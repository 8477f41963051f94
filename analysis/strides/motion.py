"""The pelvis' heading and the body's position, read from rows of body state."""

import math

import numpy as np

from ...estimators.axes import Vector
from ...estimators.body_state import ACCELERATION, POSITION, UP, WORLD_X, WORLD_Y
from ...streamer.kernel import in_kernels
from ...streamer.types import Floats

# Rows of a table of series. The first four are left for the pelvis' heading, smoothed, and for the
# place with its progression taken off.
FILTERED, PATH, WORLD_ACCELERATION, PELVIS, PLACE, SPARE, SERIES = 0, 1, 4, 7, 8, 11, 12

_SMALL_TANGENT = 0.05  # Below it, three terms give the arctangent to 1e-10.


def pelvis_heading_rad(rows: Floats, forward: Vector) -> Floats:
    """The unwrapped heading of `forward`, a vector along the sensor's own axes."""
    x, y = (rows[:, axis : axis + 3] @ forward for axis in (WORLD_X, WORLD_Y))
    return np.unwrap(np.arctan2(y, x))


@in_kernels
def read_motion(
    table: Floats,
    first: int,
    rows: Floats,
    forward: Vector,
    measured: bool,
    offset_m: float,
) -> None:
    """Fill in PELVIS, WORLD_ACCELERATION and PLACE of a table of series, from column `first` on.

    Unless it is `measured`, the place is that of the point `offset_m` forward, from the sensor.
    """
    heading_rad, last_x, last_y, (a, b, c) = 0.0, 1.0, 0.0, forward
    for index in range(len(rows)):
        row, at = rows[index], first + index
        x = row[WORLD_X] * a + row[WORLD_X + 1] * b + row[WORLD_X + 2] * c
        y = row[WORLD_Y] * a + row[WORLD_Y + 1] * b + row[WORLD_Y + 2] * c
        sine, cosine = y * last_x - x * last_y, x * last_x + y * last_y
        if abs(sine) < _SMALL_TANGENT * cosine:  # Nearly always, and the arctangent is slow.
            tangent = sine / cosine
            heading_rad += tangent * (1 - tangent * tangent * (1 / 3 - tangent * tangent * 0.2))
        else:
            heading_rad += math.atan2(sine, cosine)
        table[PELVIS, at], last_x, last_y = heading_rad, x, y
        z = row[UP] * a + row[UP + 1] * b + row[UP + 2] * c
        for axis, ahead in enumerate((x, y, z)):
            table[WORLD_ACCELERATION + axis, at] = row[ACCELERATION + axis]
            lever_m = offset_m * ahead if offset_m else 0.0
            table[PLACE + axis, at] = row[POSITION + axis] if measured else lever_m


@in_kernels
def integrate_twice(acceleration: Floats, rate_hz: float, path_m: Floats) -> None:
    """Fill in the path from rest, by Numerov's rule, which keeps amplitudes right even at 25 Hz."""
    position = velocity = path_m[0] = path_m[1] = 0.0
    step_s2 = 1 / (12 * rate_hz * rate_hz)
    for index in range(len(acceleration) - 2):
        around = acceleration[index] + acceleration[index + 2]
        velocity += (around + 10 * acceleration[index + 1]) * step_s2
        position += velocity
        path_m[index + 2] = position
