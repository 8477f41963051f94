"""Orientation filters: from IMU samples to the world's axes, as the sensor sees them."""

from typing import Any, Protocol

import numpy as np

from ..streamer.types import Floats
from .body_state import WORLD_X
from .rotations import matrix_of
from .vqf import Vqf


class OrientationFilter(Protocol):
    def process(self, readings: Floats, rows: Floats) -> None:
        """Fill in WORLD_X, WORLD_Y and UP, for the readings of an `ImuBlock`, which follow on."""
        ...


class Ahrs:
    """The Madgwick, Mahony or extended Kalman filter of the ahrs package."""

    def __init__(self, name: str, rate_hz: float, earlier_reading: Floats) -> None:
        from ahrs import filters

        self._step: Any = {
            "madgwick": lambda: filters.Madgwick(frequency=rate_hz).updateIMU,
            "mahony": lambda: filters.Mahony(frequency=rate_hz).updateIMU,
            "ekf": lambda: filters.EKF(frequency=rate_hz, frame="NED").update,
        }[name]()
        self._quaternion: Floats | None = None
        self._last_gyr_rad_s = earlier_reading[3:]

    def process(self, readings: Floats, rows: Floats) -> None:
        for row, acc, gyr in zip(rows, readings[:, :3], readings[:, 3:], strict=True):
            before = _level(acc) if self._quaternion is None else self._quaternion
            # As in `vqf`, the mean rate since the last sample is what turns the sensor.
            quaternion = np.asarray(self._step(before, (self._last_gyr_rad_s + gyr) / 2, acc))
            row[WORLD_X:] = matrix_of(quaternion.tolist())
            self._quaternion, self._last_gyr_rad_s = quaternion, gyr


def _level(acc_m_s2: Floats) -> Floats:
    """The shortest rotation that takes this acceleration to the vertical."""
    x, y, z = acc_m_s2
    quaternion = np.array([np.linalg.norm(acc_m_s2) + z, y, -x, 0.0])
    size = np.linalg.norm(quaternion)
    return quaternion / size if size > 1e-9 else np.array([0.0, 1.0, 0.0, 0.0])


def orientation_filter(name: str, rate_hz: float, earlier_reading: Floats) -> OrientationFilter:
    """`earlier_reading` is the one before the first to be filtered; after a gap, that itself."""
    is_ours = name == "vqf" or len(earlier_reading) == 3
    return Vqf(rate_hz, earlier_reading) if is_ours else Ahrs(name, rate_hz, earlier_reading)
