"""A stride's path from its Fourier description."""

import numpy as np

from ..streamer.types import Floats
from .stride import HARMONICS, POINTS

_ANGLES_RAD = np.outer(np.arange(1, HARMONICS + 1), np.linspace(0, 2 * np.pi, POINTS))
_WAVES = np.vstack([np.sin(_ANGLES_RAD), np.cos(_ANGLES_RAD)])


def path_from_harmonics(amplitudes: Floats, phases_rad: Floats) -> Floats:
    """The closed path (..., 201) of harmonics (..., 10); the last point repeats the first."""
    parts = amplitudes * np.cos(phases_rad), amplitudes * np.sin(phases_rad)
    return np.concatenate(parts, axis=-1) @ _WAVES


def excursions(amplitudes: Floats, phases_rad: Floats) -> Floats:
    """From lowest to highest of each path (...,) of harmonics (..., 10), in their unit."""
    return np.ptp(path_from_harmonics(amplitudes, phases_rad), axis=-1)
