"""Measures of the two steps of a stride."""

import math

import numpy as np

from ...streamer.kernel import Floats1, Floats2, Floats3, in_kernels, kernel, scratch
from ...streamer.types import Floats
from ..stride import POINTS
from .sums import weigh_rows

_STEP = (POINTS - 1) // 2
# Looked up, as a kernel's quotient may be off in its last bit, which decides how a half is rounded.
_SHARES = np.arange(4 * _STEP) / (2 * _STEP)
_UNLOADING_S = 0.1
_USUAL_LEFT_STRIKE = -0.07  # of a stride, from the midline

# Finding heel strikes, in points of the 200 in a stride.
_EDGE_REACH = 13
_EDGE_OFFSETS = np.arange(-_EDGE_REACH, _EDGE_REACH + 1)
_EDGE_FILTER = np.append(_EDGE_OFFSETS * np.exp(-0.5 * (_EDGE_OFFSETS / 5) ** 2), 0.0)
_LIFT_WEIGHT = 0.3
_LOADING_LAG = 10  # from a strike to the loading that shows it
_FIRST_RIGHT_STRIKE, _LAST_RIGHT_STRIKE = 55, 124
_LONGEST_EXCESS = 34
_PENALISED_EXCESS = 30
_FIRST_LEFT_STRIKE = _FIRST_RIGHT_STRIKE + _STEP - _LONGEST_EXCESS
_LAST_LEFT_STRIKE = _LAST_RIGHT_STRIKE - _STEP + _LONGEST_EXCESS  # in the next cycle


def of_steps(cycles: Floats, midlines: Floats, times: Floats, finds_strikes: bool) -> Floats:
    """S_M, `left_above_right`, the left step's share, and the deepest unloading, as (strides, 4).

    `cycles` (strides, 2, 3, 201) are the path and the acceleration in the frame. `times`
    (strides, 3) are the left strike and the left step as shares, or NaN, and the duration in s.
    """
    found = np.empty((len(cycles), 4))
    measure_steps(cycles.reshape(len(cycles), 6, -1), midlines, times, finds_strikes, found)
    return found


@kernel
def measure_steps(
    cycles: Floats3, midlines: Floats1, times: Floats2, finds_strikes: bool, found: Floats2
) -> None:
    for index in range(len(found)):
        height, push, lift = cycles[index, 2], cycles[index, 3], cycles[index, 5]
        left_strike, step_left = times[index, 0], times[index, 1]
        if math.isnan(step_left) and finds_strikes:
            left_strike, step_left = heel_strikes(push, lift)
        found[index, 2] = step_left
        if math.isnan(step_left):
            left_strike, step_left = midlines[index] + _USUAL_LEFT_STRIKE, 0.5
        found[index, 0] = step_correlation(height, left_strike, step_left)
        found[index, 1] = left_above_right(height, left_strike, step_left)
        found[index, 3] = lowest_mean(lift, _UNLOADING_S / times[index, 2])


@in_kernels
def _wrapped(point: int) -> int:
    """Into the cycle. A remainder is slow, and seldom needed."""
    return point if 0 <= point < POINTS - 1 else point % (POINTS - 1)


@in_kernels
def step_correlation(vertical: Floats, left_strike: float, step_left: float) -> float:
    """S_M: the peak normalised cross-correlation of a cycle's two steps, about its mean.

    The left strike and the left step, which ends with it, are shares of the cycle.
    """
    size = _STEP  # Every other point is enough.
    first, second, products = scratch((size,)), scratch((2 * size,)), scratch((size,))
    start, count = round(left_strike * size), size - round(step_left * size)
    mean = first_power = second_power = best = 0.0
    for point in range(size):
        mean += vertical[2 * point] * (1 / size)
    for point in range(size):
        value = vertical[_wrapped(2 * (start + point))] - mean
        if point < count:
            first[point], first_power = value, first_power + value * value
        else:
            second[point], second_power = value, second_power + value * value
    weigh_rows(second, 1, first[: count + (count & 1)], products)
    for product in products:
        best = product if product > best else best
    return best / math.sqrt(first_power * second_power)


@in_kernels
def left_above_right(height: Floats, left_strike: float, step_left: float) -> float:
    """The mean height while on the left leg alone less that on the right.

    The strike and the step are shares of the cycle. Single support is taken as the last two
    thirds of the time from a foot's strike to the other's.
    """
    difference, size = 0.0, 2 * _STEP
    for side in range(2):
        step = step_left if side else 1 - step_left
        strike = left_strike - side * step_left
        first, stop = round((strike + step / 3) * size), round((strike + step) * size)
        share = (1 - 2 * side) / (stop - first)
        for point in range(first, stop):
            difference += share * height[_wrapped(point)]
    return difference


@in_kernels
def lowest_mean(cycle: Floats, share: float) -> float:
    """The lowest mean over this share of a cycle, if any is below zero."""
    count = round(2 * _STEP * share) or 1
    total = lowest = 0.0
    for point in range(len(cycle)):
        total += cycle[point]
        if point >= count:
            total -= cycle[point - count]
            lowest = total if total < lowest else lowest
    return lowest / count


@in_kernels
def heel_strikes(forward_m_s2: Floats, vertical_m_s2: Floats) -> tuple[float, float]:
    """The left strike's place in a cycle that starts at the midline, and the left step's share.

    A heel strike brakes the body and begins to lift it. The two strikes are the pair of sharpest
    such changes, with a mild preference for pairs half a stride apart.
    """
    size = 2 * _STEP
    loading, sharpness = scratch((size + 2 * _EDGE_REACH + 1,)), scratch((2 * size,))
    for index in range(len(loading)):
        point = _wrapped(index - _EDGE_REACH)
        loading[index] = _LIFT_WEIGHT * vertical_m_s2[point] - forward_m_s2[point]
    weigh_rows(loading, 1, _EDGE_FILTER, sharpness[:size])
    power, sharpest_left, likeliest = 1e-18, -math.inf, _FIRST_RIGHT_STRIKE
    for point in range(size):
        sharp = sharpness[size + point] = sharpness[point]
        power += sharp * sharp
        if _FIRST_RIGHT_STRIKE <= point <= _LAST_RIGHT_STRIKE and sharp > sharpness[likeliest]:
            likeliest = point
        if sharp > sharpest_left and not _LAST_LEFT_STRIKE < point < _FIRST_LEFT_STRIKE:
            sharpest_left = sharp
    penalty = math.sqrt(power / size) / (_PENALISED_EXCESS * _PENALISED_EXCESS)
    best, best_left, best_step = -math.inf, size, _STEP
    # The likeliest right strike is tried first, since it rules most others out.
    for turn in range(_FIRST_RIGHT_STRIKE - 1, _LAST_RIGHT_STRIKE + 1):
        place = turn if turn >= _FIRST_RIGHT_STRIKE else likeliest
        right = sharpness[place]
        if right + sharpest_left > best:
            for excess in range(-_LONGEST_EXCESS, _LONGEST_EXCESS + 1):
                score = right + sharpness[place + _STEP + excess] - penalty * excess * excess
                if score > best:
                    best, best_left, best_step = score, place + _STEP + excess, _STEP + excess
    return _SHARES[best_left - _LOADING_LAG], _SHARES[best_step]
