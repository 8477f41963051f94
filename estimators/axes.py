"""Named axes and three-vectors. An axis' code is 1, 2 or 3 for x, y or z, negative if reversed."""

import math

import numpy as np

from ..streamer.types import Floats

Vector = tuple[float, float, float]


def axis_code(name: str) -> int:
    return ("xyz".index(name[-1]) + 1) * (-1 if name.startswith("-") else 1)


def code_name(code: int) -> str:
    return ("-" if code < 0 else "") + "xyz"[abs(code) - 1]


def axis_name(vector: Floats) -> str:
    """The axis that a vector is nearest to."""
    return code_name(nearest_code((vector[0], vector[1], vector[2])))


def axis_vector(name: str) -> Floats:
    return np.eye(3)["xyz".index(name[-1])] * (-1 if name.startswith("-") else 1)


def unit_vector(code: int) -> Vector:
    sign = 1.0 if code > 0 else -1.0
    return sign * (abs(code) == 1), sign * (abs(code) == 2), sign * (abs(code) == 3)


def nearest_code(v: Vector) -> int:
    index = 0
    for other in range(1, 3):
        if abs(v[other]) > abs(v[index]):
            index = other
    return index + 1 if v[index] >= 0 else -index - 1


def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def unit_cross(a: Vector, b: Vector) -> Vector:
    x, y, z = a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]
    size = math.sqrt(x * x + y * y + z * z)
    return x / size, y / size, z / size
