"""Completes rows of body state whose acceleration and sensor axes are known."""

import math

from ..streamer.kernel import in_kernels
from ..streamer.types import Floats
from .body_state import ACCELERATION, HORIZONTAL, WORLD_X, WORLD_Y, YAW


@in_kernels
def complete_row(row: Floats, last: Floats) -> None:
    """Fill HORIZONTAL and YAW. `last` keeps what the next row needs, and starts as zeros."""
    sine = cosine = 0.0
    for axis in range(3):
        x, y = row[WORLD_X + axis], row[WORLD_Y + axis]
        last_x, last_y = last[WORLD_X + axis], last[WORLD_Y + axis]
        row[HORIZONTAL + axis] = row[ACCELERATION] * x + row[ACCELERATION + 1] * y
        sine, cosine = sine + y * last_x - x * last_y, cosine + x * last_x + y * last_y
        last[WORLD_X + axis], last[WORLD_Y + axis] = x, y
    # One sample's rotation is nearly always small, and the arctangent is slow.
    if abs(sine) < 0.02 * cosine:
        last[YAW] += sine / cosine
    elif sine or cosine:
        last[YAW] += math.atan2(sine, cosine)
    row[YAW] = last[YAW]
