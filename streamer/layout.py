"""Which channels of a source hold what, and in which unit."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .apps import CORE_MOTION, IOS_NOTE, IOS_SENSOR_LOGGER, IOS_SIGN_REVERSED, implied_channels
from .errors import GaitstreamError, listed
from .labels import IMU_LABELS, ImuKind, has_prefix, imu_role, point_role, split_unit
from .options import InputOptions
from .types import Channel, Floats, StreamSpec
from .units import Quantity, standard_unit, unit_scale

_LABEL_REMEDY = (
    f"Name the channels in order with --channels, such as {','.join(IMU_LABELS)} "
    "or SACR_X,SACR_Y,SACR_Z, with - for each one to skip."
)


@dataclass(frozen=True)
class ImuLayout:
    """Columns of x, y and z. A unit is None if it must be found from the data.

    `gravity_columns` are to be added to an acceleration that lacks gravity.
    """

    acc_columns: tuple[int, ...]
    gyr_columns: tuple[int, ...]
    acc_unit: str | None
    gyr_unit: str | None
    acc_sign: int = 1
    notes: tuple[str, ...] = ()
    gravity_columns: tuple[int, ...] = ()


@dataclass(frozen=True)
class MarkerLayout:
    """Three `columns` for each of `names`. `quality` pairs a marker with its confidence column."""

    names: tuple[str, ...]
    columns: tuple[int, ...]
    unit: str | None
    quality: tuple[tuple[int, int], ...] = ()
    notes: tuple[str, ...] = ()

    def positions(self, values: Floats) -> Floats:
        """(n, markers, 3), in metres if the unit is known, with every missing marker as NaN."""
        positions = values.take(self._column_array, axis=1).reshape(len(values), len(self.names), 3)
        if (
            self.quality
            or np.count_nonzero(np.isfinite(positions) & (positions != 0)) < positions.size
        ):
            missing = np.logical_not(np.isfinite(positions).all(axis=2) & positions.any(axis=2))
            for marker, column in self.quality:
                missing[:, marker] |= values[:, column] <= 0
            positions[missing] = np.nan
        return positions * self._scale

    @cached_property
    def _column_array(self) -> NDArray[np.intp]:
        return np.array(self.columns)

    @cached_property
    def _scale(self) -> float:
        return unit_scale("length", self.unit or "m") or 1.0


Layout = ImuLayout | MarkerLayout


@dataclass
class _Point:
    subject: str
    name: str
    columns: dict[str, int] = field(default_factory=dict)


def find_layout(spec: StreamSpec, options: InputOptions | None = None) -> Layout:
    """The roles and units of a source's channels, or an error that says what is missing."""
    options = options or InputOptions()
    channels = _labelled(spec, options)
    triads: dict[ImuKind, list[list[int]]] = defaultdict(lambda: [[], [], []])
    others: dict[int, Channel] = {}
    for column, channel in enumerate(channels):
        if role := imu_role(channel, spec.type):
            triads[role.kind][role.axis].append(column)
        else:
            others[column] = channel
    points = _points(others)
    # Beside an accelerometer, mag_x and the like are not markers unless they say so.
    stated = [
        point
        for point in points
        if (first := channels[point.columns["x"]]).marker
        or standard_unit("length", split_unit(first)[1])
    ]
    if points and (not triads or (stated and "acc" not in triads) or len(stated) > 2):
        return _marker_layout(spec.name, channels, points, options)
    if triads:
        return _imu_layout(spec, channels, triads, options)
    labels = [channel.label for channel in channels if channel.label]
    found = f"its channels are {listed(labels)}" if labels else "its channels have no labels"
    raise GaitstreamError(
        f"{spec.name} shows neither an accelerometer nor marker positions: {found}. "
        + _LABEL_REMEDY
    )


def find_triad(spec: StreamSpec, kind: ImuKind) -> tuple[int, ...]:
    """The x, y and z columns of a stream's one sensor of this kind; none if it has no such one."""
    roles = [imu_role(channel, spec.type) for channel in _labelled(spec, InputOptions())]
    found = sorted((role.axis, n) for n, role in enumerate(roles) if role and role.kind == kind)
    return tuple(n for _, n in found) if [axis for axis, _ in found] == [0, 1, 2] else ()


def _labelled(spec: StreamSpec, options: InputOptions) -> tuple[Channel, ...]:
    """The channels under the user's labels, else their own, else those of a known app."""
    if len(options.channels) > len(spec.channels):
        raise GaitstreamError(
            f"{spec.name} has {len(spec.channels)} channels, but --channels names "
            f"{len(options.channels)}. Give at most one label for each."
        )
    if options.channels:
        return tuple(
            Channel("" if label == "-" else label, channel.unit)
            for label, channel in zip(options.channels, spec.channels, strict=False)
        )
    if any(channel.label or channel.marker for channel in spec.channels):
        return spec.channels
    return implied_channels(spec)


def _imu_layout(
    spec: StreamSpec,
    channels: Sequence[Channel],
    triads: dict[ImuKind, list[list[int]]],
    options: InputOptions,
) -> ImuLayout:
    name = spec.name
    notes: list[str] = []
    gravity: tuple[int, ...] = ()
    if "acc" not in triads and "free_acc" in triads:
        gravity = tuple(axis[0] for axis in triads["gravity"] if len(axis) == 1)
    if len(gravity) == 3:
        triads["acc"] = triads["free_acc"]
        notes.append("The gravity channels were added to the free acceleration.")
    if "free_acc" in triads and "acc" not in triads:
        raise GaitstreamError(
            f"{name} holds free acceleration, with no gravity, so up cannot be found. "
            "Set the sensor or its app to give raw acceleration."
        )
    if "acc" not in triads:
        raise GaitstreamError(
            f"{name} holds {'a gyroscope' if 'gyr' in triads else 'gravity'} but no accelerometer. "
            "Use it together with the accelerometer of the same sensor."
        )
    columns: dict[ImuKind, tuple[int, ...]] = {"gyr": ()}
    for kind, sensor in (("acc", "accelerometer"), ("gyr", "gyroscope")):
        if kind not in triads:
            continue
        found = listed([channels[column].label for axis in triads[kind] for column in axis])
        if any(len(axis) > 1 for axis in triads[kind]):
            raise GaitstreamError(
                f"{name} has more than one {sensor} ({found}), and only the one on the lower "
                f"back can be used. {_LABEL_REMEDY}"
            )
        if all(triads[kind]):
            columns[kind] = tuple(axis[0] for axis in triads[kind])
        elif kind == "acc":
            raise GaitstreamError(
                f"{name} lacks an accelerometer axis: it has only {found}. {_LABEL_REMEDY}"
            )
        else:
            notes.append(f"The gyroscope lacks an axis (it has only {found}) and was not used.")
    acc, gyr = columns["acc"], columns["gyr"]
    sign = _acc_sign(spec, channels[acc[0]].label, options.acc_sign, notes)
    return ImuLayout(
        acc,
        gyr,
        _unit(name, "acceleration", [channels[n] for n in acc + gravity], options.acc_unit),
        _unit(name, "angular velocity", [channels[column] for column in gyr], options.gyr_unit),
        sign,
        tuple(notes),
        gravity,
    )


def _acc_sign(spec: StreamSpec, label: str, given: int | None, notes: list[str]) -> int:
    """The user's sign is that of the device, whatever a reader has done about it."""
    if given:
        return -given if spec.type == IOS_SIGN_REVERSED else given
    if spec.type == IOS_SENSOR_LOGGER:
        notes.append(
            "The phone was taken for an iPhone, and the sign of its acceleration reversed. If "
            "Standardise Units & Frames is on, give --acc-sign 1, or left and right are swapped."
        )
    elif CORE_MOTION.search(label):
        notes.append(IOS_NOTE)
    else:
        return 1
    return -1


def unused_options(layout: Layout, options: InputOptions) -> tuple[str, ...]:
    """A warning for each option that has nothing in this source to apply to."""
    if isinstance(layout, MarkerLayout):
        lacking = dict.fromkeys(("acc_unit", "acc_sign", "gyr_unit"), "IMU")
    else:
        lacking = dict.fromkeys(("length_unit", "marker_subject"), "markers")
        lacking |= {} if layout.gyr_columns else {"gyr_unit": "gyroscope"}
    return tuple(
        f"Warning: --{option.replace('_', '-')} was not used, as this source has no {what}."
        for option, what in lacking.items()
        if getattr(options, option)
    )


def _points(channels: dict[int, Channel]) -> list[_Point]:
    """Every point with all three axes, in order. A repeated name starts another point."""
    points: list[_Point] = []
    latest: dict[str, _Point] = {}
    for column, channel in channels.items():
        role = point_role(channel)
        if role is None:
            continue
        point = latest.get(role.point)
        if point is None or (role.part in point.columns and role.part != "orientation"):
            subject, _, name = role.point.rpartition(":")
            point = latest[role.point] = _Point(subject.strip(), name.strip())
            points.append(point)
        point.columns[role.part] = column
    return [point for point in points if all(axis in point.columns for axis in "xyz")]


def _marker_layout(
    name: str, channels: Sequence[Channel], points: list[_Point], options: InputOptions
) -> MarkerLayout:
    subjects = list(dict.fromkeys(point.subject for point in points if point.subject))
    if options.marker_subject is not None:
        own = [point for point in points if point.subject == options.marker_subject] or [
            point for point in points if has_prefix(point.name, options.marker_subject)
        ]
        if not own:
            raise GaitstreamError(
                f"{name} has no markers of {options.marker_subject!r}. "
                + (f"Its subjects are {listed(subjects)}." if subjects else "It names no subject.")
            )
        points = own
    kept: dict[str, _Point] = {}
    repeated: list[str] = []
    for point in points:
        first = kept.setdefault(point.name, point)
        if first.subject != point.subject:
            raise GaitstreamError(
                f"{name} holds the same markers for several subjects ({listed(subjects)}). "
                "Choose one with --marker-subject."
            )
        if first is not point:
            repeated.append(point.name)
    columns = tuple(point.columns[axis] for point in kept.values() for axis in "xyz")
    # A rigid body's confidence may be its fit error, where zero is good.
    quality = tuple(
        (index, point.columns["quality"])
        for index, point in enumerate(kept.values())
        if "quality" in point.columns and "orientation" not in point.columns
    )
    unit = _unit(name, "length", [channels[column] for column in columns], options.length_unit)
    note = f"Some marker names occur twice ({listed(repeated)}). The first of each was used."
    return MarkerLayout(tuple(kept), columns, unit, quality, (note,) if repeated else ())


def _unit(name: str, quantity: Quantity, channels: list[Channel], given: str | None) -> str | None:
    if given is not None:
        return standard_unit(quantity, given)
    stated = (standard_unit(quantity, split_unit(channel)[1]) for channel in channels)
    units = sorted({unit for unit in stated if unit})
    if len(units) > 1:
        raise GaitstreamError(
            f"{name} mixes units of {quantity} ({listed(units)}). Convert them to one, or "
            "leave some channels out with --channels."
        )
    return units[0] if units else None
