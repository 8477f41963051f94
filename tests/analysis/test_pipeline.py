"""The whole pipeline on a simulated walker: this proves arithmetic, not accuracy."""

from dataclasses import fields

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pipeline_support import run, samples, with_samples
from scipy import signal
from session_support import walk

from gaitstream.analysis import Pipeline, Settings, Stride
from gaitstream.analysis.strides.detection.candidate import Examiner
from gaitstream.analysis.strides.window import frame_cutoff_hz
from gaitstream.recordings import open_recording
from gaitstream.recordings.walker import Gait, Leg, Walker
from gaitstream.streamer import Chunk, GaitstreamError

LIMP = Gait(speed_m_s=0.6, stride_s=1.8, asymmetry=0.4, weak_side="left")
UNEVEN = Gait(variability=0.03, asymmetry=0.1)
SENSORS = pytest.mark.parametrize("sensor", ["imu", "markers"])


def assert_same_strides(first, second):
    assert len(first) == len(second) > 0
    for a, b in zip(first, second, strict=True):
        for field in fields(Stride):
            x, y = getattr(a, field.name), getattr(b, field.name)
            if isinstance(x, str):
                assert x == y
            elif isinstance(x, dict):
                assert x == pytest.approx(y, nan_ok=True)
            else:
                np.testing.assert_allclose(x, y, rtol=0, atol=1e-7, err_msg=field.name)


@SENSORS
def test_final_strides_do_not_depend_on_chunks_or_on_being_live(sensor):
    legs = [
        Leg(2, None),
        Leg(8, UNEVEN),
        Leg(3, UNEVEN, turn_deg=120),
        Leg(5, UNEVEN),
        Leg(3, None),
    ]
    recording = getattr(Walker(legs, rate_hz=50), sensor)()
    whole = samples(recording)
    kept = (whole.times_s < 15) | (whole.times_s > 15.5)
    recording = with_samples(recording, whole.times_s[kept], whole.values[kept])
    expected = run(recording, size=10_000)
    for size, live in ((1, False), (7, True)):
        result = run(recording, size=size, live=live)
        assert_same_strides(result.strides, expected.strides)
        assert [t.angle_deg for t in result.all("turns")] == pytest.approx(
            [t.angle_deg for t in expected.all("turns")]
        )


@pytest.mark.parametrize("name", ["imu/daily/ms001.csv", "optical/turning/hc040a-straight.c3d"])
def test_real_strides_do_not_depend_on_chunks(corpus, name):
    recording = open_recording(corpus / name)
    assert_same_strides(run(recording, size=7).strides, run(recording, size=10_000).strides)


@SENSORS
@pytest.mark.parametrize("gait", [Gait(stride_s=1.1), LIMP], ids=["even", "limp"])
def test_strides_match_the_truth(sensor, gait):
    walker = Walker([Leg(3, None), Leg(30, gait), Leg(3, None)])
    result, truth = run(getattr(walker, sensor)()), walker.truth
    assert len(result.steady) >= len(truth.start_s) - 8
    for stride in result.steady[3:-1]:
        index = np.abs(truth.start_s - stride.start_s).argmin()
        # Boundaries ease towards the midline, since it is the duration that must be exact.
        assert stride.start_s == pytest.approx(truth.start_s[index], abs=0.035 * gait.stride_s)
        assert stride.end_s - stride.start_s == pytest.approx(gait.stride_s, rel=0.01)
        measured = stride.amplitudes_m * np.exp(1j * stride.phases_rad)
        expected = truth.amplitudes_m[index] * np.exp(1j * truth.phases_rad[index])
        assert np.abs(measured - expected).max() < 0.002
        assert stride.phases_rad[1, 0] == 0
        assert stride.s_vl == pytest.approx(truth.s_vl[index], abs=0.02)
        assert stride.cadence_steps_min == pytest.approx(120 / gait.stride_s, rel=0.02)
        assert stride.lower_side == "left" or gait is not LIMP


@pytest.mark.parametrize("stride_s", [1.0, 2.4])
def test_closed_window_frame_is_filtfilt_of_the_whole_recording(stride_s):
    gait = Gait(stride_s=stride_s, speed_m_s=1.2 / stride_s)
    legs = [
        Leg(10 * stride_s, gait),
        Leg(3 * stride_s, gait, turn_deg=180),
        Leg(10 * stride_s, gait),
    ]
    result = run(Walker(legs).markers(), size=50, live=True)
    times_s, raw_rad = (
        np.concatenate([getattr(trace, name) for trace in result.all("traces")])
        for name in ("times_s", "pelvis_heading_rad")
    )
    errors_deg = []
    for headings in result.all("headings")[3:-3]:
        cutoff_hz = frame_cutoff_hz(headings.times_s[-1] - headings.times_s[0])
        whole_rad = signal.filtfilt(*signal.butter(2, cutoff_hz, fs=100), raw_rad)
        error_rad = headings.pelvis_heading_rad - np.interp(headings.times_s, times_s, whole_rad)
        errors_deg.append(np.degrees(np.abs(error_rad).max()))
    assert len(errors_deg) >= 14
    assert max(errors_deg) < 0.5
    assert np.degrees(np.ptp(raw_rad)) > 175


def test_frame_cutoff_is_zhangs_at_usual_cadence_and_lower_for_slow_walkers():
    assert frame_cutoff_hz(1.0) == 0.5
    assert frame_cutoff_hz(2.5) == pytest.approx(0.22)


@SENSORS
@pytest.mark.parametrize("frame", ["pelvis", "vcom", "global"])
@pytest.mark.parametrize("treadmill", [False, True])
def test_frames_agree_on_a_straight_walk(sensor, frame, treadmill):
    walker = Walker([Leg(16)], treadmill=treadmill, rate_hz=50)
    result = run(getattr(walker, sensor)(), frame=frame)
    assert np.abs(result.mean("amplitudes_m") - walker.truth.amplitudes_m[5]).max() < 0.001


@pytest.mark.parametrize("orientation", ["madgwick", "mahony", "ekf"])
def test_other_orientation_filters(orientation):
    walker = Walker([Leg(2, None), Leg(14)], rate_hz=50)
    result = run(walker.imu(), orientation=orientation)
    assert len(result.steady) >= 6
    assert result.mean("amplitudes_m")[2, 1] == pytest.approx(
        walker.truth.amplitudes_m[5, 2, 1], rel=0.05
    )


@SENSORS
def test_provisional_strides_come_first_and_resemble_the_final_ones(sensor):
    result = run(getattr(Walker([Leg(25, LIMP)], rate_hz=50), sensor)(), size=5, live=True)
    for stride in result.steady[3:-1]:
        early = min(result.all("provisional"), key=lambda each: abs(each.start_s - stride.start_s))
        order = [
            next(
                i
                for i, u in enumerate(result.updates)
                if any(s is each for s in u.final + u.provisional)
            )
            for each in (early, stride)
        ]
        assert order[0] < order[1]
        assert not early.final
        assert early.end_s == pytest.approx(stride.end_s, abs=0.05)
        assert early.s_vl == pytest.approx(stride.s_vl, abs=0.05)


@SENSORS
def test_live_trace_follows_the_body_without_delay(sensor):
    walker = Walker([Leg(20)], rate_hz=50)
    traces = run(getattr(walker, sensor)(), size=10, live=True).all("traces")
    times_s = np.concatenate([trace.times_s for trace in traces])
    com_m = np.concatenate([trace.com_m for trace in traces])
    late = times_s > 10
    assert np.diff(times_s) == pytest.approx(0.02)
    assert np.abs(com_m[late] - walker.truth.displacement_m(times_s[late])).max() < 0.005


def test_empty_chunks_pass_and_input_is_left_alone():
    recording = Walker([Leg(10)]).imu()
    whole, pipeline = samples(recording), Pipeline(recording.spec)
    before = whole.values.copy()
    assert not pipeline.process(Chunk(whole.times_s[:0], whole.values[:0])).final
    assert pipeline.process(whole).final
    np.testing.assert_array_equal(whole.values, before)


@pytest.mark.parametrize(
    "wrong", [{"frame": "lab"}, {"leg_length_m": 90}, {"belt_speed_m_s": np.nan}]
)
def test_wrong_settings_are_named(wrong):
    with pytest.raises(GaitstreamError, match=next(iter(wrong))):
        Settings(**wrong)


@pytest.mark.parametrize("hidden_as", ["nan", "zero", "frozen"])
def test_hidden_markers_are_named_at_once_but_a_blink_is_not(hidden_as):
    spec, whole = walk("markers")

    def state_after(hidden_frames):
        values = whole.values[: 2000 + hidden_frames].copy()
        values[2000:] = {"nan": np.nan, "zero": 0, "frozen": values[1999]}[hidden_as]
        pipeline = Pipeline(spec, live=True)
        for start in range(0, len(values), 4):
            pipeline.process(Chunk(whole.times_s[start : start + 4], values[start : start + 4]))
        return pipeline.state

    assert state_after(4).walking
    hidden = state_after(60)
    assert (hidden.walking, hidden.activity) == (False, "the pelvis markers are hidden")


@SENSORS
def test_a_stride_has_every_field_and_no_other(sensor):
    """The pipeline makes strides without their constructor, which would check this."""
    found = run(getattr(Walker([Leg(10)], rate_hz=50), sensor)(), size=5, live=True)
    assert found.strides and found.all("provisional")
    for stride in (*found.strides, *found.all("provisional")):
        assert set(vars(stride)) == {field.name for field in fields(Stride)}
        assert all(
            type(getattr(stride, field.name)) is field.type
            for field in fields(Stride)
            if field.type in (str, int, bool, float)
        )


def test_the_compiled_scan_skips_nothing_that_the_search_would_take(corpus, monkeypatch):
    recording = open_recording(corpus / "imu/daily/ha001.csv")
    quick = run(recording).strides
    monkeypatch.setattr(Examiner, "promising_log_odds", -np.inf)
    assert_same_strides(quick, run(recording).strides)


@settings(max_examples=4)
@given(st.integers(0, 999), st.sampled_from(["sacrum", "pelvis", "body"]))
def test_markers_are_filled_alike_frame_by_frame_and_all_at_once(seed, com):
    """Frames with every marker take a short way, and a hole must still find their pose."""
    recording = Walker([Leg(12)], rate_hz=50).markers()
    whole, random = samples(recording), np.random.default_rng(seed)
    positions = whole.values.reshape(len(whole), -1, 3).copy()
    for marker in range(positions.shape[1]):
        first = random.integers(200, 590)
        positions[first : first + random.integers(1, 5), marker] = np.nan
    recording = with_samples(recording, whole.times_s, positions.reshape(whole.values.shape))
    singly, at_once = (run(recording, size=size, com=com) for size in (1, 10_000))
    assert_same_strides(singly.strides, at_once.strides)
    assert singly.state.notes == at_once.state.notes
    assert any("was filled from the others" in note for note in singly.state.notes)
