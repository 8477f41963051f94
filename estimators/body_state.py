"""What every estimator gives: one row of body state a sample.

The *world* has z up and a fixed but arbitrary x. The *sensor frame* is whatever turns with the
pelvis: the IMU's own axes, or a frame built on markers. Nothing here depends on which way the
sensor faces, so the mounting can be settled later, once there is walking to judge it by.
"""

from dataclasses import dataclass

from ..streamer.types import Floats
from .wholebody.model import BodyModel

# First column of each quantity. They are plain numbers so that compiled loops can use them.
TIME = 0  # seconds from the source's first sample
YAW = 1  # rotation about the vertical so far, in radians, positive to the left
POSITION = 2  # x, y, z in the world, in m; NaN from an IMU
ACCELERATION = 5  # x, y, z in the world, in m/s², without gravity
VERTICAL = 7  # the z of ACCELERATION; with HORIZONTAL, the four channels that strides are cut on
HORIZONTAL = 8  # the horizontal acceleration, along the sensor's x, y, z
WORLD_X = 11  # each world axis along the sensor's x, y, z
WORLD_Y = 14
UP = 17
COLUMNS = 20


@dataclass(slots=True)
class BodyState:
    """`rows` is (n, COLUMNS). `markers` is (n, markers, 3) in the world, if there are any.

    `after_gap` marks the first rows of an gapless span.
    """

    rate_hz: float
    after_gap: bool
    rows: Floats
    markers: Floats | None = None


@dataclass(frozen=True)
class FootMarkers:
    """Indices into `BodyState.markers`."""

    heel: int
    toe: int


@dataclass(frozen=True)
class Abilities:
    """What a source's body state can tell.

    point: the body point that it describes.
    positions: POSITION is measured.
    horizontal: HORIZONTAL is free of gravity, which an accelerometer alone cannot achieve.
    turns_with_pelvis: the sensor turns as the pelvis does.
    forward_axis: the sensor's forward axis, if anatomy or the user fixes it.
    feet: left and right, if both have markers.
    body: the segment model, if the markers cover the whole body.
    """

    point: str
    positions: bool
    horizontal: bool
    turns_with_pelvis: bool
    forward_axis: str | None
    feet: tuple[FootMarkers, FootMarkers] | None = None
    body: BodyModel | None = None


Foot = FootMarkers
