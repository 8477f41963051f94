"""Stride length from the trunk's motion alone, for a source that cannot measure it.

A longer step makes the body rise and fall further, and slow down and speed up more (Zijlstra and
Hof 1997). A limp moves the body too, but gains no ground. So the length grows with the amplitudes
that repeat in every step, and shrinks with the share of the acceleration that does not.
benchmarks/speed.py fits the constants, and docs/validation-measures.md gives the errors.
"""

from typing import NamedTuple

import numpy as np

from ...streamer.types import Floats
from ..stride import HARMONICS

TYPICAL_LEG_LENGTH_M = 0.9
# Halfway between a pendulum's, 0.4 at the fitted power of the amplitude, and the 0 that fits best:
# the leg lengths of the people fitted are rough, which flattens the fit.
LEG_POWER = 0.2

# A harmonic's acceleration grows with the square of its order.
_SQUARES = np.arange(1.0, HARMONICS + 1) ** 2


class LengthModel(NamedTuple):
    """length = exp(constant + unevenness · u) · amplitude ** power · leg ** LEG_POWER, in metres.

    `terms` gives the amplitude and u.
    """

    constant: float
    power: float
    unevenness: float


WITH_FORE_AFT = LengthModel(2.49, 0.576, -0.9)
VERTICAL_ONLY = LengthModel(2.14, 0.406, -0.971)
_MODELS = np.array([WITH_FORE_AFT, VERTICAL_ONLY])


def terms(amplitudes_m: Floats) -> tuple[Floats, Floats]:
    """Of harmonics (..., 3, 10): the sum of the vertical and fore-aft second harmonics, and the
    odd harmonics' share of the RMS acceleration on those axes. Fore-aft may be NaN."""
    fore_aft, vertical = np.fmax(amplitudes_m[..., 0, :], 0.0), amplitudes_m[..., 2, :]
    energies = (fore_aft * fore_aft + vertical * vertical) * _SQUARES**2
    with np.errstate(invalid="ignore"):
        odd_share = np.sqrt(energies[..., ::2].sum(axis=-1) / energies.sum(axis=-1))
    return vertical[..., 1] + fore_aft[..., 1], odd_share


def estimated_length_m(amplitudes_m: Floats) -> Floats:
    """For a typical leg, from harmonics (..., 3, 10) whose horizontal ones may be NaN."""
    model = LengthModel(*_MODELS[np.isnan(amplitudes_m[..., 0, 1]).astype(int)].T)
    return length_by(model, amplitudes_m, TYPICAL_LEG_LENGTH_M)


def for_leg_m(typical_length_m: float, leg_length_m: float | None) -> float:
    """An estimate for a typical leg, scaled to one of known length."""
    scale = (leg_length_m / TYPICAL_LEG_LENGTH_M) ** LEG_POWER if leg_length_m else 1.0
    return scale * typical_length_m


def length_by(model: LengthModel, amplitudes_m: Floats, leg_length_m: float) -> Floats:
    amplitude_m, unevenness = terms(amplitudes_m)
    scale = np.exp(model.constant + model.unevenness * unevenness)
    return scale * amplitude_m**model.power * leg_length_m**LEG_POWER
