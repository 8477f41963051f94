"""The eight signals in which strides are sought, kept as running integrals.

The mean over any interval then takes two look-ups, so the search costs the same at any sample
rate. Positions and periods are fractional sample numbers.
"""

import numpy as np

from ....estimators.body_state import UP, VERTICAL, YAW
from ....streamer.kernel import Floats2, kernel
from ....streamer.types import Floats

# First channel of each. Those with three channels are along the sensor's x, y and z.
LIFT = 0  # vertical acceleration, m/s²
PUSH = 1  # horizontal acceleration, m/s²
TURN = 4  # the rate of turning about the vertical, rad/s
TILT = 5  # the rate at which the upward unit vector changes, rad/s
CHANNELS = 8


def channel_weights(turns: bool, tilts: bool) -> Floats:
    """One for each channel that a source measures, and zero for the others."""
    return np.array([1.0] * TURN + [turns] + [tilts] * 3)


@kernel
def integrate(rows: Floats2, first: int, stop: int, rate_hz: float, integrals: Floats2) -> None:
    """Continue the integrals (n, CHANNELS) over these rows of body state."""
    for index in range(first, stop):
        row, areas = rows[index], integrals[index]
        last_row, last_areas = rows[index - (index > 0)], integrals[index - (index > 0)]
        for channel in range(TURN):
            area = (last_row[VERTICAL + channel] + row[VERTICAL + channel]) / 2
            areas[channel] = last_areas[channel] + area if index else 0.0
        areas[TURN] = row[YAW] * rate_hz
        for axis in range(3):
            areas[TILT + axis] = row[UP + axis] * rate_hz
