"""The orientation filter of Laidig and Seel (2023), without a magnetometer.

The gyroscope is integrated into a frame that barely turns. There, a low-pass of the acceleration
leaves gravity, and the tilt is corrected to it. A Kalman filter estimates the gyroscope's bias:
at rest from its reading, and in motion from those corrections.

The authors' package takes nearly three times as long. A test holds this to its results.
"""

import math

import numpy as np

from ..streamer.kernel import Floats1, Floats2, in_kernels, kernel
from ..streamer.types import Floats
from .axes import Vector
from .body_state import WORLD_X
from .butterworth import low_pass_design
from .rotations import cosine_and_sine, matrix_of, product, rotated

# Longer than the slowest stride, or the filter mistakes sway for tilt. Longer still, and a
# gyroscope's bias tilts it instead.
TILT_TIME_CONSTANT_S = 6.0
GRAVITY_ONLY_TIME_CONSTANT_S = 1.0
LARGEST_BIAS_DEG_S = 5.0  # uncalibrated hobby sensors exceed the paper's 2
_LARGEST_BIAS_RAD_S = math.radians(LARGEST_BIAS_DEG_S)

# The rest are the paper's. At rest, both sensors stay this near to their low-pass for so long.
_REST_RAD_S, _REST_M_S2, _REST_AFTER_S, _REST_TIME_CONSTANT_S = math.radians(2), 0.5, 1.5, 0.5
# Variances of the bias in (deg/s)²: at first, what it gains a second, and where it settles.
_FIRST_VARIANCE, _VARIANCE_A_SECOND = 0.5**2, 0.1**2 / 100
_AT_REST_VARIANCE, _IN_MOTION_VARIANCE = 0.03**2, 0.1**2
_VERTICAL_NOISE = 1e4  # Motion does not show the bias about the vertical, which so fades slowly.
_TINY = 1e-100

# The low-passed signals: both sensors; gravity; the rotation matrix; the bias in the world's x, y.
_ACC, _GYR, _GRAVITY, _ROTATION, _TURNED_BIAS, _SIGNALS = 0, 3, 6, 9, 18, 20
# The state begins with four numbers for each: its input, its output, and its filter's two delays.
_LOW, _NEXT, _AFTER_NEXT = _SIGNALS, 2 * _SIGNALS, 3 * _SIGNALS
# Then come two quaternions, the last gyroscope reading, the bias, its covariance's diagonal and
# other entries, the two filters' designs, the count of samples, and the time at rest.
_INTEGRATED, _CORRECTION, _LAST_GYR, _BIAS, _VARIANCES, _COVARIANCES = 80, 84, 88, 91, 94, 97
_REST_DESIGN, _TILT_DESIGN, _COUNT, _RESTED_S, _STATE = 100, 104, 108, 109, 110


class Vqf:
    """With no gyroscope, the tilt is simply that of the low-passed acceleration."""

    def __init__(self, rate_hz: float, earlier_reading: Floats) -> None:
        has_gyroscope = len(earlier_reading) > 3
        tilt_s = TILT_TIME_CONSTANT_S if has_gyroscope else GRAVITY_ONLY_TIME_CONSTANT_S
        self._period_s, self._state = 1 / rate_hz, np.zeros(_STATE)
        self._state[[_INTEGRATED, _CORRECTION]] = 1.0
        self._state[_LAST_GYR:_BIAS] = earlier_reading[3:] if has_gyroscope else 0.0
        self._state[_VARIANCES:_COVARIANCES] = _FIRST_VARIANCE
        self._state[_REST_DESIGN:_TILT_DESIGN] = _design(_REST_TIME_CONSTANT_S, rate_hz)
        self._state[_TILT_DESIGN:_COUNT] = _design(tilt_s, rate_hz)

    def process(self, readings: Floats, rows: Floats) -> None:
        track(readings, self._period_s, self._state, rows)


def _design(time_constant_s: float, rate_hz: float) -> tuple[float, float, float, float]:
    """A second-order Butterworth low-pass: b0, a1, a2, and the samples that it starts on."""
    cutoff_hz = math.sqrt(2) / (math.tau * time_constant_s)
    return *low_pass_design(cutoff_hz / rate_hz), math.ceil(time_constant_s * rate_hz - 1e-9)


@in_kernels
def _low_pass(state: Floats, first: int, stop: int, design: int) -> None:
    """One step. For its first time constant it gives the mean, so that no one sample starts it."""
    b0, a1, a2, count = state[design], state[design + 1], state[design + 2], state[_COUNT]
    if count <= state[design + 3]:
        for at in range(first, stop):
            y = state[_LOW + at] = state[_LOW + at] + (state[at] - state[_LOW + at]) / count
            state[_NEXT + at], state[_AFTER_NEXT + at] = (1 - b0) * y, (b0 - a2) * y
        return
    for at in range(first, stop):
        x = b0 * state[at]
        y = state[_LOW + at] = x + state[_NEXT + at]
        state[_NEXT + at] = 2 * x - a1 * y + state[_AFTER_NEXT + at]
        state[_AFTER_NEXT + at] = x - a2 * y


@in_kernels
def _three(state: Floats, first: int) -> Vector:
    return state[first], state[first + 1], state[first + 2]


@in_kernels
def _clipped(rad_s: float) -> float:
    most = _LARGEST_BIAS_RAD_S
    return most if rad_s > most else -most if rad_s < -most else rad_s


@in_kernels
def _estimate_bias(state: Floats, about_x: float, about_y: float, period_s: float) -> None:
    """One step, from the low-passed signals and the rates at which the tilt was corrected.

    The three measurements have independent noise, so they are taken one at a time.
    """
    at_rest, gained = state[_RESTED_S] >= _REST_AFTER_S, _VARIANCE_A_SECOND * period_s
    for at in range(_VARIANCES, _COVARIANCES):
        state[at] += gained if state[at] < _FIRST_VARIANCE else 0.0
    settled = _AT_REST_VARIANCE if at_rest else _IN_MOTION_VARIANCE
    noise = settled * settled / gained + settled
    x, y, z = _three(state, _BIAS)
    (xx, yy, zz), (xy, xz, yz) = _three(state, _VARIANCES), _three(state, _COVARIANCES)
    dx = dy = dz = 0.0
    for axis in range(3):
        if at_rest:
            a, b, c = 1.0 * (axis == 0), 1.0 * (axis == 1), 1.0 * (axis == 2)
            seen = state[_LOW + _GYR + axis]
        else:
            a, b, c = _three(state, _LOW + _ROTATION + 3 * axis)
            seen = state[_LOW + _TURNED_BIAS + axis] - (about_y if axis else about_x)
            if axis == 2:
                seen, noise = 0.0, noise * _VERTICAL_NOISE
        error = _clipped(seen - a * x - b * y - c * z) - a * dx - b * dy - c * dz
        i, j, k = xx * a + xy * b + xz * c, xy * a + yy * b + yz * c, xz * a + yz * b + zz * c
        share = 1 / (noise + a * i + b * j + c * k)
        a, b, c = i * share, j * share, k * share
        dx, dy, dz = dx + a * error, dy + b * error, dz + c * error
        xx, yy, zz, xy, xz, yz = (
            xx - a * i,
            yy - b * j,
            zz - c * k,
            xy - a * j,
            xz - a * k,
            yz - b * k,
        )
    found = _clipped(x + dx), _clipped(y + dy), _clipped(z + dz), xx, yy, zz, xy, xz, yz
    for index in range(len(found)):
        state[_BIAS + index] = found[index]


@in_kernels
def _notice_rest(state: Floats, period_s: float) -> None:
    turning = shaking = 0.0
    is_calm = True
    for axis in range(3):
        rate = state[_LOW + _GYR + axis]
        off, shake = state[_GYR + axis] - rate, state[_ACC + axis] - state[_LOW + _ACC + axis]
        turning, shaking = turning + off * off, shaking + shake * shake
        is_calm &= abs(rate) <= _LARGEST_BIAS_RAD_S
    rested_s = state[_RESTED_S] if is_calm and turning < _REST_RAD_S * _REST_RAD_S else 0.0
    state[_RESTED_S] = rested_s + period_s if shaking < _REST_M_S2 * _REST_M_S2 else 0.0


@kernel
def track(readings: Floats2, period_s: float, state: Floats1, rows: Floats2) -> None:
    """Fill in the world's axes of the rows of body state."""
    has_gyroscope = readings.shape[1] > 3
    at = _INTEGRATED
    integrated = state[at], state[at + 1], state[at + 2], state[at + 3]
    at = _CORRECTION
    correction = state[at], state[at + 1], state[at + 2], state[at + 3]
    for index in range(len(rows)):
        state[_COUNT] += 1
        for axis in range(3):
            # The mean rate since the last sample. The rate at this one would put the tilt half a
            # sample ahead, and so leak gravity into the sway.
            rate = readings[index, 3 + axis] if has_gyroscope else 0.0
            state[_GYR + axis] = (rate + state[_LAST_GYR + axis]) / 2
            state[_LAST_GYR + axis], state[_ACC + axis] = rate, readings[index, axis]
        (x, y, z), (a, b, c) = _three(state, _GYR), _three(state, _BIAS)
        x, y, z = x - a, y - b, z - c
        speed = math.sqrt(x * x + y * y + z * z) + _TINY
        cosine, sine = cosine_and_sine(speed * period_s / 2)
        sine /= speed
        integrated = product(integrated, (cosine, x * sine, y * sine, z * sine))

        x, y, z = rotated(integrated, _three(state, _ACC))
        state[_GRAVITY], state[_GRAVITY + 1], state[_GRAVITY + 2] = x, y, z
        _low_pass(state, _GRAVITY, _ROTATION, _TILT_DESIGN)
        x, y, z = rotated(correction, _three(state, _LOW + _GRAVITY))
        size = math.sqrt(x * x + y * y + z * z) + _TINY
        # The shortest rotation from there to the vertical; from straight down, half a turn about x.
        w, i = size + z, y + _TINY * (size + z == 0)
        scale = 1 / math.sqrt(w * w + i * i + x * x)
        correction = product((w * scale, i * scale, -x * scale, 0.0), correction)

        matrix = matrix_of(product(correction, integrated))
        for entry in range(len(matrix)):
            rows[index, WORLD_X + entry] = state[_ROTATION + entry] = matrix[entry]
        if has_gyroscope:
            for axis in range(2):
                i, j, k = _three(state, _ROTATION + 3 * axis)
                state[_TURNED_BIAS + axis] = a * i + b * j + c * k
            _low_pass(state, _ACC, _GRAVITY, _REST_DESIGN)
            _low_pass(state, _ROTATION, _SIGNALS, _TILT_DESIGN)
            _notice_rest(state, period_s)
            _estimate_bias(state, y / (size * period_s), -x / (size * period_s), period_s)
    for part in range(4):
        state[_INTEGRATED + part], state[_CORRECTION + part] = integrated[part], correction[part]
