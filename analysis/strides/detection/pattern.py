"""A stride's pattern, and how to find it again one stride on.

A pattern is (CHANNELS, 2 × ORDERS): for each signal, the real and imaginary parts of c in
Re(c·exp(ikθ)), for harmonics k = 1 to ORDERS. The sway fixes where a stride starts. But sway is a
blunt clock, and turns disturb it, so each boundary is placed by matching the whole pattern.
"""

import math

import numpy as np

from ....estimators.axes import Vector
from ....streamer.kernel import Floats1, Floats2, in_kernels, kernel, scratch
from ....streamer.types import Floats
from ..sums import dot_rows
from .signals import CHANNELS, PUSH

ORDERS = 8
MATCHED_ORDERS = 4  # higher ones vary too much from stride to stride
BINS = 32  # a stride
_SHIFT_STEPS = 12
_FARTHEST_SHIFT = 0.24  # of a stride: any farther, and the other foot would match
# Shifting the template towards the sway changes the next stride's duration, and S_VL with it. So
# it moves only this far at a time, in strides, unless it is far off.
_GENTLE_SHIFT = 0.004


def _waves(phases: Floats, orders: int) -> Floats:
    """(2 × orders, n): the real and imaginary parts of exp(-ikθ), at phases given in strides."""
    return np.exp(-2j * np.pi * np.outer(phases, 1 + np.arange(orders))).view(float).T.copy()


_PAIR = (np.arange(2 * BINS) + 0.5) / BINS - 1
ONE_STRIDE, TWO_STRIDES = BINS, 2 * BINS
WAVES = _waves(_PAIR[BINS:], ORDERS).ravel()
_OVER_ONE = WAVES * 2 / BINS
_OVER_TWO = (_waves(_PAIR, MATCHED_ORDERS) * (1 + np.cos(np.pi * _PAIR)) / BINS).ravel()  # Hann
_SHIFTS = _waves(np.linspace(-1, 1, 2 * _SHIFT_STEPS + 1) * _FARTHEST_SHIFT, MATCHED_ORDERS)

# What each harmonic counts for in a match: the first tells the feet apart. Rotations are left out,
# since turns swamp them, and the vertical counts twice, since it is the best clock.
_MATCH_WEIGHTS = np.outer([2.0, 1.0, 1.0, 1.0], [1.5, 1.0, 0.5, 0.5])


def new_pattern() -> Floats:
    return np.zeros((CHANNELS, 2 * ORDERS))


@in_kernels
def _integrals_at(integrals: Floats, at: float, edge: Floats) -> None:
    whole = math.trunc(at)
    part, before, after = at - whole, integrals[whole], integrals[whole + 1]
    for channel in range(CHANNELS):
        edge[channel] = before[channel] + part * (after[channel] - before[channel])


@in_kernels
def project(
    integrals: Floats,
    weights: Floats,
    start: float,
    period: float,
    bins: int,
    pattern: Floats,
) -> None:
    """Fill in the pattern of so many bins from `start` on: ONE_STRIDE or TWO_STRIDES.

    Past either end of the samples, the walk is taken to repeat.
    """
    means, edges = scratch((CHANNELS, 2 * BINS)), scratch((2, CHANNELS))
    width, last, high = period / BINS, len(integrals) - 1.000001, math.inf
    for index in range(bins):
        low = start + index * width
        if low + width > last:
            low -= period * math.ceil((low + width - last) / period)
        if low < 0:
            low -= period * math.floor(low / period)
            low = low if low + width < last else last - width
        if abs(low - high) > 1e-6:  # Mostly, a bin begins where the last one ended.
            _integrals_at(integrals, low, edges[0])
        high = low + width
        _integrals_at(integrals, high, edges[1])
        for channel in range(CHANNELS):
            area = edges[1, channel]
            means[channel, index] = (area - edges[0, channel]) * weights[channel] / width
            edges[0, channel] = area
    basis, parts = (
        (_OVER_ONE, 2 * ORDERS) if bins == ONE_STRIDE else (_OVER_TWO, 2 * MATCHED_ORDERS)
    )
    for channel in range(len(weights)):
        dot_rows(basis, bins, means[channel, :bins], pattern[channel, :parts])


@in_kernels
def _best_shift(pattern: Floats, template: Floats) -> float:
    """How far on from the pattern's origin, in strides, the template fits best."""
    fits = scratch((2 * _SHIFT_STEPS + 1,))
    for part in range(0, 2 * MATCHED_ORDERS, 2):
        real = imaginary = 0.0
        for channel in range(len(_MATCH_WEIGHTS)):
            weight = _MATCH_WEIGHTS[channel, part >> 1]
            a, b = weight * pattern[channel, part], weight * pattern[channel, part + 1]
            c, d = template[channel, part], template[channel, part + 1]
            real, imaginary = real + a * c + b * d, imaginary + b * c - a * d
        for step in range(len(fits)):
            fits[step] += real * _SHIFTS[part, step] + imaginary * _SHIFTS[part + 1, step]
    best, peak = 0, -math.inf
    for step, fit in enumerate(fits):
        best, peak = (step, fit) if fit > peak else (best, peak)
    offset = 0.0
    if 0 < best < 2 * _SHIFT_STEPS:
        before, after = fits[best - 1], fits[best + 1]
        offset = 0.5 * (before - after) / (before - 2 * peak + after - 1e-18)
    return _FARTHEST_SHIFT * (best + offset - _SHIFT_STEPS) / _SHIFT_STEPS


@kernel
def read_pattern(
    integrals: Floats2, weights: Floats1, start: float, period: float, pattern: Floats2
) -> None:
    project(integrals, weights, start, period, ONE_STRIDE, pattern)


@kernel
def nearest_match(
    integrals: Floats2,
    weights: Floats1,
    guess: float,
    period: float,
    template: Floats2,
    pattern: Floats2,
) -> float:
    """The boundary near `guess` where two strides fit the template best. Fills in their pattern."""
    for _ in range(3):
        project(integrals, weights, guess - period, period, TWO_STRIDES, pattern)
        shift = _best_shift(pattern, template)
        guess += shift * period
        if abs(shift) < 0.02:
            break
        period *= 1 + shift / 3
    return guess


@in_kernels
def _lateness(pattern: Floats, left: Vector) -> float:
    """How long, in strides, the pattern starts after the body sways left through the midline."""
    real = imaginary = 0.0
    for axis, share in enumerate(left):
        real += share * pattern[PUSH + axis, 0]
        imaginary += share * pattern[PUSH + axis, 1]
    return math.atan2(-real, imaginary) / math.tau


@in_kernels
def _blend(template: Floats, pattern: Floats, share: float, earlier: float) -> None:
    """Move the template towards the pattern, and make it start so many strides earlier."""
    c, s = math.cos(math.tau * earlier), math.sin(math.tau * earlier)
    cosine, sine = c, s
    for part in range(0, template.shape[1], 2):
        for channel in range(len(template)):
            a = (1 - share) * template[channel, part] + share * pattern[channel, part]
            b = (1 - share) * template[channel, part + 1] + share * pattern[channel, part + 1]
            template[channel, part] = a * cosine + b * sine
            template[channel, part + 1] = b * cosine - a * sine
        cosine, sine = cosine * c - sine * s, sine * c + cosine * s


@kernel
def adapt(
    template: Floats2, pattern: Floats2, share: float, left: Vector, farthest_off: float
) -> float:
    """Move the template towards the pattern, and its start towards the sway to the `left`.

    Gives how late that start was, in strides. It is left at most `farthest_off`; if that is
    infinite, the start stays.
    """
    late = _lateness(template, left) if farthest_off < math.inf else 0.0
    shift = abs(late) - farthest_off if abs(late) > farthest_off + _GENTLE_SHIFT else _GENTLE_SHIFT
    _blend(template, pattern, share, math.copysign(shift, late) if shift < abs(late) else late)
    return late
