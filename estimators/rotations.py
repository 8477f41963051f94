"""Rotations for kernels. A quaternion is (w, x, y, z), of unit length."""

import math

from ..streamer.kernel import in_kernels
from .axes import Vector

Quaternion = tuple[float, float, float, float]

_SMALL_RAD = 0.2  # Below it, the series are as exact as a float.


@in_kernels
def cosine_and_sine(angle_rad: float) -> tuple[float, float]:
    """Several times as fast as the library's for a small angle."""
    if not abs(angle_rad) < _SMALL_RAD:
        return math.cos(angle_rad), math.sin(angle_rad)
    s = angle_rad * angle_rad
    cosine = 1 - s * (1 / 2 - s * (1 / 24 - s * (1 / 720 - s * (1 / 40320 - s / 3628800))))
    sine = 1 - s * (1 / 6 - s * (1 / 120 - s * (1 / 5040 - s / 362880)))
    return cosine, angle_rad * sine


@in_kernels
def product(first: Quaternion, second: Quaternion) -> Quaternion:
    a, b, c, d = first
    w, x, y, z = second
    return (
        a * w - b * x - c * y - d * z,
        a * x + b * w + c * z - d * y,
        a * y - b * z + c * w + d * x,
        a * z + b * y - c * x + d * w,
    )


@in_kernels
def matrix_of(quaternion: Quaternion) -> tuple[float, ...]:
    """Its nine entries, row by row."""
    w, x, y, z = quaternion
    return (
        1 - 2 * (y * y + z * z),
        2 * (x * y - w * z),
        2 * (x * z + w * y),
        2 * (x * y + w * z),
        1 - 2 * (x * x + z * z),
        2 * (y * z - w * x),
        2 * (x * z - w * y),
        2 * (y * z + w * x),
        1 - 2 * (x * x + y * y),
    )


@in_kernels
def rotated(quaternion: Quaternion, vector: Vector) -> Vector:
    (w, i, j, k), (x, y, z) = quaternion, vector
    a, b, c = 2 * (j * z - k * y), 2 * (k * x - i * z), 2 * (i * y - j * x)
    return x + w * a + j * c - k * b, y + w * b + k * a - i * c, z + w * c + i * b - j * a
