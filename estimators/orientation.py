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

    def __init__(self, name: str, rate_hz: float) -> None:
        from ahrs import filters

        self._step: Any = {
            "madgwick": lambda: filters.Madgwick(frequency=rate_hz).updateIMU,
            "mahony": lambda: filters.Mahony(frequency=rate_hz).updateIMU,
            "ekf": lambda: filters.EKF(frequency=rate_hz, frame="NED").update,
        }[name]()
        self._last: tuple[Floats, Floats] | None = None

    def process(self, readings: Floats, rows: Floats) -> None:
        for row, acc, gyr in zip(rows, readings[:, :3], readings[:, 3:], strict=True):
            quaternion, last_gyr = self._last or (_level(acc), gyr)
            # As in `vqf`, the mean rate since the last sample is what turns the sensor.
            quaternion = np.asarray(self._step(quaternion, (last_gyr + gyr) / 2, acc))
            row[WORLD_X:], self._last = matrix_of(quaternion.tolist()), (quaternion, gyr)


def _level(acc_m_s2: Floats) -> Floats:
    """The shortest rotation that takes this acceleration to the vertical."""
    x, y, z = acc_m_s2
    quaternion = np.array([np.linalg.norm(acc_m_s2) + z, y, -x, 0.0])
    size = np.linalg.norm(quaternion)
    return quaternion / size if size > 1e-9 else np.array([0.0, 1.0, 0.0, 0.0])


def orientation_filter(name: str, rate_hz: float, has_gyroscope: bool) -> OrientationFilter:
    is_ours = name == "vqf" or not has_gyroscope
    return Vqf(rate_hz, has_gyroscope) if is_ours else Ahrs(name, rate_hz)
