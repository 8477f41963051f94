"""Everything that a stride's own cycles say about it, for several strides at once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...estimators.body_state import Abilities
from ...estimators.rotations import cosine_and_sine
from ...streamer.kernel import Floats1, Floats2, Floats3, kernel
from ...streamer.types import Floats
from ..harmonics import excursions
from ..stride import HARMONICS, POINTS
from . import measures, spectrum
from .feet import Timing
from .motion import PATH
from .spectrum import MOST_ORDERS
from .stride_length import estimated_length_m
from .window import Window

# The fields of a stride that its harmonics alone give, in the order of `of_harmonics`.
HARMONIC_FIELDS = (
    *("s_ap", "s_ml", "s_vl", "excursion_ap_mm", "excursion_ml_mm", "excursion_vl_mm"),
    *("limp_mm", "harmonics_99"),
)
_FIELDS = (*HARMONIC_FIELDS, "hr_ap", "hr_ml", "hr_vl", "s_m")


@dataclass(slots=True)
class Shape:
    """The measures of one stride's path.

    fields: those that are `Stride`'s, by name.
    midline: when the body sways through the midline to the left, as a share of the stride.
    step_left: the left step's share of the stride; NaN if the heel strikes are unknown.
    left_above_m: the mean height in left single support less that in right.
    lowest_m_s2: the strongest downward acceleration that lasts 0.1 s; −9.8 in flight.
    typical_length_m: the stride's estimated length, for a leg of typical length.
    """

    fields: dict[str, Any]
    midline: float
    step_left: float
    left_above_m: float
    lowest_m_s2: float
    typical_length_m: float


def shapes_of(
    windows: Sequence[Window],
    headings_rad: Sequence[Floats],
    timings: Sequence[Timing],
    able: Abilities,
) -> list[Shape]:
    """Each in the frame with its heading (201,)."""
    cycles = np.empty((len(windows), 2, 3, POINTS))  # the path, and the acceleration
    for window, heading_rad, own in zip(windows, headings_rad, cycles, strict=True):
        turn_cycles(window.cycles, heading_rad, own)
    cycles[:, 0] = spectrum.close_loop(cycles[:, 0])
    harmonics = spectrum.fourier(cycles[:, 0], HARMONICS)
    shift_rad = np.angle(harmonics[:, 1, 0]) if able.horizontal else np.zeros(len(windows))
    amplitudes_m, phases_rad = spectrum.from_midline(harmonics, shift_rad)
    ratios = np.full((len(windows), 3), math.nan)
    # Harmonic ratios take 20 harmonics: marker noise swamps them, and slow sampling lacks them.
    if not able.positions:
        ratios = spectrum.harmonic_ratios(spectrum.fourier(cycles[:, 1], MOST_ORDERS))
        ratios[[window.period < 2 * MOST_ORDERS for window in windows]] = math.nan
    if not able.horizontal:
        amplitudes_m[:, :2] = phases_rad[:, :2] = ratios[:, :2] = math.nan

    own, midlines = of_harmonics(amplitudes_m, phases_rad), shift_rad / -math.tau
    times = [
        (t.left_strike, t.step_left, w.duration_s) for t, w in zip(timings, windows, strict=True)
    ]
    steps = measures.of_steps(
        cycles, midlines, np.array(times), able.horizontal and not able.positions
    )
    steps[np.isnan(own[:, 2]), :2] = math.nan  # with no rise and fall
    table = np.column_stack([own, ratios, steps, midlines, estimated_length_m(amplitudes_m)])
    shapes = []
    for row, amplitudes, phases in zip(table.tolist(), amplitudes_m, phases_rad, strict=True):
        fields: dict[str, Any] = dict(zip(_FIELDS, row, strict=False))
        fields["amplitudes_m"], fields["phases_rad"] = amplitudes, phases
        left_above_m, step_left, lowest_m_s2, midline, length_m = row[len(_FIELDS) :]
        shapes.append(Shape(fields, midline, step_left, left_above_m, lowest_m_s2, length_m))
    return shapes


@kernel
def turn_cycles(world: Floats2, heading_rad: Floats1, cycles: Floats3) -> None:
    """Fill in a window's path and acceleration (2, 3, 201), turned into the frame."""
    middle_rad = heading_rad[POINTS // 2]
    c, s = math.cos(middle_rad), math.sin(middle_rad)
    for point in range(len(heading_rad)):
        a, b = cosine_and_sine(heading_rad[point] - middle_rad)
        cosine, sine = a * c - b * s, a * s + b * c
        for kind in range(2):
            row, turned = PATH + 3 * kind, cycles[kind]
            x, y = world[row, point], world[row + 1, point]
            turned[0, point], turned[1, point] = cosine * x + sine * y, cosine * y - sine * x
            turned[2, point] = world[row + 2, point]


def of_harmonics(amplitudes_m: Floats, phases_rad: Floats) -> Floats:
    """The HARMONIC_FIELDS (strides, 8) of harmonics (strides, 3, 10)."""
    indices, vertical_m = spectrum.symmetry_indices(amplitudes_m), amplitudes_m[:, 2]
    holding = np.where(indices[:, 2] >= 0, spectrum.harmonics_holding(vertical_m, 0.99), math.nan)
    sizes_mm = 1000 * excursions(amplitudes_m, phases_rad)
    return np.column_stack([indices, sizes_mm, 1000 * vertical_m[:, 0], holding])
