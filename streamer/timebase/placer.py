"""Decide when each sample of an unbroken stretch was taken.

A place is a time in periods since the stretch began. A sample that is on time is placed at once.
One that looks late is held, because three things look alike at first: a burst (later samples
catch up), a message out of order (the missing ones still come) and a loss (neither happens).
"""

from bisect import bisect
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..types import Floats
from .clock import SourceTiming

MAX_BRIDGE_S = 0.12
_HOLD_S = 0.3
_MAX_HOLD_S = 1.5
_MAX_HELD_S = 10.0  # of samples whose stamps stand still
_MAX_EARLY_S = 0.1
_STRAYS_FOR_JUMP_S = 1.5
_STEERING_S = 2.0
# How many samples are tried at once: few after a fault, as the next may be near.
_SHORTEST_REACH, _LONGEST_REACH = 256, 1 << 20


class _Arrival(NamedTuple):
    place: float
    time_s: float
    values: Floats


@dataclass(slots=True)
class Placed:
    """Samples with rising places. If the stretch has ended, `rest` is what comes after it."""

    places: Floats
    values: Floats
    rest: tuple[Floats, Floats] | None


class Placer:
    """`stretch_factor` is the true length of one second of the stamps."""

    def __init__(
        self, clock: SourceTiming, first_s: float, width: int, stretch_factor: float
    ) -> None:
        self.clock = clock
        self.start_s = first_s
        self.late_count = 0
        self._width = width
        rate_hz = clock.rate_hz
        self._stamp_rate_hz = rate_hz * stretch_factor
        self._longest_step = 1.5 + max(1, round(MAX_BRIDGE_S * rate_hz))
        irregular = clock.kind == "irregular"
        self._usual_steps = (1e-3, self._longest_step) if irregular else (0.5, 1.5)
        self._counting = clock.kind == "arrival"
        self._anchored = not self._counting
        self._slack = clock.slack if self._counting else 0.5
        self._last = -1.0
        self._reach = _SHORTEST_REACH
        self._held: list[_Arrival] = []
        self._strays: list[_Arrival] = []
        self._early_places: list[float] = []
        self._steering = _Steering(_STEERING_S * rate_hz)
        self._rest: list[_Arrival] | None = None
        self._places: list[Floats] = []
        self._values: list[Floats] = []

    def process(self, times_s: Floats, values: Floats) -> Placed:
        row, reach = 0, self._reach
        while row < len(times_s) and self._rest is None:
            if not (self._counting or self._held or self._strays):
                taken = self._take_usual(times_s[row : row + reach], values[row : row + reach])
                row += taken
                if taken == reach or row == len(times_s):
                    self._reach = reach = min(8 * reach, _LONGEST_REACH)
                    continue
                self._reach = reach = _SHORTEST_REACH
            time_s = float(times_s[row])
            self._take(_Arrival((time_s - self.start_s) * self._stamp_rate_hz, time_s, values[row]))
            row += 1
        return self._collect(times_s[row:], values[row:])

    def finish(self) -> Placed:
        self._release_all()
        self.late_count += len(self._strays)
        return self._collect(np.empty(0), np.empty((0, self._width)))

    def _take_usual(self, times_s: Floats, values: Floats) -> int:
        if len(times_s) == 1:
            place = self._snap((times_s.item() - self.start_s) * self._stamp_rate_hz)
            if not self._usual_steps[0] <= place - self._last <= self._usual_steps[1]:
                return 0
            self._places.append(np.array([place]))
            self._values.append(values)
            self._last = place
            return 1
        places = (times_s - self.start_s) * self._stamp_rate_hz
        slots = np.rint(places)
        places = np.where(np.abs(places - slots) <= self.clock.slack, slots, places)
        steps = places - np.concatenate(([self._last], places[:-1]))
        unusual = (steps < self._usual_steps[0]) | (steps > self._usual_steps[1])
        count = int(unusual.argmax()) if unusual.any() else len(places)
        if count:
            self._places.append(places[:count])
            self._values.append(values[:count])
            self._last = float(places[count - 1])
        return count

    def _take(self, sample: _Arrival) -> None:
        if self._fill_hole(sample):
            return
        lateness = sample.place - self._last - (len(self._held) + 1) * self._steering.step
        if self._is_stray(sample, lateness):
            self._strays.append(sample)
            if len(self._strays) >= _STRAYS_FOR_JUMP_S * self.clock.rate_hz:
                self._release_all()
                self._rest, self._strays = (self._rest or []) + self._strays, []
            return
        self.late_count += len(self._strays)
        self._strays.clear()
        self._held.append(sample)
        if self._anchored and lateness <= self._slack:
            self._release_counted(len(self._held), lateness)
        while self._held and self._rest is None and self._overdue():
            self._give_up_waiting()

    def _is_stray(self, sample: _Arrival, lateness: float) -> bool:
        """Whether it is a message that came too late, or the start of a jump back."""
        early_s = _MAX_EARLY_S + self.clock.burst_s + (0 if self._anchored else _MAX_HOLD_S)
        early = max(1, early_s * self.clock.rate_hz)
        if self._strays and abs(sample.place - self._strays[-1].place - 1) < early:
            return True
        return lateness < -self._slack - early

    def _fill_hole(self, sample: _Arrival) -> bool:
        """Put a message that was overtaken where it belongs, if an empty slot fits it."""
        if self._counting or not self._held or sample.place >= self._held[-1].place:
            return False
        index = bisect(self._held, sample.place, key=lambda held: held.place)
        before = self._held[index - 1].place if index else self._last
        after = self._held[index].place
        if after - before > _MAX_HELD_S * self.clock.rate_hz:
            return False
        for distance in (sample.place - before, after - sample.place):
            if distance < 0.5 or abs(distance - round(distance)) > 0.1 + self.clock.slack:
                return False
        self._held.insert(index, sample)
        self._release_usual()
        return True

    def _overdue(self) -> bool:
        rate_hz = self.clock.rate_hz
        hole_s = (self._held[0].place - self._last) / rate_hz
        hold_s = min(_HOLD_S + 2 * max(hole_s, 0), _MAX_HOLD_S)
        if self._counting:
            hold_s = max(hold_s, 1.0, 4 * self.clock.burst_s)
        waited_s = abs(self._held[-1].place - self._held[0].place) / rate_hz
        # One wild stamp, or the first of a long burst, must not cut the wait short.
        enough = len(self._held) > 0.5 * hold_s * rate_hz or waited_s > 2 * _MAX_HELD_S
        return (waited_s > hold_s and enough and len(self._held) > 2) or (
            len(self._held) > _MAX_HELD_S * rate_hz
        )

    def _give_up_waiting(self, *, waited: bool = True) -> None:
        """Place the oldest held sample at the latest time that no later stamp contradicts."""
        step = self._steering.step
        lateness = [held.place - self._last - (n + 1) * step for n, held in enumerate(self._held)]
        least = min(lateness)
        if not self._anchored:
            self._anchored = True
            self.start_s += least / self._stamp_rate_hz
            self._held = [held._replace(place=held.place - least) for held in self._held]
        elif least + step > self._longest_step:
            self._rest, self._held = self._held, []
            return
        elif not self._counting:
            first = self._held.pop(0)
            on_time = lateness[0] - least <= 0.5
            self._emit(self._snap(first.place if on_time else self._last + step + least), first)
            self._release_usual()
            return
        elif waited and least > self._slack + 0.25:
            self._last += round(least)
        on_time_count = 1 + max(n for n, late in enumerate(lateness) if late <= least + self._slack)
        newest = self._held[on_time_count - 1]
        self._release_counted(on_time_count, newest.place - self._last - on_time_count * step)

    def _release_usual(self) -> None:
        while self._held:
            place = self._snap(self._held[0].place)
            if not self._usual_steps[0] <= place - self._last <= self._usual_steps[1]:
                return
            self._emit(place, self._held.pop(0))

    def _release_counted(self, count: int, lateness: float) -> None:
        """Place held samples one period apart; `lateness` is that of the last of them."""
        step = self._steering.step
        if self.clock.kind == "irregular":
            step = max(step + lateness / count, 0.3)
        elif lateness < -0.5 and not self._counting:
            # Time cannot run backwards, so slow down until the stamps have caught up.
            step -= min(-lateness / count, 0.1)
            self._notice_early(lateness)
        for sample in self._held[:count]:
            self._emit(self._last + step, sample)
        del self._held[:count]
        if self._counting:
            self._steering.observe(count, lateness, self._slack)

    def _notice_early(self, lateness: float) -> None:
        """Stamps that overtake each other again and again have stopped being exact."""
        second = self.clock.rate_hz
        same_occasion = self._early_places and self._last - self._early_places[-1] < 0.5 * second
        if same_occasion or lateness > -1.5:
            return
        self._early_places = [*self._early_places[-2:], self._last]
        if len(self._early_places) == 3 and self._last - self._early_places[0] < 10 * second:
            self._counting = True
            self._slack = -2 * lateness

    def _release_all(self) -> None:
        while self._held and self._rest is None:
            self._give_up_waiting(waited=False)

    def _snap(self, place: float) -> float:
        return float(round(place)) if abs(place - round(place)) <= self.clock.slack else place

    def _emit(self, place: float, sample: _Arrival) -> None:
        self._last = max(place, self._last + 1e-3)
        self._places.append(np.array([self._last]))
        self._values.append(sample.values[None])

    def _collect(self, times_s: Floats, values: Floats) -> Placed:
        if self._rest is None and len(self._places) == 1:
            return Placed(self._places.pop(), self._values.pop(), None)
        rest = None
        if self._rest is not None:
            rest = (
                np.concatenate(([sample.time_s for sample in self._rest], times_s)),
                np.vstack([*(sample.values for sample in self._rest), values]),
            )
        placed = Placed(
            np.concatenate([np.empty(0), *self._places]),
            np.concatenate([np.empty((0, self._width)), *self._values]),
            rest,
        )
        self._places, self._values = [], []
        return placed


class _Steering:
    """Corrects the drift between a count of samples and the stamps of the least delayed ones."""

    def __init__(self, interval: float) -> None:
        self.step = 1.0
        self._interval = interval
        self._pace = 1.0
        self._engaged = False
        self._count = 0
        self._least = np.inf

    def observe(self, count: int, lateness: float, slack: float) -> None:
        self._count += count
        self._least = min(self._least, lateness)
        if self._count < self._interval:
            return
        least, error = self._least, float(np.clip(self._least / self._count, -0.05, 0.05))
        self._count, self._least = 0, np.inf
        # Until the clock is seen to drift, samples stay exactly on the grid.
        self._engaged |= abs(least) > 0.8 * slack
        if self._engaged:
            self._pace = float(np.clip(self._pace + 0.1 * error, 0.8, 1.25))
            self.step = self._pace + 0.5 * error
