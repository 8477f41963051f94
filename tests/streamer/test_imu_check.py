"""What an IMU says of itself is held against gravity and movement. All data here is simulated."""

import re
from dataclasses import replace

import numpy as np
import pytest
from pipeline_support import run, samples, with_samples
from stream_support import condition, imu_spec, joined, swaying

from gaitstream.estimators import imu
from gaitstream.recordings.walker import Gait, Leg, Walker
from gaitstream.streamer import Channel, GaitstreamError, InputOptions, StreamSpec
from gaitstream.streamer.types import ImuBlock

TIMES_S = np.arange(2500) / 100
SI = swaying(TIMES_S)
RESTING = np.random.default_rng(0).normal([0, 0, 9.81, 0, 0, 0], 0.01, (2500, 6))


def gyr_times(factor, values=SI):
    return values * np.repeat([1, factor], 3)


def after_rest(seconds):
    return np.vstack([RESTING[: 100 * seconds], SI[100 * seconds :]])


@pytest.mark.parametrize("size", [3, 10**6])
@pytest.mark.parametrize("rest_s", [0, 7])
@pytest.mark.parametrize(
    ("label", "factor"), [("rad/s", 180 / np.pi), ("deg/s", 1), ("mdeg/s", 180 / np.pi)]
)
def test_a_false_gyroscope_unit_is_corrected(label, factor, rest_s, size):
    values = gyr_times(factor, after_rest(rest_s))
    conditioner, blocks = condition(TIMES_S, values, spec=imu_spec(gyr=label), size=size)
    _, found, starts_s = joined(blocks)
    right_s = rest_s and rest_s + 1  # The second that raised the doubt had been passed on.
    np.testing.assert_allclose(found[100 * right_s :], SI[100 * right_s :])
    assert starts_s == sorted({0, right_s})  # The orientation filter starts anew.
    assert f"labelled {label} and was read as" in conditioner.notes[0]


def test_a_ride_before_the_walk_leaves_a_true_label_standing():
    values = gyr_times(180 / np.pi)
    values[:800] = gyr_times(1, SI[:800])
    conditioner, blocks = condition(TIMES_S, values, spec=imu_spec(gyr="deg/s"))
    np.testing.assert_allclose(joined(blocks)[1][900:], SI[900:])
    assert conditioner.notes == ()


def test_the_users_unit_is_followed_with_a_warning():
    conditioner, blocks = condition(TIMES_S, gyr_times(57), options=InputOptions(gyr_unit="rad/s"))
    np.testing.assert_allclose(joined(blocks)[1], gyr_times(57))
    assert conditioner.notes[0].startswith("Warning: --gyr-unit rad/s was followed")


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (gyr_times(57.3 * 131), "too large for deg/s or rad/s"),
        (SI * 2048 / 9.81, "raw counts: gravity reads about 20"),
        (SI * [1, 0, 1, 1, 1, 1], "acc_y of imu never changes"),
        (gyr_times(0, after_rest(18)), "gyr_x, gyr_y, gyr_z of imu never changes"),
        (np.where(np.arange(2500)[:, None] % 2, SI, SI + 1), "2 sensors in turn"),
        (np.where(np.arange(2500)[:, None] % 3, SI, -SI), "3 sensors in turn"),
    ],
    ids=["gyroscope counts", "counts", "dead axis", "dead gyroscope", "two", "three"],
)
def test_what_cannot_be_a_trunk_is_refused(values, cause):
    with pytest.raises(GaitstreamError, match=cause):
        condition(TIMES_S, values, spec=imu_spec(acc="", gyr=""))


@pytest.mark.parametrize("rest_s", [0, 5])
def test_a_dead_gyroscope_is_left_out(rest_s):
    conditioner, blocks = condition(TIMES_S, gyr_times(0, after_rest(rest_s)))
    assert all(block.gyr_rad_s is None for block in blocks)
    assert sum(len(block.times_s) for block in blocks) == len(TIMES_S)
    assert "gyroscope was not used" in conditioner.notes[0]


@pytest.mark.parametrize(("free", "sign"), [("userAcceleration.{}", -1), ("linear_acc_{}", 1)])
def test_gravity_in_channels_of_its_own_is_added(free, sign):
    labels = [name.format(axis) for name in ("gravity.{}", "gyro_{}", free) for axis in "xyz"]
    gravity = np.tile([1.0, 2, 9], (len(SI), 1))
    values = np.hstack([sign * gravity, SI[:, 3:], sign * (SI[:, :3] - gravity)])
    _, blocks = condition(TIMES_S, values, spec=StreamSpec("s", tuple(map(Channel, labels))))
    np.testing.assert_allclose(joined(blocks)[1], SI, atol=1e-9)


def test_an_option_with_nothing_to_apply_to_gets_a_warning():
    options = InputOptions(length_unit="mm", gyr_unit="deg/s", channels="ax,ay,az")
    assert condition(TIMES_S, SI, options=options)[0].notes == (
        "Warning: --length-unit was not used, as this source has no markers.",
        "Warning: --gyr-unit was not used, as this source has no gyroscope.",
    )


@pytest.mark.parametrize("rows", [0, 1, 1200, -1, slice(-3, None), slice(2)])
@pytest.mark.parametrize("wild_s", [1.7e9, 4000.0, -1.7e9])
@pytest.mark.parametrize("size", [9, 10**6])
def test_a_few_wild_stamps_add_no_time(rows, wild_s, size):
    stamps_s = TIMES_S.copy()
    stamps_s[rows] += wild_s
    conditioner, blocks = condition(stamps_s, SI, size=size)
    assert blocks[-1].times_s[-1] == pytest.approx(TIMES_S[-1], abs=0.05)
    assert conditioner.gap_count == 0


def test_a_clock_that_is_set_in_mid_recording_adds_no_years():
    conditioner, blocks = condition(TIMES_S + 1.7e9 * (TIMES_S > 9), SI)
    assert blocks[-1].times_s[-1] == pytest.approx(TIMES_S[-1], abs=0.05)
    assert "Leaps of the clock" in conditioner.notes[0]


def test_restarts_of_the_orientation_filter_are_counted_and_take_linear_time(monkeypatch):
    filtered, real = [], imu.orientation_filter

    def counting(*arguments):
        own = real(*arguments)
        process = own.process
        own.process = lambda readings, rows: filtered.append(len(rows)) or process(readings, rows)
        return own

    monkeypatch.setattr(imu, "orientation_filter", counting)
    times_s = np.arange(60_000) / 100
    values = swaying(times_s)
    values[:, 3] += 1  # It seems to roll over, again and again.
    estimator = imu.ImuEstimator("vqf")
    states = estimator.process(ImuBlock(times_s, 100, True, values))
    restarts = int(re.findall(r"each ending a bout: (\d+)", " ".join(estimator.notes))[0])
    assert 50 < restarts == pytest.approx(sum(state.after_gap for state in states), abs=1)
    assert sum(filtered) < 10 * len(times_s)


@pytest.mark.parametrize("sensor", ["imu", "markers"])
@pytest.mark.parametrize(("factor", "cause"), [(1, ""), (0.6, "too quick"), (2, "too slow")])
def test_a_rate_that_makes_the_cadence_impossible_is_doubted(sensor, factor, cause):
    recording = getattr(Walker([Leg(14, Gait(stride_s=1.05))], rate_hz=60), sensor)()
    whole = samples(recording)
    recording = replace(recording, foot_events=())
    notes = run(with_samples(recording, whole.times_s * factor, whole.values)).state.notes
    doubts = [note for note in notes if "cadence" in note]
    assert len(doubts) == bool(cause)
    assert cause in "".join(doubts)
