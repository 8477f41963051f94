"""The numbers by which the model judges a candidate stride.

None depends on how the sensor is turned, and few on where in the cycle the candidate starts.
Forward is taken as the level direction that moves twice a stride, in the sense in which speed is
lowest when the body is highest. The model says how far the true forward lies from that.
"""

import math

import numpy as np

from ....estimators.axes import Vector
from ....streamer.kernel import Floats1, Floats2, in_kernels, kernel, scratch
from ....streamer.types import Floats
from ..sums import weigh_rows
from .pattern import BINS, MATCHED_ORDERS, ORDERS, WAVES
from .signals import LIFT, PUSH, TILT, TURN

Frame = tuple[Vector, Vector, Vector]  # unit vectors forward, left and up, in the sensor's axes

# The signals in that frame: three accelerations and three rates of rotation.
_UP, _FORE, _SIDE, _YAW, _PITCH, _ROLL = range(6)
# The patterns: the candidate's, the walker's template, the last stride's, and that about the new
# boundary, which shows how the walk goes on.
_OWN, _TEMPLATE, _NEIGHBOUR, _BEYOND = range(4)
_COMPARED = np.array([(_OWN, _TEMPLATE), (_OWN, _NEIGHBOUR), (_BEYOND, _TEMPLATE)])

# Harmonics whose size is a feature: (pattern, signal, order).
_SIZES = np.array(
    [(_OWN, signal, order) for signal in range(6) for order in (1, 2, 3, 4)]
    + [(_OWN, _UP, 5), (_OWN, _UP, 6), (_OWN, _UP, 8), (_OWN, _FORE, 6), (_OWN, _SIDE, 5)]
    + [(_TEMPLATE, signal, order) for signal in (_UP, _FORE, _SIDE, _YAW) for order in (1, 2)]
)
# Phases that are features: that of the first (signal, order) less those of the other two, whose
# orders sum to its own. Order 0 stands for none. The last six change sign in a mirror, and so
# show to which side the true forward lies.
_PHASES = np.array(
    [
        (_FORE, 2, _UP, 2, 0, 0),
        (_PITCH, 2, _UP, 2, 0, 0),
        (_FORE, 4, _UP, 4, 0, 0),
        (_FORE, 6, _UP, 6, 0, 0),
        (_FORE, 1, _UP, 1, 0, 0),
        (_UP, 4, _UP, 2, _UP, 2),
        (_UP, 6, _UP, 4, _UP, 2),
        (_FORE, 4, _FORE, 2, _FORE, 2),
        (_UP, 2, _UP, 1, _UP, 1),
        (_YAW, 1, _SIDE, 1, 0, 0),
        (_ROLL, 1, _SIDE, 1, 0, 0),
        (_ROLL, 3, _SIDE, 3, 0, 0),
        (_UP, 2, _SIDE, 1, _SIDE, 1),
        (_UP, 2, _YAW, 1, _YAW, 1),
        (_SIDE, 3, _SIDE, 1, _UP, 2),
        (_FORE, 1, _SIDE, 1, 0, 0),
        (_FORE, 3, _SIDE, 3, 0, 0),
        (_FORE, 1, _YAW, 1, 0, 0),
        (_SIDE, 2, _UP, 2, 0, 0),
        (_SIDE, 4, _UP, 4, 0, 0),
        (_PITCH, 1, _ROLL, 1, 0, 0),
    ]
)
_NOISE = 0.01**2  # squared, in m/s² or rad/s: a harmonic this small says nothing

# Features that the search and the judgement of quality use too.
VERTICAL_RMS, LEAN_COSINE, TEMPLATE_CORRELATION, NEIGHBOUR_CORRELATION = range(4)
SAME_FOOT = 5  # the correlation of the odd harmonics with the template's
_STEPS_START = 2 + 9 * len(_COMPARED)
COMPARISONS_END = _STEPS_START + 12  # later features describe the stride by itself
_LAST = COMPARISONS_END + len(_SIZES) + 2 * len(_PHASES)  # the first of eight others
FEATURES = _LAST + 8
MIRRORED = slice(_LAST - 2 * 6, _LAST)


@in_kernels
def _find_frame(
    integrals: Floats, start: float, end: float, pattern: Floats, template: Floats
) -> Frame:
    x = y = z = 0.0
    for index in range(8):
        row = integrals[math.trunc(start + (end - start) * (index + 0.5) / 8)]
        x, y, z = x + row[TILT], y + row[TILT + 1], z + row[TILT + 2]
    size = math.sqrt(x * x + y * y + z * z)
    x, y, z = x / size, y / size, z / size
    ax, ay, az = (0.0, z, -y) if x * x < 0.5 else (-z, 0.0, x)  # any level direction
    size = math.sqrt(ax * ax + ay * ay + az * az)
    ax, ay, az = ax / size, ay / size, az / size
    bx, by, bz = y * az - z * ay, z * ax - x * az, x * ay - y * ax
    along = across = pendulum_a = pendulum_b = 0.0
    for part in range(2 * MATCHED_ORDERS):
        px = pattern[PUSH, part] + template[PUSH, part]
        py = pattern[PUSH + 1, part] + template[PUSH + 1, part]
        pz = pattern[PUSH + 2, part] + template[PUSH + 2, part]
        a, b = px * ax + py * ay + pz * az, px * bx + py * by + pz * bz
        sign = 1.0 if part & 2 else -1.0  # even harmonics speak for a direction, odd ones against
        along, across = along + sign * (a * a - b * b), across + sign * 2 * a * b
        if part == 2 or part == 3:
            lift = (pattern[LIFT, 5 - part] + template[LIFT, 5 - part]) * (2 * part - 5)
            pendulum_a, pendulum_b = pendulum_a + a * lift, pendulum_b + b * lift
    angle = math.atan2(across, along) / 2
    c, s = math.cos(angle), math.sin(angle)
    if c * pendulum_a + s * pendulum_b < 0:
        c, s = -c, -s
    forward = c * ax + s * bx, c * ay + s * by, c * az + s * bz
    return forward, (c * bx - s * ax, c * by - s * ay, c * bz - s * az), (x, y, z)


@in_kernels
def _into_body(pattern: Floats, frame: Frame, body: Floats) -> None:
    """Fill in `body` (6, 2 × ORDERS), the pattern in the frame."""
    (a, b, c), (d, e, f), _ = frame
    for kind in range(2):  # accelerations, and then rates of rotation
        source, target = pattern[kind * TURN :], body[kind * _YAW :]
        for part in range(pattern.shape[1]):
            x, y, z = source[PUSH, part], source[PUSH + 1, part], source[PUSH + 2, part]
            target[_UP, part] = source[LIFT, part]
            target[_FORE, part], target[_SIDE, part] = a * x + b * y + c * z, d * x + e * y + f * z


@in_kernels
def _compare_bodies(bodies: Floats, features: Floats) -> None:
    """For each pair of patterns: their correlation, that of their odd harmonics, the ratio of
    their sizes, and how well each signal agrees."""
    pairs = len(_COMPARED)
    for pair in range(pairs):
        one, other = _COMPARED[pair, 0], _COMPARED[pair, 1]
        all_across = odd_across = 0.0
        all_own = all_theirs = odd_both = _NOISE
        for signal in range(6):
            across, own, theirs = 0.0, _NOISE, _NOISE
            for part in range(2 * MATCHED_ORDERS):
                a, b = bodies[one, signal, part], bodies[other, signal, part]
                across, own, theirs = across + a * b, own + a * a, theirs + b * b
                if not part & 2:
                    odd_across, odd_both = odd_across + a * b, odd_both + a * a + b * b
            features[2 + (3 + signal) * pairs + pair] = 2 * across / (own + theirs)
            all_across, all_own, all_theirs = (
                all_across + across,
                all_own + own,
                all_theirs + theirs,
            )
        features[TEMPLATE_CORRELATION + pair] = all_across / math.sqrt(all_own * all_theirs)
        features[SAME_FOOT + pair] = 2 * odd_across / odd_both
        features[SAME_FOOT + pairs + pair] = math.log(all_own / all_theirs)


@in_kernels
def _describe_bodies(bodies: Floats, features: Floats) -> None:
    """The sizes and phases of harmonics."""
    at = COMPARISONS_END
    for row in range(len(_SIZES)):
        which, signal, part = _SIZES[row, 0], _SIZES[row, 1], 2 * _SIZES[row, 2] - 2
        a, b = bodies[which, signal, part], bodies[which, signal, part + 1]
        features[at] = math.log(a * a + b * b + _NOISE)
        at += 1
    for row in range(len(_PHASES)):
        x, y = 1.0, 0.0
        for term in range(3):
            signal, part = _PHASES[row, 2 * term], 2 * _PHASES[row, 2 * term + 1] - 2
            if part >= 0:
                a, b = bodies[_OWN, signal, part], bodies[_OWN, signal, part + 1]
                scale = 1 / math.sqrt(a * a + b * b + _NOISE)
                a, b = a * scale, b * (-scale if term else scale)
                x, y = x * a - y * b, x * b + y * a
        features[at], features[at + 1] = x, y
        at += 2


@in_kernels
def _describe_steps(bodies: Floats, features: Floats) -> None:
    """The extremes of the vertical acceleration, and how each half follows the template's.

    A bout's first or last stride may hold only one real step.
    """
    curves = scratch((3, 2, BINS))
    at, low, high, squares = _STEPS_START, 0.0, 0.0, 0.0
    for signal in range(_UP, _SIDE + 1):
        for which in (_OWN, _TEMPLATE):
            weigh_rows(WAVES, BINS, bodies[which, signal], curves[signal, which])
        across, own, usual = 0.0, _NOISE, _NOISE
        for index in range(BINS):
            a, b = curves[signal, _OWN, index], curves[signal, _TEMPLATE, index]
            across, own, usual = across + a * b, own + a * a, usual + b * b
            if signal == _UP:
                low, high, squares = a if a < low else low, a if a > high else high, squares + a * a
            if index == BINS // 2 - 1 or index == BINS - 1:
                features[at] = across / math.sqrt(own * usual)
                features[at + 1] = math.log(own / usual)
                at, across, own, usual = at + 2, 0.0, _NOISE, _NOISE
    rms = features[VERTICAL_RMS] = math.sqrt(squares / BINS + _NOISE)
    features[_LAST], features[_LAST + 1] = low / rms, high / rms


@kernel
def measure(
    integrals: Floats2,
    weights: Floats1,
    span: tuple[float, float, float, float],
    own: Floats2,
    template: Floats2,
    neighbour: Floats2,
    beyond: Floats2,
    features: Floats1,
) -> Frame:
    """Fill in the features of a candidate, and give the frame in which they were taken.

    `span` is its start, its end, the rate in Hz, and the period that was expected, or 0 if none
    was. The patterns are the four named above.
    """
    bodies = scratch((4, 6, 2 * ORDERS))
    start, end, rate_hz, expected = span
    frame = _find_frame(integrals, start, end, own, template)
    for which, pattern in enumerate((own, template, neighbour, beyond)):
        _into_body(pattern, frame, bodies[which])
    _compare_bodies(bodies, features)
    _describe_bodies(bodies, features)
    _describe_steps(bodies, features)
    first, last, lean = integrals[math.trunc(start)], integrals[math.trunc(end)], 0.0
    for axis in range(TILT, TILT + 3):
        lean += first[axis] * last[axis]
    features[LEAN_COSINE] = lean / (rate_hz * rate_hz)
    others = (
        math.sqrt(abs(last[TURN] - first[TURN]) * weights[TURN] / rate_hz),
        math.log((end - start) / rate_hz),
        math.log((end - start) / expected) if expected else 0.0,
        1.0 if expected else 0.0,
        weights[TURN],
        weights[TILT],
    )
    for index, value in enumerate(others):
        features[_LAST + 2 + index] = value
    return frame
