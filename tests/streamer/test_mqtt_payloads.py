import json
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mqtt_support import imu_message, sensor_logger_messages
from stream_support import condition, joined, only, sample_count, samples, swaying
from support import ROOT

from gaitstream.streamer.layout import find_layout
from gaitstream.streamer.mqtt.payload import MAX_BYTES, Encoder
from gaitstream.streamer.mqtt.reader import TopicReader
from gaitstream.streamer.options import InputOptions
from gaitstream.streamer.stamps import infer_scale
from gaitstream.streamer.types import Channel, Chunk, Event, StreamSpec

TIMES_S = np.arange(400) / 100
VALUES = swaying(TIMES_S)
SAMPLE = {"t": 1, "acc": [0, 0, 9.8]}


def read(messages, time_unit=None):
    reader = TopicReader("topic", time_unit)
    payloads = (m if isinstance(m, bytes) else json.dumps(m).encode() for m in messages)
    return reader, [arrival for payload in payloads for arrival in reader.read(payload)]


def test_single_samples_lists_and_batches_are_the_same():
    singles = list(map(imu_message, TIMES_S, VALUES))
    for messages in (singles, [singles], [imu_message(TIMES_S, VALUES)]):
        spec, *chunks = read(messages)[1]
        assert find_layout(spec).gyr_columns == (3, 4, 5)
        assert np.array_equal(samples(chunks)[0], TIMES_S)
        assert np.array_equal(samples(chunks)[1], VALUES)


@pytest.mark.parametrize("start_s", [0, 5000, 1.7e9])
@pytest.mark.parametrize("per_second", [1, 1e3, 1e6, 1e9])
def test_a_device_clock_in_any_unit_becomes_seconds(per_second, start_s):
    stamps = (TIMES_S + start_s) * per_second
    cue = {"condition": "fast", "t": stamps[3]}
    _, got = read([cue, *map(imu_message, stamps, VALUES)])
    assert samples(got)[0] - start_s == pytest.approx(TIMES_S, abs=1e-6)
    assert only(Event, got)[0].time_s - start_s == pytest.approx(0.03, abs=1e-6)


def test_a_slow_source_does_not_pass_for_a_fast_one_in_milliseconds():
    assert infer_scale(np.arange(12.0), waited_s=11) == 1
    assert infer_scale(np.arange(12.0), waited_s=0.011) == 1e-3


def test_stated_units_are_kept_and_the_users_time_unit_wins():
    message = SAMPLE | {"units": {"t": "ms", "acc": "g"}, "rate": 50}
    spec, chunk = read([message])[1]
    assert (spec.channels[0].unit, spec.rate_hz, chunk.times_s) == ("g", 50, [1e-3])
    assert read([message], "us")[1][1].times_s == [1e-6]


def test_a_marker_that_is_null_or_left_out_is_missing():
    first = {"t": [0, 1], "markers": {"SACR": [[1, 2, 3], None], "LASI": None}}
    second = {"t": 2, "markers": {"LASI": [4, 5, 6]}, "condition": "b"}
    _, (spec, *got) = read([first | {"units": {"markers": "mm"}}, second], "s")
    layout = find_layout(spec)
    assert (layout.names, layout.unit) == (("SACR", "LASI"), "mm")
    expected = [[1, 2, 3, 0, 0, 0], [0] * 6, [0, 0, 0, 4, 5, 6]]
    assert np.nan_to_num(samples(got)[1]).tolist() == expected
    assert only(Event, got) == [Event(2, "b")]


def test_a_stray_of_another_kind_is_dropped_but_a_new_sender_takes_over():
    markers = {"t": 1, "markers": {"SACR": [1, 2, 3]}}
    reader, got = read([SAMPLE, markers, SAMPLE], "s")
    assert (len(only(StreamSpec, got)), sample_count(got), reader.dropped) == (1, 2, 1)
    _, got = read([SAMPLE, *[markers] * 10], "s")
    assert [spec.channels[0].label for spec in only(StreamSpec, got)] == ["acc_x", "SACR_X"]


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        (b" " * (MAX_BYTES + 1), "larger than 1 MiB"),
        (b'{"a":' * 9 + b"1" + b"}" * 9, "nested"),
        (b'["\\\\",' + b"[" * 10**5, "nested"),
        (b'{"t":' + b"9" * 5000 + b"}", "not JSON"),
        (b'{"t":NaN,"acc":[1,2,3]}', '"t"'),
        (json.dumps(SAMPLE).encode("utf-16"), "UTF-8"),
        (SAMPLE | {"t": 10**400}, '"t"'),
        (SAMPLE | {"t": []}, '"t"'),
        ({"acc": [1, 2, 3]}, "need a time"),
        (SAMPLE | {"t": [1, 2]}, "for each time"),
        (SAMPLE | {"gyr": [1, [2], 3]}, "even rows"),
        (SAMPLE | {"version": 2}, "newer gaitstream"),
        (SAMPLE | {"units": {"acc": 1}}, "units"),
        ([SAMPLE] * 2001, "more than 2000"),
        ([SAMPLE, 5], "not a JSON object"),
        ({"t": 1, "markers": {str(n): None for n in range(501)}}, "1500 channels"),
        ({"t": 1, "markers": {"\ud800": None}}, "visible characters"),
        ({"condition": 5}, "not text"),
        ({"payload": [{"name": "gyroscope", "time": 1, "values": {"x": 1}}]}, "lacks"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_message_gives_nothing_but_its_reason(message, cause):
    reader, got = read([message], "s")
    assert (got, reader.dropped) == ([], 1)
    assert cause in reader.complaint


def test_brackets_in_text_and_a_closing_zero_are_harmless():
    name = '\\"' + "[" * 20
    assert read([json.dumps({"condition": name}).encode() + b"\0"])[1][0].name == name


KEYS = "t acc gyr markers values units condition rate payload name time x y z deviceId text"
ANY_JSON = st.recursive(
    st.none()
    | st.booleans()
    | st.floats()
    | st.sampled_from(["gyroscope", "annotation", "", [1, 2, 3]]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(KEYS.split()), inner, max_size=4)
    ),
    max_leaves=8,
)


@settings(max_examples=80)
@given(st.sampled_from(KEYS.split()), ANY_JSON)
def test_no_json_stops_the_reader(key, junk):
    reading = {"name": "totalacceleration", "time": 1, "values": {"x": 1, "y": 1, "z": 1}}
    noise = [junk, SAMPLE | {key: junk}, {"payload": [reading | {key: junk}], key: junk}]
    _, got = read([SAMPLE, *noise, SAMPLE | {"t": 7}], "s")
    assert got[-1].times_s == [7]
    assert {chunk.values.shape[1] for chunk in only(Chunk, got)} == {len(got[0].channels)}


def test_wide_chunks_are_split_within_the_limits_and_keep_their_columns():
    spec = StreamSpec("s", (Channel(""), Channel("t", "mm"), *[Channel("same")] * 1498))
    chunk = Chunk(TIMES_S[:60], np.random.default_rng(0).normal(size=(60, 1500)) * 1e-200)
    reader, got = read(Encoder(spec).samples(chunk))
    assert reader.dropped == 0
    assert np.array_equal(samples(got)[1], chunk.values)


@pytest.mark.parametrize(
    ("phone", "extra", "options", "reversed_by_guess"),
    [
        ("android", (), {}, False),
        ("ios", (), {}, True),
        ("ios", ("accelerometeruncalibrated",), {}, True),
        ("standardised", ("accelerometeruncalibrated",), {}, False),
        ("standardised", (), {"acc_sign": 1}, False),
    ],
)
def test_every_phone_gives_the_same_imu(phone, extra, options, reversed_by_guess):
    reader, (spec, *got) = read(sensor_logger_messages(TIMES_S, VALUES, phone, extra))
    conditioner, blocks = condition(*samples(got), spec=spec, options=InputOptions(**options))
    assert (reader.dropped, conditioner.rate_hz) == (0, 100)
    assert np.allclose(joined(blocks)[1], VALUES, atol=1e-4)
    assert any("--acc-sign" in note for note in conditioner.notes) == reversed_by_guess


def test_a_phone_without_its_gravity_sensor_is_told_what_to_switch_on():
    messages = sensor_logger_messages(TIMES_S, VALUES, "ios")
    for message in messages:
        message["payload"] = [r for r in message["payload"] if r["name"] != "gravity"]
    reader, got = read(messages)
    assert got == []
    assert "switch on Accelerometer, Gravity and Gyroscope" in reader.complaint


def test_a_second_phone_is_not_mixed_in_and_notes_start_conditions():
    ours = sensor_logger_messages(TIMES_S, VALUES, "android")
    theirs = [m | {"deviceId": "other"} for m in sensor_logger_messages(TIMES_S, -VALUES, "ios")]
    ours[0]["payload"].append({"name": "annotation", "time": 5e9, "values": {"text": "cane"}})
    reader, got = read(message for pair in zip(ours, theirs, strict=True) for message in pair)
    assert reader.dropped == len(theirs)
    assert np.allclose(samples(got)[1], VALUES)
    assert only(Event, got) == [Event(5, "cane")]


def test_the_documented_messages_are_accepted():
    examples = re.findall(r"```json\n(.*?)```", (ROOT / "docs/streams.md").read_text("utf-8"), re.S)
    assert len(examples) >= 4
    for example in examples:
        reader, got = read([example.encode()])
        assert got, reader.complaint


@given(
    st.lists(st.tuples(st.text('a%rs"{}[]\\é', min_size=1), st.floats()), min_size=1, max_size=4)
)
def test_one_sample_is_sent_as_it_would_be_among_others(cells):
    encoder = Encoder(StreamSpec("s", tuple(Channel(label, label) for label, _ in cells), 50.0))
    values = np.array([[value for _, value in cells]] * 2)
    (alone,) = encoder.samples(Chunk(np.array([1e-7]), values[:1]))
    (with_unstamped,) = encoder.samples(Chunk(np.array([1e-7, np.nan]), values))
    assert alone == with_unstamped
