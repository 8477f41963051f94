"""Stay connected to the LSL stream of one name, through its sender's restarts."""

import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from ..errors import GaitstreamError
from ..mailbox import Mailbox
from ..transport import Notice, condition_name
from ..types import Chunk, Event, StreamSpec
from .discovery import ANSWER_S, ambiguity, is_text, pull_numbers, selectors
from .library import LostError, LslTimeoutError, pylsl
from .metadata import read_spec

_POLL_S = 0.05
_EVENTS_POLL_S = 0.2
_SILENCE_S = 1.0
# One round of discovery, so that two streams of one name are both seen before either is taken.
_ROUND_S = 0.8
_CLOCK_CHECK_S = 0.25
_BACKLOG_SAMPLES = 100

_Pulled = list[Chunk] | list[Event]


class Follower:
    """A thread that hands `deliver` a spec on each connection, then chunks or events.

    With `events`, each sample names a condition, by its text or its number.
    liblsl's own recovery is off, because it would carry on under the old channel labels.
    """

    def __init__(
        self,
        wanted: str,
        visible: Callable[[], list["pylsl.StreamInfo"]],
        deliver: Callable[[StreamSpec | Chunk | Event], None],
        mailbox: Mailbox,
        *,
        events: bool = False,
    ) -> None:
        self.wanted = wanted
        self.problem = f"Waiting for the LSL stream {wanted}."
        self.host = ""
        self.gather_s = 0.0
        self.clock_offset_s: float | None = None
        self._visible, self._deliver, self._mailbox = visible, deliver, mailbox
        self._events = events
        self._lost_at_s: float | None = None
        self._code = ""
        self._failed: set[str] = set()
        self._thread = threading.Thread(target=self._run, name=f"lsl {wanted}", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def join(self) -> None:
        self._thread.join()

    def _run(self) -> None:
        try:
            self._mailbox.closed.wait(_ROUND_S)
            while not self._mailbox.closed.wait(_EVENTS_POLL_S if self._events else _POLL_S):
                if info := self._choose():
                    self._follow(info)
        except Exception as error:
            self._mailbox.fail(error)

    def _named(self) -> list["pylsl.StreamInfo"]:
        return [info for info in self._visible() if self.wanted in selectors(info)]

    def _choose(self) -> "pylsl.StreamInfo | None":
        named = self._named()
        self._failed &= {info.uid() for info in named}
        if self._failed:
            # The resolver lists a dead stream for a while, so ask who is there just now.
            alive = pylsl.resolve_streams(_ROUND_S)
            named = [info for info in alive if self.wanted in selectors(info)]
        fitting = [info for info in named if is_text(info) == self._events]
        if self._events:
            fitting = fitting or named
        elif named and not fitting:
            raise GaitstreamError(
                f"The LSL stream {self.wanted} carries text, not samples. "
                "`gaitstream streams` lists those that can be used."
            )
        if len(fitting) > 1:
            self.problem = ambiguity(self.wanted, fitting)
        return fitting[0] if len(fitting) == 1 else None

    def _follow(self, info: "pylsl.StreamInfo") -> None:
        inlet = pylsl.StreamInlet(info, recover=False, as_numpy=True)
        try:
            # In this order: asked first for its description, liblsl hammers at a dead stream.
            inlet.open_stream(ANSWER_S)
            spec = read_spec(inlet.info(ANSWER_S).as_xml())
            self.host, self.clock_offset_s, self.problem = info.hostname(), None, ""
            if self._lost_at_s is not None and not self._events:
                away_s = time.monotonic() - self._lost_at_s
                text = f"Reconnected after {away_s:.1f} s to the LSL stream {self.wanted}."
                self._mailbox.put([Notice("reconnected", text)])
            self._lost_at_s = None
            self._deliver(spec)
            self._receive(inlet, info)
        except LostError:
            if self.host and self._lost_at_s is None:
                self._lost_at_s = time.monotonic()
            self.problem = f"The LSL stream {self.wanted} has stopped. Waiting for it to return."
        except LslTimeoutError:
            self.problem = (
                f"The LSL stream {self.wanted} is announced but does not answer. "
                f"Check the firewall on {info.hostname()}."
            )
        self._failed.add(info.uid())

    def _receive(self, inlet: "pylsl.StreamInlet", followed: "pylsl.StreamInfo") -> None:
        uid, pull = followed.uid(), self._puller(followed)
        heard_at_s = checked_at_s = time.monotonic()
        while not self._mailbox.closed.is_set():
            arrivals = pull(inlet)
            for arrival in arrivals:
                self._deliver(arrival)
                if self.gather_s and isinstance(arrival, Chunk) and len(arrival) < _BACKLOG_SAMPLES:
                    time.sleep(self.gather_s)
            now_s = time.monotonic()
            heard_at_s = now_s if arrivals else heard_at_s
            if now_s - checked_at_s < _CLOCK_CHECK_S:
                continue
            checked_at_s = now_s
            with suppress(LslTimeoutError):
                self.clock_offset_s = inlet.time_correction(0.0)
            # A computer that loses power or its cable never closes the connection.
            named = [info for info in self._named() if info.uid() not in self._failed - {uid}]
            if now_s - heard_at_s > _SILENCE_S and named and uid not in (i.uid() for i in named):
                raise LostError
            self.problem = ambiguity(self.wanted, named) if len(named) > 1 else ""

    def _puller(self, info: "pylsl.StreamInfo") -> Callable[["pylsl.StreamInlet"], _Pulled]:
        if not self._events:
            return _pull_samples
        if is_text(info):
            return _pull_texts
        return self._pull_changes if info.nominal_srate() else _pull_codes

    def _pull_changes(self, inlet: "pylsl.StreamInlet") -> list[Event]:
        """A stream with a regular rate holds its code, so only a change starts a condition."""
        changes = []
        for event in _pull_codes(inlet):
            if event.name != self._code:
                self._code = event.name
                changes.append(event)
        return changes


def _pull_samples(inlet: "pylsl.StreamInlet") -> list[Chunk]:
    chunk = pull_numbers(inlet, _POLL_S)
    return [chunk] if len(chunk) else []


def _pull_texts(inlet: "pylsl.StreamInlet") -> list[Event]:
    rows, times_s = inlet.pull_chunk(_EVENTS_POLL_S, 32, min_samples=1, as_numpy=True)
    return [
        Event(float(time_s), condition_name(row[0].decode(errors="replace")))
        for row, time_s in zip(rows, times_s, strict=True)  # pyright: ignore[reportArgumentType]
    ]


def _pull_codes(inlet: "pylsl.StreamInlet") -> list[Event]:
    """The first channel's numbers, named as they are in an XDF file."""
    return [
        Event(float(time_s), f"{code:g}")
        for chunk in _pull_samples(inlet)
        for time_s, code in zip(chunk.times_s, chunk.values[:, 0], strict=True)
        if math.isfinite(code)
    ]
