"""From a gait cycle to a stride with all its measures."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from operator import is_not
from typing import Any

import numpy as np

from ...estimators.body_state import Abilities
from ...estimators.mounting import TRAVEL_SPEED_M_S
from ...streamer.types import Floats, FootEvent
from ..means import StrideMeans
from ..measures import AXIS_NAMES
from ..settings import Settings
from ..stride import AXES, FilteredHeadings, Stride, changed, stride_of
from . import caveats, feet, progress, quality
from .buffer import Buffer
from .deferred import DeferredColumns
from .marker_measures import WholeBody
from .motion import FILTERED, PATH
from .plausibility import NO_STEPS, feet_stay
from .quality import Place
from .rotation import BODY_MARGIN
from .shape import HARMONIC_FIELDS, Shape, of_harmonics, shapes_of
from .window import Added, Window

MARKERS_HIDDEN = "markers hidden"
NO_RISE = "no rise and fall"


@dataclass(slots=True)
class _Draft:
    """A stride on its way through the steps of its description.

    no_steps: the feet are seen to stay.
    facing_rad: the pelvis' heading over the stride, or what stands in for it.
    frame_rad: that of the chosen frame; None if its markers are hidden.
    global_rad: that of the global frame, if it is needed.
    """

    place: Place
    window: Window
    start_s: float
    end_s: float
    timing: feet.Timing
    footing: feet.Footing | None
    no_steps: bool
    facing_rad: Floats
    frame_rad: Floats | None = None
    global_rad: float = math.nan
    turn_deg: float = math.nan
    body: WholeBody | None = None
    way: progress.Progress = field(init=False)


class Describer:
    """Describes the strides of one source. `added_m_s` is that of the last final stride.

    Only a `live` one gives `headings`. With `defer_extras`, a stride's marker columns are worked
    out when they are first read.
    """

    def __init__(
        self,
        name: str,
        settings: Settings,
        abilities: Abilities,
        events: Sequence[FootEvent],
        live: bool,
        defer_extras: bool,
    ) -> None:
        self._reads_series = live or abilities.positions or settings.frame == "vcom"
        self._defers = defer_extras
        self._name, self._settings, self._abilities = name, settings, abilities
        self._events = sorted(events, key=lambda event: event.time_s)
        self._global: tuple[int, float] | None = None
        # An accelerometer alone cannot tell how the pelvis turns.
        is_imu = abilities.horizontal and not abilities.positions
        self.offset_m = float(settings.sensor_offset_m) if is_imu else 0.0
        self.added_m_s: Added = math.nan
        self.speed_guessed = False
        self._still_axes: set[str] = set()

    @property
    def notes(self) -> list[str]:
        """What the final strides so far could not tell."""
        return [
            f"The {name} path stays within about 1 mm in some strides, so they have no "
            f"S_{axis.upper()}. No walking body is that still: the data may have an origin that "
            "follows the body, or lack this axis. Export positions in the room's own axes."
            for axis, name in AXIS_NAMES.items()
            if axis in self._still_axes
        ]

    def describe(
        self, buffer: Buffer, places: Sequence[Place], final: bool = True
    ) -> list[tuple[Stride, Window]]:
        """Several at once cost far less each than one alone."""
        drafts = [self._draft(buffer, place) for place in places]
        pelvis_rad = [draft.facing_rad for draft in drafts]
        windows, timings = [draft.window for draft in drafts], [draft.timing for draft in drafts]
        shapes = shapes_of(windows, pelvis_rad, timings, self._abilities)
        used_rad = [self._orient(*each, final) for each in zip(drafts, shapes, strict=True)]
        if any(map(is_not, used_rad, pelvis_rad)):
            shapes = shapes_of(windows, used_rad, timings, self._abilities)
        return [
            (self._stride(draft, shape, final), draft.window)
            for draft, shape in zip(drafts, shapes, strict=True)
        ]

    def _draft(self, buffer: Buffer, place: Place) -> _Draft:
        able, cut = self._abilities, place.cut
        walking = -math.inf if place.before else cut.start, math.inf if place.after else cut.end
        window = Window(
            buffer, able.positions, (cut.start, cut.end), cut.forward, walking, self.offset_m
        )
        if not self._reads_series:
            window.drop_series()
        start_s, end_s = buffer.time_s(cut.start), buffer.time_s(cut.end)
        pelvis_rad, footing, no_steps = window.cycles[FILTERED], None, False
        if able.feet and not (no_steps := feet_stay(window, able.feet)):
            footing = feet.footing(window, able.feet, pelvis_rad)
        timing = (
            footing.timing if footing else feet.timing_from_events(self._events, start_s, end_s)
        )
        return _Draft(place, window, start_s, end_s, timing, footing, no_steps, pelvis_rad)

    def _orient(self, draft: _Draft, shape: Shape, final: bool) -> Floats:
        """Find the stride's way, from its shape in the pelvis frame. Gives the heading to use."""
        able, settings, window = self._abilities, self._settings, draft.window
        duration_s, turns = draft.end_s - draft.start_s, able.turns_with_pelvis
        if able.positions:
            way = progress.from_markers(window, shape.typical_length_m, settings, draft.footing)
            if not turns and way.length_m > TRAVEL_SPEED_M_S * duration_s:
                # Without a pelvis heading, the way of walking stands in for it.
                draft.facing_rad, turns = self._vcom_cycle(window, way.added_m_s), True
            if final or settings.frame == "aomega":
                draft.body = WholeBody(window, able)
        else:
            way = progress.from_imu(shape.typical_length_m, duration_s, settings, able.horizontal)
        if turns:
            draft.turn_deg = math.degrees(draft.facing_rad.item(-1) - draft.facing_rad.item(0))
        draft.way = way
        draft.frame_rad = self._frame_rad(draft, final)
        return draft.facing_rad if draft.frame_rad is None else draft.frame_rad

    def _stride(self, draft: _Draft, shape: Shape, final: bool) -> Stride:
        able, place, window, timing = self._abilities, draft.place, draft.window, draft.timing
        fields, cycles, duration_s = shape.fields, window.cycles, draft.end_s - draft.start_s
        rise_m = cycles.item(PATH + 2, -1) - cycles.item(PATH + 2, 0) if able.positions else 0.0
        reason = quality.judge(place, draft.turn_deg, rise_m, shape.lowest_m_s2)
        if draft.no_steps:
            reason = NO_STEPS
        elif math.isnan(fields["s_vl"]):
            reason = NO_RISE
        elif draft.frame_rad is None and reason == quality.OK:
            reason = MARKERS_HIDDEN
        way = progress.trusted(draft.way, reason == quality.OK, window.period)
        if final:
            self._remember(way, fields)

        above_m = step_left = math.nan
        if able.horizontal and place.side_sure:
            above_m, step_left = shape.left_above_m, shape.step_left
        has_extras = final and draft.body and able.turns_with_pelvis
        fields |= {
            "source": self._name,
            "condition": "",
            "bout": place.bout,
            "start_s": draft.start_s,
            "end_s": draft.end_s,
            "final": final,
            "steady": reason == quality.OK,
            "quality": reason,
            "activity": place.cut.activity,
            "turn_deg": draft.turn_deg,
            "length_m": way.length_m,
            "speed_m_s": way.length_m / duration_s,
            "speed_basis": way.basis,
            "cadence_steps_min": 120 / duration_s,
            "extras": self._extras(draft, shape, way) if has_extras else {},
        }
        fields |= _of_sides(above_m, step_left, shape.midline, timing, duration_s)
        return stride_of(fields)

    def _extras(self, draft: _Draft, shape: Shape, way: progress.Progress) -> Mapping[str, float]:
        assert draft.body is not None
        compute = partial(
            draft.body.extras,
            added_m_s=way.added_m_s,
            global_rad=draft.global_rad,
            speed_m_s=way.length_m / (draft.end_s - draft.start_s),
            leg_length_m=self._settings.leg_length_m,
            midline=shape.midline,
            timing=draft.timing,
        )
        if not self._defers:
            return compute()
        draft.window.copy_markers(BODY_MARGIN)
        return DeferredColumns(compute)

    def headings(self, stride: Stride, window: Window) -> FilteredHeadings:
        """The filtered headings of the last final stride."""
        pelvis_rad = window.cycles[FILTERED]
        unknown = np.full_like(pelvis_rad, math.nan)
        return FilteredHeadings(
            np.linspace(stride.start_s, stride.end_s, len(pelvis_rad)),
            pelvis_rad if self._abilities.turns_with_pelvis else unknown,
            self._vcom_cycle(window, self.added_m_s) if self._abilities.horizontal else unknown,
        )

    def _remember(self, way: progress.Progress, fields: dict[str, Any]) -> None:
        self.added_m_s = way.added_m_s
        if self._abilities.positions:
            self.speed_guessed |= way.basis == caveats.ON_THE_SPOT
            self._still_axes |= {axis for axis in AXES if math.isnan(fields[f"s_{axis}"])}

    def _frame_rad(self, draft: _Draft, final: bool) -> Floats | None:
        frame, window, body = self._settings.frame, draft.window, draft.body
        if frame == "global" or body:
            draft.global_rad = self._global_rad(draft.facing_rad.item(0), draft.place.bout, final)
        if frame == "vcom":
            return self._vcom_cycle(window, draft.way.added_m_s)
        if frame == "global":
            return np.full_like(draft.facing_rad, draft.global_rad)
        if frame == "aomega" and body:
            return (
                None if body.aomega_rad is None else window.cycle(window.filtered(body.aomega_rad))
            )
        return draft.facing_rad

    def _vcom_cycle(self, window: Window, added_m_s: Added) -> Floats:
        heading_rad = window.vcom_rad(added_m_s, self._abilities.turns_with_pelvis)
        return window.cycle(window.filtered(heading_rad))

    def _global_rad(self, heading_rad: float, bout: int, final: bool) -> float:
        """Fixed for a bout: the lab axis that it starts along, or an IMU's heading then."""
        if self._global is not None and self._global[0] == bout:
            return self._global[1]
        fixed_rad = progress.lab_axis_rad(heading_rad) if self._abilities.positions else heading_rad
        if final:
            self._global = bout, fixed_rad
        return fixed_rad


def with_mean_harmonics(stride: Stride, twin: Stride) -> Stride:
    """The stride, with the mean of its own harmonics and those of one that overlaps it."""
    means = StrideMeans()
    means.add(stride)
    means.add(twin)
    amplitudes_m, phases_rad = means.amplitudes_m, means.phases_rad
    (values,) = of_harmonics(amplitudes_m[None], phases_rad[None]).tolist()
    fields = dict(zip(HARMONIC_FIELDS, values, strict=True))
    return changed(stride, amplitudes_m=amplitudes_m, phases_rad=phases_rad, **fields)


def _of_sides(
    above_m: float, step_left: float, midline: float, timing: feet.Timing, duration_s: float
) -> dict[str, Any]:
    """The fields of a stride that tell left from right."""
    return {
        "lower_side": "" if math.isnan(above_m) else "right" if above_m > 0 else "left",
        "lower_by_mm": 1000 * abs(above_m),
        "step_left_s": step_left * duration_s,
        "step_right_s": (1 - step_left) * duration_s,
        "step_time_symmetry": _shorter_over_longer(step_left, 1 - step_left),
        "stance_left_s": timing.stance_left * duration_s,
        "stance_right_s": timing.stance_right * duration_s,
        "limp_index": _shorter_over_longer(timing.stance_left, timing.stance_right),
        "left_strike_pct": 100 * ((timing.left_strike - midline + 0.5) % 1 - 0.5),
    }


def _shorter_over_longer(a: float, b: float) -> float:
    return (a / b if a < b else b / a) if a * b > 0 else math.nan
