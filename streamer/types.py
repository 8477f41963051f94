"""Timed samples: as a device sent them (chunks), and in SI units on even time (blocks)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Sensor = Literal["imu", "markers"]
Side = Literal["left", "right"]

GRAVITY_M_S2 = 9.80665


@dataclass(frozen=True)
class Channel:
    """One column of a stream, in the words of the XDF metadata convention. Unknown is "".

    label: its name, such as "acc_x", "Gyro Z" or "SACR_X".
    unit: as the device writes it, such as "m/s^2", "g", "deg/s" or "mm".
    type: what it measures, such as "PositionX", where the label does not say.
    marker: the optical marker that it belongs to, where the label does not say.
    """

    label: str
    unit: str = ""
    type: str = ""
    marker: str = ""


@dataclass(frozen=True)
class StreamSpec:
    """What a source says about itself.

    name: what it is called in results and messages.
    channels: one for each column of its chunks, in order.
    rate_hz: the sampling rate that it claims, or 0. The true rate is measured from the stamps.
    type: the kind of stream, such as "IMU" or "MoCap".
    simulated: whether the simulated walker made it, which reports then say.
    up_axis: the axis of its marker positions that points up, such as "z" or "-y", if it says.
    """

    name: str
    channels: tuple[Channel, ...]
    rate_hz: float = 0.0
    type: str = ""
    simulated: bool = False
    up_axis: str = ""


@dataclass(frozen=True)
class Chunk:
    """Some samples, as the source sent them. `len(chunk)` is their number, n.

    times_s: (n,) time stamps in seconds, on the source's own clock.
    values: (n, channels) readings, each in its channel's unit. A missing one is NaN.
    """

    times_s: Floats
    values: Floats

    def __len__(self) -> int:
        return len(self.times_s)

    @staticmethod
    def joined(chunks: "Sequence[Chunk]") -> "Chunk":
        """One chunk with the samples of all `chunks`, in order."""
        return Chunk(
            np.concatenate([chunk.times_s for chunk in chunks]),
            np.concatenate([chunk.values for chunk in chunks]),
        )


@dataclass(frozen=True)
class Event:
    """A named moment, such as the start of a condition.

    time_s: in seconds, on the clock of the same source's chunks.
    name: the condition that starts. An empty name ends the one before and starts none.
    """

    time_s: float
    name: str


@dataclass(frozen=True)
class FootEvent:
    """A heel strike or toe-off stored with a recording, in seconds from its first sample."""

    time_s: float
    side: Side
    kind: Literal["strike", "off"]


class Gap(NamedTuple):
    """Time without samples, in seconds from the first sample. A clock's jump back has no length."""

    start_s: float
    end_s: float


@dataclass(slots=True)
class ImuBlock:
    """Evenly spaced IMU samples in the sensor's own axes, with no NaN and no gap inside.

    `times_s` (n,) counts from the source's first sample. `after_gap` marks the first block of
    each unbroken stretch; `rate_hz` is constant within a stretch. `readings` (n, 6) are
    `acc_m_s2`, which reads +g upwards at rest, and `gyr_rad_s`; (n, 3) with no gyroscope.
    """

    times_s: Floats
    rate_hz: float
    after_gap: bool
    readings: Floats

    @property
    def acc_m_s2(self) -> Floats:
        return self.readings[:, :3]

    @property
    def gyr_rad_s(self) -> Floats | None:
        return self.readings[:, 3:] if self.readings.shape[1] > 3 else None


@dataclass(slots=True)
class MarkerBlock:
    """Evenly spaced marker positions in the lab's own axes; timed like `ImuBlock`.

    `positions` is (n, markers, 3), NaN where a marker is missing. It is in metres if
    `in_metres`; otherwise the source named no unit and the numbers are as it sent them.
    `names` carry no subject prefix. `unit_given` if the user named the unit, and `up_axis` is
    the source's own word on that, or empty.
    """

    times_s: Floats
    rate_hz: float
    after_gap: bool
    names: tuple[str, ...]
    positions: Floats
    in_metres: bool
    unit_given: bool = False
    up_axis: str = ""

    def cut(self, start: int, stop: int | None = None) -> "MarkerBlock":
        return replace(
            self,
            times_s=self.times_s[start:stop],
            after_gap=self.after_gap and not start,
            positions=self.positions[start:stop],
        )


Block = ImuBlock | MarkerBlock
