"""Proposes stride durations: those at which the last two periods look alike."""

import math

from ....streamer.kernel import Floats1, Floats2, in_kernels, kernel, scratch
from ....streamer.types import Floats
from .signals import TILT, TURN

SHORTEST_STRIDE_S = 0.5
LONGEST_STRIDE_S = 4.0
_RATIO = 1.05  # of each duration tried to the one before
PERIODS = math.ceil(math.log(LONGEST_STRIDE_S / SHORTEST_STRIDE_S, _RATIO)) + 1
_BINS = 10  # a period
_STILL_WINDOW_S = 2.0


def is_still(integrals: Floats, rate_hz: float, rms_m_s2: float) -> bool:
    """Whether the last two seconds hold less motion than this."""
    return skip_stillness(integrals, len(integrals) - 1, 1, rate_hz, rms_m_s2) == len(integrals)


@kernel
def skip_stillness(
    integrals: Floats2, stop: int, step: int, rate_hz: float, rms_m_s2: float
) -> int:
    """The first of `stop`, `stop + step`... that ends two seconds of motion, or lies past all."""
    width = math.floor(_STILL_WINDOW_S * rate_hz / (2 * _BINS)) or 1
    while stop < len(integrals):
        count, variance = 2 * _BINS if stop >= 2 * _BINS * width else stop // width, 0.0
        for channel in range(TURN):
            total = squares = 0.0
            after = integrals[stop, channel]
            for index in range(1, count + 1):
                before = integrals[stop - index * width, channel]
                area, after = after - before, before
                total, squares = total + area, squares + area * area
            variance += (squares - total * total / count) / (count * width * width)
        if variance > rms_m_s2 * rms_m_s2:
            break
        stop += step
    return stop


@in_kernels
def _periodicity(integrals: Floats, weights: Floats, width: float) -> float:
    """The correlation of the last two periods, as a mean over vertical and horizontal motion.

    `width` is that of a bin, in samples.
    """
    edges = scratch((TILT, 2 * _BINS + 1))
    stop = len(integrals) - 1
    for index in range(2 * _BINS + 1):
        whole = math.ceil(stop - index * width)
        part, after, before = whole - (stop - index * width), integrals[whole], integrals[whole - 1]
        for channel in range(TILT):
            area = after[channel]
            edges[channel, index] = area + part * (before[channel] - area) if part else area
    correlation, across, within = 0.0, 1e-12, 1e-12
    for channel in range(TILT):
        areas, weight = edges[channel], weights[channel]
        new = old = products = squares = 0.0
        for index in range(_BINS):
            a, b = areas[index] - areas[index + 1], areas[_BINS + index] - areas[_BINS + index + 1]
            new, old, products, squares = (
                new + a,
                old + b,
                products + a * b,
                squares + a * a + b * b,
            )
        across += 2 * weight * (products - new * old / _BINS)
        within += weight * (squares - (new * new + old * old) / _BINS)
        if channel == 0 or channel == TURN:
            correlation, across, within = correlation + across / within / 2, 1e-12, 1e-12
    return correlation


@kernel
def propose(
    integrals: Floats2, weights: Floats1, room: float, rate_hz: float, least: float, found: Floats2
) -> int:
    """Fill `found` with the highest peaks of periodicity above `least`, in order, and count them.

    A row is the peak and its period in samples. Two periods may take `room` samples.
    """
    width, count = SHORTEST_STRIDE_S * rate_hz / _BINS, 0
    before = peak = math.inf
    for _ in range(PERIODS):
        if 2 * _BINS * width > room:
            break
        after = _periodicity(integrals, weights, width)
        if peak > least and before < peak >= after:
            at, count = count, count + (count < len(found))
            while at and found[at - 1, 0] < peak:
                at -= 1
                if at + 1 < count:
                    found[at + 1, 0], found[at + 1, 1] = found[at, 0], found[at, 1]
            if at < count:
                offset = 0.5 * (before - after) / (before - 2 * peak + after)
                found[at, 0], found[at, 1] = peak, _BINS * width * math.pow(_RATIO, offset - 1)
        before, peak, width = peak, after, width * _RATIO
    return count
