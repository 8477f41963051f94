"""Bring IMU samples to SI, checking or finding their units against gravity and gait."""

from functools import cache

import numpy as np

from .errors import GaitstreamError, listed
from .imu_check import (
    ACC_SCALES,
    GYR_SCALES,
    MOVING_M_S2,
    Movement,
    interleaved_count,
    steady_size,
    unit_of_gravity,
)
from .labels import IMU_LABELS
from .layout import ImuLayout
from .options import InputOptions
from .timebase.timebase import Piece
from .types import Floats, ImuBlock

_PATIENCE_S = 15.0
_LEAST_COUNTS = 30.0  # for 1 g: more than in m/s² or ft/s², and under any converter's
# In seconds of movement: the lead that settles an unstated unit, the run that overturns what the
# source says, and the total that ends the checks.
_DECIDING_LEAD = 5
_DOUBTS_IN_A_ROW = 4
_ENOUGH_WALKING = 10
_STILL_LOOK_S = 100


class ImuScaler:
    """Judges a second at a time, until it has seen enough walking.

    Samples are held back only while a unit is unknown, or the last second spoke against it.
    """

    def __init__(self, name: str, layout: ImuLayout, options: InputOptions) -> None:
        self._name, self._layout, self._options = name, layout, options
        self._acc_unit: str | None = None
        # Before any movement, degrees are the harmless guess: they make the numbers smaller.
        self._gyr_unit = layout.gyr_unit or "deg/s"
        self._has_gyr = bool(layout.gyr_columns)
        self._degree_votes = 0 if self._has_gyr and not layout.gyr_unit else _DECIDING_LEAD
        self._second: list[Piece] = []
        self._count = 0
        self._held: list[Piece] = []
        self._awaited_s = 0.0
        self._last_acc = np.zeros((1, 3))
        self._doubts: list[Movement] = []
        self._interleaved_s = self._walked_s = 0
        self._first_row: Floats | None = None
        self._is_stuck = np.ones(6 if self._has_gyr else 3, dtype=bool)
        self._has_begun = self._must_restart = False
        self._findings: list[str] = []

    @property
    def notes(self) -> list[str]:
        notes, layout = [], self._layout
        if self._acc_unit and self._acc_unit != layout.acc_unit:
            claim = f"is labelled {layout.acc_unit}" if layout.acc_unit else "has no stated unit"
            notes.append(f"Acceleration {claim}; the size of gravity shows {self._acc_unit}.")
        if self._acc_unit and self._has_gyr and self._gyr_unit != layout.gyr_unit:
            claim = f"is labelled {layout.gyr_unit}" if layout.gyr_unit else "has no stated unit"
            notes.append(
                f"Angular velocity {claim} and was read as {self._gyr_unit}, from its size during "
                "movement. --gyr-unit overrides this."
            )
        return notes + self._findings

    @property
    def _is_checking(self) -> bool:
        # A vehicle shakes a sensor and hardly turns it, so rad/s against the label stays in doubt.
        is_overruled = self._gyr_unit == "rad/s" and self._layout.gyr_unit not in (None, "rad/s")
        return self._walked_s < _ENOUGH_WALKING or is_overruled or self._is_holding

    @property
    def _is_holding(self) -> bool:
        return not self._has_begun or abs(self._degree_votes) < _DECIDING_LEAD or bool(self._doubts)

    def process(self, piece: Piece) -> list[ImuBlock]:
        blocks = self._close_second() if piece.after_gap else []
        size = max(4, round(piece.rate_hz))
        while len(piece.times_s) and self._is_checking:
            can_skip = len(piece.times_s) >= size and not (self._count or self._is_holding)
            if can_skip and (count := self._still_seconds(piece, size)):
                blocks.append(self._scaled(piece.cut(0, count * size)))
                piece = piece.cut(count * size)
                continue
            part = piece
            if len(piece.times_s) > size - self._count:
                part = piece.cut(0, size - self._count)
            self._second.append(part)
            self._count += len(part.times_s)
            if self._is_holding:
                self._held.append(part)
            else:
                blocks.append(self._scaled(part))
            if self._count >= size:
                blocks += self._close_second()
            if part is piece:
                return blocks
            piece = piece.cut(len(part.times_s))
        return [*blocks, self._scaled(piece)] if len(piece.times_s) else blocks

    def finish(self) -> list[ImuBlock]:
        blocks = self._close_second()
        if self._held and not self._acc_unit:
            raise self._no_gravity()
        return blocks + self._release()

    def _still_seconds(self, piece: Piece, size: int) -> int:
        """How many seconds at its start are plainly too calm to judge, so that a night is quick."""
        count = min(len(piece.times_s) // size, _STILL_LOOK_S)
        seconds = piece.values[: count * size, :3].T.copy().reshape(3, count, size)
        shaking_m_s2 = np.sqrt(seconds.var(axis=2).sum(axis=0)) * ACC_SCALES[self._acc_unit or ""]
        return int(np.append(shaking_m_s2 < 0.99 * MOVING_M_S2, False).argmin())

    def _close_second(self) -> list[ImuBlock]:
        if not self._second:
            return []
        rate_hz = self._second[0].rate_hz
        values = np.concatenate([part.values for part in self._second])
        self._second, self._count = [], 0
        if self._acc_unit is None:
            self._last_acc = values[:, :3]
            self._acc_unit = unit_of_gravity(
                self._last_acc, self._layout.acc_unit, only_stated=bool(self._options.acc_unit)
            )
        movement = Movement.of(values, self._acc_unit) if self._acc_unit else None
        if movement is None or movement.shaking_m_s2 > MOVING_M_S2:
            self._check_one_sensor(values[:, :3])
        self._awaited_s += len(values) / rate_hz
        if movement is None:
            if self._awaited_s >= _PATIENCE_S:
                raise self._no_gravity()
            return []
        if movement.shaking_m_s2 > MOVING_M_S2:
            self._judge(values, movement)
        else:
            self._doubts = []
        # Some gyroscopes read exactly zero at rest. Only movement shows whether this one is dead.
        is_silent = self._has_gyr and not (self._has_begun or np.ptp(values[:, 3:], axis=0).any())
        can_wait = movement.shaking_m_s2 > 1e-6 and self._awaited_s < _PATIENCE_S
        return [] if self._doubts or (is_silent and can_wait) else self._release()

    def _check_one_sensor(self, acc: Floats) -> None:
        count = interleaved_count(acc)
        self._interleaved_s = self._interleaved_s + 1 if count > 1 else 0
        if self._interleaved_s >= _DOUBTS_IN_A_ROW:
            raise GaitstreamError(
                f"The samples of {self._name} come from {count} sensors in turn. Send or save "
                "each sensor on its own, or add a column that says which sensor a row is from."
            )

    def _judge(self, values: Floats, movement: Movement) -> None:
        if self._first_row is None:
            self._first_row = values[0]
        self._is_stuck &= (values == self._first_row)[:, : len(self._is_stuck)].all(axis=0)
        if self._has_gyr and abs(self._degree_votes) < _DECIDING_LEAD:
            self._degree_votes += 1 if movement.suggests_degrees else -1
            self._gyr_unit = "deg/s" if self._degree_votes >= 0 else "rad/s"
        is_wrong = self._has_gyr and not (self._findings or movement.is_possible(self._gyr_unit))
        if self._is_stuck.any() or (is_wrong and self._unit_for([movement]) != self._gyr_unit):
            self._doubts.append(movement)
            if len(self._doubts) == _DOUBTS_IN_A_ROW:
                self._overrule()
                self._doubts = []
            return
        self._doubts = []
        is_settled = not self._has_gyr or bool(self._findings)
        self._walked_s += is_settled or movement.is_like_walking(self._gyr_unit)

    def _unit_for(self, movements: list[Movement]) -> str | None:
        """None if they are too fast in any unit. Too slow in any is a ride, and changes nothing."""
        for unit in ("deg/s", "rad/s"):
            if all(movement.is_possible(unit) for movement in movements):
                return unit
        return None if all(each.is_too_fast("deg/s") for each in movements) else self._gyr_unit

    def _overrule(self) -> None:
        stuck = listed([IMU_LABELS[index] for index in np.flatnonzero(self._is_stuck)])
        if self._is_stuck[:3].any() or (stuck and self._has_begun):
            remedy = "Check the sensor and its export."
            if not self._is_stuck[:3].any():
                remedy = "Leave the gyroscope out with --channels, to get the vertical measures."
            raise GaitstreamError(f"{stuck} of {self._name} never changes as it moves. {remedy}")
        if stuck:
            self._has_gyr, self._is_stuck = False, self._is_stuck[:3]
            self._degree_votes = _DECIDING_LEAD
            self._findings.append(f"The gyroscope was not used, as {stuck} never changes.")
            return
        unit = self._unit_for(self._doubts)
        if self._options.gyr_unit and unit != self._gyr_unit:
            self._findings.append(
                f"Warning: --gyr-unit {self._gyr_unit} was followed, though angular velocity has "
                f"the size of {unit or 'raw counts'}. If that is so, all results are wrong."
            )
        elif unit is None:
            raise GaitstreamError(
                f"The angular velocity of {self._name} is too large for deg/s or rad/s. If it is "
                "in raw counts, convert it. If it is in mdeg/s, say so with --gyr-unit."
            )
        elif unit != self._gyr_unit:
            # The orientation filter has been misled, and starts again as after a gap.
            self._gyr_unit, self._must_restart = unit, True

    def _release(self) -> list[ImuBlock]:
        ready, self._held = self._held, []
        return [self._scaled(piece) for piece in ready]

    def _scaled(self, piece: Piece) -> ImuBlock:
        values = piece.values if self._has_gyr else piece.values[:, :3]
        scales = _scales(self._acc_unit or "", self._layout.acc_sign, self._gyr_unit, self._has_gyr)
        after_gap = piece.after_gap or self._must_restart
        self._has_begun, self._must_restart = True, False
        return ImuBlock(
            piece.times_s, piece.rate_hz, after_gap, values if scales is None else values * scales
        )

    def _no_gravity(self) -> GaitstreamError:
        size = float(np.linalg.norm(self._last_acc.mean(axis=0)))
        if steady_size(self._last_acc) > _LEAST_COUNTS and not self._options.acc_unit:
            return GaitstreamError(
                f"{self._name} seems to be in raw counts: gravity reads about {size:.0f}, where "
                "9.81 m/s^2, 1 g or 1000 mg is expected. Divide the accelerometer and the "
                "gyroscope by their sensitivities, which the sensor's data sheet gives."
            )
        return GaitstreamError(
            f"{self._name} shows no gravity: its acceleration averages {size:.3g} "
            f"{self._layout.acc_unit or '(no unit stated)'}, where 9.81 m/s^2 or 1 g is expected. "
            "Use raw acceleration, not free or linear acceleration. If the unit is the cause, "
            "give the right one with --acc-unit."
        )


@cache
def _scales(acc_unit: str, acc_sign: int, gyr_unit: str, has_gyr: bool) -> Floats | None:
    """One for each reading. None if they are in SI already."""
    scales = [ACC_SCALES[acc_unit] * acc_sign, GYR_SCALES[gyr_unit]][: 1 + has_gyr]
    return None if set(scales) == {1} else np.repeat(scales, 3)
