"""gaitstream's JSON messages, as docs/streams.md describes them."""

import json
import math
from codecs import BOM_UTF8
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..labels import IMU_LABELS
from ..transport import MAX_NAME_LENGTH, condition_name
from ..types import Channel, Chunk, Event, Floats, StreamSpec
from ..units import standard_unit

VERSION = 1
MAX_BYTES = 2**20
MAX_DEPTH = 8
MAX_SAMPLES = 2000
MAX_CHANNELS = 1500
_VALUES_PER_MESSAGE = 20_000
_ENCODER = json.JSONEncoder(separators=(",", ":"), allow_nan=False, check_circular=False)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


class BadMessageError(Exception):
    """Its text completes "A message was dropped because …"."""


@dataclass(frozen=True)
class SentSamples:
    """The samples of one JSON object, with what it says about them. Times are as sent."""

    spec: StreamSpec
    chunk: Chunk
    time_unit: str | None = None


def parse(payload: bytes) -> Any:
    """The JSON in a message that is within the limits."""
    if len(payload) > MAX_BYTES:
        raise BadMessageError(f"it is larger than {MAX_BYTES // 2**20} MiB")
    if payload.count(b"[") + payload.count(b"{") > MAX_DEPTH and _depth(payload) > MAX_DEPTH:
        raise BadMessageError(f"it is nested more than {MAX_DEPTH} deep")
    try:
        # C programs often send a string's closing zero too.
        return json.loads(payload.rstrip(b"\0").removeprefix(BOM_UTF8).decode())
    except ValueError as error:
        raise BadMessageError("it is not JSON in UTF-8") from error


def _depth(payload: bytes) -> int:
    """Found without parsing, because the parser recurses."""
    unescaped = payload.replace(b"\\\\", b"").replace(b'\\"', b"")
    outside_strings = b"".join(unescaped.split(b'"')[::2])
    brackets = np.frombuffer(outside_strings.translate(None, _NOT_BRACKETS), np.uint8)
    opens = (brackets == ord("[")) | (brackets == ord("{"))
    return int(np.cumsum(np.where(opens, 1, -1)).max(initial=0))


def decode(document: Any, name: str) -> list[SentSamples | Event]:
    """All that a message holds, or an error and nothing."""
    entries = document if isinstance(document, list) else [document]
    items: list[SentSamples | Event] = []
    count = 0
    for entry in entries:
        found = list(_decode_entry(as_object(entry, "an entry"), name))
        if not found:
            raise BadMessageError('it has none of "acc", "markers", "values" and "condition"')
        items += found
        count += len(found[-1].chunk) if isinstance(found[-1], SentSamples) else 1
        if count > MAX_SAMPLES:
            raise BadMessageError(f"it holds more than {MAX_SAMPLES} samples")
    return items


def _decode_entry(entry: dict[str, Any], name: str) -> Iterator[SentSamples | Event]:
    if entry.get("version", VERSION) != VERSION:
        raise BadMessageError(f"its version is not {VERSION}; a newer gaitstream may read it")
    stamped = entry.get("t") is not None
    times = as_numbers(entry.get("t"), '"t"')
    if stamped and not (times.ndim <= 1 and times.size and np.isfinite(times).all()):
        raise BadMessageError('"t" is not a number or a list of numbers')
    if "condition" in entry:
        if not isinstance(entry["condition"], str):
            raise BadMessageError('"condition" is not text')
        yield Event(float(times.flat[0]), condition_name(entry["condition"]))
    if not entry.keys() & {"acc", "markers", "values"}:
        return
    if not stamped or times.size > MAX_SAMPLES:
        raise BadMessageError(f'its samples need a time "t" each, at most {MAX_SAMPLES}')
    units = as_object(entry.get("units", {}), '"units"')
    if not all(isinstance(unit, str) and _is_name(unit or "-") for unit in units.values()):
        raise BadMessageError('"units" holds something that is not a unit')
    channels, columns = _columns(entry, units, times.shape)
    rate = as_numbers(entry.get("rate", 0), '"rate"')
    rate_hz = float(rate) if rate.ndim == 0 and 0 < rate < math.inf else 0.0
    spec = StreamSpec(name, tuple(channels), rate_hz, simulated=entry.get("simulated") is True)
    chunk = Chunk(times.reshape(-1), np.hstack(columns))
    yield SentSamples(spec, chunk, standard_unit("time", units.get("t", "")))


def _columns(
    entry: dict[str, Any], units: dict[str, str], batch: tuple[int, ...]
) -> tuple[list[Channel], list[Floats]]:
    markers = as_object(entry.get("markers", {}), '"markers"')
    values = as_object(entry.get("values", {}), '"values"')
    if 3 * len(markers) + len(values) > MAX_CHANNELS:
        raise BadMessageError(f"it has more than {MAX_CHANNELS} channels")
    if not all(map(_is_name, [*markers, *values])):
        raise BadMessageError(f"a name is not 1 to {MAX_NAME_LENGTH} visible characters")
    channels: list[Channel] = []
    columns: list[Floats] = []
    for sensor, labels in (("acc", IMU_LABELS[:3]), ("gyr", IMU_LABELS[3:])):
        if sensor in entry:
            channels += [Channel(label, units.get(sensor, "")) for label in labels]
            columns.append(_triples(entry[sensor], sensor, batch))
    for marker, positions in markers.items():
        unit = units.get("markers", "")
        channels += [Channel(f"{marker}_{a}", unit, f"Position{a}", marker) for a in "XYZ"]
        columns.append(_triples(positions, marker, batch))
    for label, numbers in values.items():
        column = as_numbers(numbers, f'"{label}"')
        if column.shape != batch:
            raise BadMessageError(f'"{label}" does not have one number for each time')
        channels.append(Channel(label, units.get(label, "")))
        columns.append(column.reshape(-1, 1))
    if not channels:
        raise BadMessageError("it has no channels")
    return channels, columns


def _triples(value: Any, key: str, batch: tuple[int, ...]) -> Floats:
    if value is None:
        return np.full((math.prod(batch), 3), np.nan)
    if batch and isinstance(value, list):
        value = [[None] * 3 if row is None else row for row in value]
    triples = as_numbers(value, f'"{key}"')
    if triples.shape != (*batch, 3):
        raise BadMessageError(f'"{key}" does not have [x, y, z] for each time')
    return triples.reshape(-1, 3)


def as_numbers(value: Any, what: str) -> Floats:
    """A number or nested lists of numbers, with null as NaN."""
    try:
        return np.array(value, dtype=np.float64)
    except (ValueError, TypeError, OverflowError) as error:
        raise BadMessageError(f"{what} does not hold numbers in even rows") from error


def as_object(value: Any, what: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise BadMessageError(f"{what} is not a JSON object")
    return value


def _is_name(text: str) -> bool:
    return 0 < len(text) <= MAX_NAME_LENGTH and text.isprintable()


class _Null:
    def __repr__(self) -> str:
        return "null"


_NULL = _Null()


class Encoder:
    """Each message describes itself, so that a listener can join at any time."""

    def __init__(self, spec: StreamSpec) -> None:
        self._labels: list[str] = []
        units = {}
        for number, channel in enumerate(spec.channels, 1):
            usable = _is_name(channel.label) and channel.label not in (*self._labels, "t")
            self._labels.append(channel.label if usable else f"channel {number}")
            if _is_name(channel.unit):
                units[self._labels[-1]] = channel.unit
        self._header: dict[str, Any] = {"version": VERSION, "units": {"t": "s", **units}}
        if spec.rate_hz:
            self._header["rate"] = spec.rate_hz
        if spec.simulated:
            self._header["simulated"] = True
        self._rows = int(np.clip(_VALUES_PER_MESSAGE // (len(self._labels) + 1), 1, MAX_SAMPLES))
        # The message of one sample, with a place for each number.
        opening = _dump(self._header)[:-1].replace(b"%", b"%%")
        cells = b",".join(_dump(label).replace(b"%", b"%%") + b":[%r]" for label in self._labels)
        self._one_sample = opening + b',"t":[%r],"values":{' + cells + b"}}"

    def samples(self, chunk: Chunk) -> Iterator[bytes]:
        if len(chunk) == 1 and math.isfinite(time_s := chunk.times_s.item()):
            values = (
                value if math.isfinite(value) else _NULL for value in chunk.values[0].tolist()
            )
            yield self._one_sample % (time_s, *values)
            return
        stamped = np.flatnonzero(np.isfinite(chunk.times_s))
        for start in range(0, len(stamped), self._rows):
            rows = stamped[start : start + self._rows]
            values = chunk.values[rows].T
            columns = np.where(np.isfinite(values), values, np.array(None)).tolist()
            named = dict(zip(self._labels, columns, strict=True))
            yield _dump({**self._header, "t": chunk.times_s[rows].tolist(), "values": named})

    def event(self, event: Event) -> bytes:
        time_s = event.time_s if math.isfinite(event.time_s) else None
        return _dump({"version": VERSION, "t": time_s, "condition": event.name})


def _dump(document: object) -> bytes:
    return _ENCODER.encode(document).encode()
