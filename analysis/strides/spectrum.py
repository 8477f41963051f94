"""The Fourier description of a stride (Luciano et al. 2022) and its symmetry indices.

Every function takes any leading axes, so that many strides can be described at once.
"""

import numpy as np
from numpy.typing import NDArray

from ...streamer.types import Floats
from ..stride import HARMONICS, POINTS

# Each harmonic as a·exp(iφ) of a·sin(kθ + φ).
Harmonics = NDArray[np.complex128]

MOST_ORDERS = 20
# The smallest amplitude in real walks is a shuffling patient's, of about 3 mm.
LEAST_MOTION_M = 0.0005
_SHARES = np.linspace(0, 1, POINTS)
_ORDERS = np.arange(1, MOST_ORDERS + 1)
_WAVES = (2j / (POINTS - 1) * np.exp(-2j * np.pi * np.outer(_SHARES[:-1], _ORDERS))).view(float)


def close_loop(paths: Floats) -> Floats:
    """Paths (..., 201) with the gap between their ends spread evenly over the cycle."""
    return paths - (paths[..., -1:] - paths[..., :1]) * _SHARES


def fourier(cycles: Floats, orders: int) -> Harmonics:
    """Harmonics 1 to `orders` of cycles (..., 201)."""
    return (cycles[..., :-1] @ _WAVES[:, : 2 * orders]).view(complex)


def from_midline(harmonics: Harmonics, shift_rad: Floats) -> tuple[Floats, Floats]:
    """Amplitudes and phases of (..., 3, 10), with the cycles starting `shift_rad` (...) earlier."""
    phases_rad = np.angle(harmonics) - shift_rad[..., None, None] * _ORDERS[:HARMONICS]
    return np.abs(harmonics), phases_rad - 2 * np.pi * np.rint(phases_rad / (2 * np.pi))


def symmetry_indices(amplitudes_m: Floats) -> Floats:
    """For each axis of (..., 3, 10), the share of energy in the harmonics of a symmetric walk.

    Those are the even ones, but from side to side the odd ones. An axis that does not move has no
    index: it would be that of the noise.
    """
    energies = amplitudes_m * amplitudes_m
    odd, even = energies[..., 0::2].sum(axis=-1), energies[..., 1::2].sum(axis=-1)
    total = odd + even
    even[..., 1] = odd[..., 1]
    return even / np.where(total >= LEAST_MOTION_M**2, total, np.nan)


def harmonics_holding(amplitudes: Floats, share: float) -> Floats:
    """How many of the harmonics (..., 10), from the first on, hold this share of the energy."""
    held = (amplitudes * amplitudes).cumsum(axis=-1)
    return 1.0 + (held < share * held[..., -1:]).sum(axis=-1)


def harmonic_ratios(harmonics: Harmonics) -> Floats:
    """For each axis of (..., 3, 20), the sum of even amplitudes over that of odd ones, or from
    side to side its inverse."""
    amplitudes = np.abs(harmonics)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = amplitudes[..., 1::2].sum(axis=-1) / amplitudes[..., 0::2].sum(axis=-1)
        ratios[..., 1] = 1 / ratios[..., 1]
    return ratios
