"""Find LSL streams and say whether each can be used."""

import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..conditioner import Conditioner
from ..errors import GaitstreamError
from ..layout import ImuLayout, find_triad
from ..options import InputOptions
from ..stamps import StampsToSeconds
from ..types import Chunk, StreamSpec
from .library import LostError, LslTimeoutError, pylsl
from .metadata import OWN_SOURCE_PREFIX, RESULTS_TYPE, read_spec

ANSWER_S = 5.0
_LONGEST_PULL = 1024


@dataclass(frozen=True, kw_only=True)
class FoundStream:
    """One stream on the network.

    selector: what to give `--lsl` to get this stream and no other.
    role: what it can be used as; "" if nothing, and then `problem` says why.
    measured_hz: the rate of its samples, if any were read.
    """

    spec: StreamSpec
    host: str
    selector: str
    role: Literal["imu", "markers", "gyroscope", "conditions", ""] = ""
    problem: str = ""
    notes: tuple[str, ...] = ()
    measured_hz: float | None = None


def find_streams(
    *, wait_s: float = 1.5, listen_s: float = 0.0, options: InputOptions | None = None
) -> list[FoundStream]:
    """Every stream that answers within `wait_s`, by name.

    With `listen_s`, samples are read for that long to check the rate and gravity. A replay is
    never read, because it would take that for the listener it is waiting for.
    """
    infos = sorted(pylsl.resolve_streams(wait_s), key=lambda info: (info.name(), info.type()))
    with ThreadPoolExecutor(16) as pool:
        return list(pool.map(lambda info: _examine(info, infos, listen_s, options), infos))


def selectors(info: "pylsl.StreamInfo") -> list[str]:
    """The ways to ask for a stream, plainest first."""
    name = info.name()
    details = (info.type(), info.hostname(), info.source_id())
    return [name, *(f"{name}@{detail}" for detail in details if detail)]


def ambiguity(wanted: str, infos: Sequence["pylsl.StreamInfo"]) -> str:
    """What to tell someone whose request several streams answer."""
    choices = [choice for info in infos if (choice := _own_selector(info, infos))]
    hosts = ", ".join(sorted({info.hostname() for info in infos}))
    remedy = f"Ask for one of: {', '.join(choices)}." if choices else "Stop or rename all but one."
    return f"{len(infos)} LSL streams are named {wanted} (on {hosts}). {remedy}"


def is_text(info: "pylsl.StreamInfo") -> bool:
    return info.channel_format() == pylsl.cf_string


def pull_numbers(inlet: "pylsl.StreamInlet", timeout_s: float) -> Chunk:
    """What has come, as soon as there is any. The inlet must be `as_numpy`."""
    # Waiting comes first: then no call needs the interpreter while the last sample is analysed.
    row, time_s = inlet.pull_sample(timeout_s)
    if time_s is None:
        return Chunk(np.empty(0), np.empty((0, inlet.channel_count)))
    times_s, values = np.array([time_s]), np.asarray(row)[None]
    if count := inlet.samples_available():
        with suppress(LostError):  # The sample in hand is kept, and the next pull raises it.
            rows, later_s = inlet.pull_chunk(0.0, min(count, _LONGEST_PULL))
            times_s, values = np.append(times_s, later_s), np.vstack([values, np.asarray(rows)])
    if values.dtype != np.float64:
        with np.errstate(invalid="ignore"):
            values = values.astype(np.float64)
    return Chunk(times_s, values)


def _own_selector(info: "pylsl.StreamInfo", infos: Sequence["pylsl.StreamInfo"]) -> str | None:
    taken = {choice for other in infos if other is not info for choice in selectors(other)}
    return next((choice for choice in selectors(info) if choice not in taken), None)


def _examine(
    info: "pylsl.StreamInfo",
    infos: Sequence["pylsl.StreamInfo"],
    listen_s: float,
    options: InputOptions | None,
) -> FoundStream:
    name, options = info.name(), options or InputOptions()
    selector = _own_selector(info, infos)
    spec = StreamSpec(name, (), info.nominal_srate(), info.type())
    found = FoundStream(spec=spec, host=info.hostname(), selector=selector or name)
    namesakes = [other for other in infos if other.name() == name]
    is_own = info.source_id().startswith(OWN_SOURCE_PREFIX)
    try:
        inlet = pylsl.StreamInlet(info, recover=False, as_numpy=True)
        found = replace(found, spec=read_spec(inlet.info(ANSWER_S).as_xml()))
        if selector is None:
            raise GaitstreamError(ambiguity(name, namesakes))
        if is_own and info.type() == RESULTS_TYPE:
            raise GaitstreamError(f"{name} holds a session's results, not a sensor's samples.")
        if is_text(info) or (info.type().lower() == "markers" and info.channel_count() == 1):
            return replace(found, role="conditions")
        if find_triad(found.spec, "gyr") and not find_triad(found.spec, "acc"):
            return replace(found, role="gyroscope")
        conditioner = Conditioner(found.spec, options)
        listening = listen_s > 0 and not is_own
        heard = listening and _listen(inlet, conditioner, listen_s, options)
    except GaitstreamError as error:
        return replace(found, problem=str(error))
    except (LostError, LslTimeoutError):
        problem = f"{name} is announced but does not answer. Check the firewall on {found.host}."
        return replace(found, problem=problem)
    notes = list(conditioner.notes)
    if len(namesakes) > 1:
        notes.append(ambiguity(name, namesakes))
    if isinstance(conditioner.layout, ImuLayout) and not conditioner.layout.gyr_columns:
        notes.append("No gyroscope. If that is a stream of its own, name it with --lsl-gyro.")
    if listening and not heard:
        notes.append("It sends no samples just now.")
    measured_hz = conditioner.rate_hz if heard else None
    return replace(found, role=conditioner.sensor, notes=tuple(notes), measured_hz=measured_hz)


def _listen(
    inlet: "pylsl.StreamInlet", conditioner: Conditioner, listen_s: float, options: InputOptions
) -> bool:
    inlet.open_stream(ANSWER_S)
    stamps = StampsToSeconds(options.time_unit)
    deadline_s = time.monotonic() + listen_s
    while (left_s := deadline_s - time.monotonic()) > 0:
        for chunk in stamps.process(pull_numbers(inlet, left_s)):
            assert isinstance(chunk, Chunk)
            conditioner.process(chunk)
    conditioner.finish()
    return conditioner.origin_s is not None
