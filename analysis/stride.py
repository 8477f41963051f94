"""What the pipeline gives: strides, turns, live traces and the state of a source."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import nan
from typing import Any

from ..streamer.types import Floats

AXES = ("ap", "ml", "vl")
HARMONICS = 10
POINTS = 201


@dataclass(frozen=True, kw_only=True, eq=False)
class Stride:
    """One stride, starting as the body sways through the midline to the left.

    Times count from the source's first sample. A number that cannot be known is NaN, and a
    word that cannot be known is "". The fields not listed here are the columns of strides.csv
    with the same names, which docs/results.md defines; each name ends in its unit.

    final: False for a provisional stride, which a final one replaces about 2.3 strides later.
    amplitudes_m: (3, 10) in metres: axes forward, left, up; harmonics 1 to 10 of a·sin(kθ + φ).
    phases_rad: (3, 10), the φ of the same harmonics, in radians.
    extras: values that only some sources give, by column name.
    """

    source: str = ""
    condition: str = ""
    bout: int
    start_s: float
    end_s: float
    final: bool
    steady: bool
    quality: str = "ok"
    amplitudes_m: Floats
    phases_rad: Floats
    s_vl: float
    s_ml: float
    s_ap: float
    turn_deg: float = nan
    cadence_steps_min: float = nan
    step_left_s: float = nan
    step_right_s: float = nan
    stance_left_s: float = nan
    stance_right_s: float = nan
    limp_index: float = nan
    lower_side: str = ""
    lower_by_mm: float = nan
    length_m: float = nan
    speed_m_s: float = nan
    harmonics_99: float = nan
    s_m: float = nan
    hr_ap: float = nan
    hr_ml: float = nan
    hr_vl: float = nan
    activity: str = ""
    limp_mm: float = nan
    excursion_vl_mm: float = nan
    excursion_ml_mm: float = nan
    excursion_ap_mm: float = nan
    step_time_symmetry: float = nan
    left_strike_pct: float = nan
    speed_basis: str = ""
    extras: Mapping[str, float] = field(default_factory=dict)


def stride_of(fields: dict[str, Any]) -> Stride:
    """The stride that takes these as all its fields: quicker than `Stride(**fields)`."""
    stride = object.__new__(Stride)
    object.__setattr__(stride, "__dict__", fields)
    return stride


def changed(stride: Stride, **fields: Any) -> Stride:
    """Like `dataclasses.replace`, for what is done to every stride."""
    return stride_of(vars(stride) | fields)


@dataclass(frozen=True)
class Turn:
    """A change of heading; `angle_deg` is positive to the left."""

    start_s: float
    end_s: float
    angle_deg: float


@dataclass(frozen=True)
class Trace:
    """The newest samples of body state, from the past alone, for display and outlets.

    `com_m` is (n, 3): displacement forward, left and up about the stride's mean. Headings are
    (n,), unwrapped. NaN where unknown.
    """

    times_s: Floats
    com_m: Floats
    pelvis_heading_rad: Floats
    vcom_heading_rad: Floats


@dataclass(frozen=True)
class FilteredHeadings:
    """The zero-phase filtered headings over one final stride, (n,) each."""

    times_s: Floats
    pelvis_heading_rad: Floats
    vcom_heading_rad: Floats


@dataclass
class Update:
    """What one chunk added. `provisional`, `traces` and `headings` are filled only when live.

    final: the strides that will not change, in order of time.
    turns: the turns that have ended, each with `start_s`, `end_s` and `angle_deg`.
    provisional: the strides that have just ended. A final stride replaces each provisional one
        that starts before its end. A provisional stride may also never be confirmed.
    traces: the newest samples: `times_s` (n,), `com_m` (n, 3) forward, left and up about the
        stride's mean, `pelvis_heading_rad` (n,) and `vcom_heading_rad` (n,).
    headings: the same two headings over each final stride, filtered with no delay.
    """

    final: list[Stride] = field(default_factory=list)
    turns: list[Turn] = field(default_factory=list)
    provisional: list[Stride] = field(default_factory=list)
    traces: list[Trace] = field(default_factory=list)
    headings: list[FilteredHeadings] = field(default_factory=list)


@dataclass(frozen=True)
class SourceState:
    """What the pipeline knows of its source just now.

    sensor: "imu" or "markers"; "" before the first samples.
    point: the body point that the strides describe.
    origin_s: the first sample's time on the source's clock.
    elapsed_s: the newest sample's time from the first.
    mounting: the IMU's axes on the body, or the lab's up axis and the markers used.
    activity: "walking", or in plain words why there are no strides.
    gaps: (start_s, end_s) of missing data; the earliest ones, if `gap_count` is larger.
    loss: the share of samples that did not arrive.
    notes: each inference and limit, in plain words.
    placement_warning: if the sensor seems not to be on the trunk, that and the remedy; else "".
    missing: (start_s, end_s, missing_s): all missing time, with short gaps summed over spans of
        up to 10 min.
    non_wear: (start_s, end_s) in which an IMU lay still for an hour or more.
    """

    sensor: str = ""
    point: str = ""
    origin_s: float = nan
    elapsed_s: float = 0.0
    rate_hz: float = nan
    mounting: str = ""
    walking: bool = False
    activity: str = "waiting for samples"
    gaps: tuple[tuple[float, float], ...] = ()
    gap_count: int = 0
    gap_s: float = 0.0
    loss: float = 0.0
    notes: tuple[str, ...] = ()
    placement_warning: str = ""
    missing: tuple[tuple[float, float, float], ...] = ()
    non_wear: tuple[tuple[float, float], ...] = ()
