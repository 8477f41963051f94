import numpy as np
import pytest
import vqf
from corpus import imu_samples
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from gaitstream.estimators import vqf as ours
from gaitstream.estimators.body_state import COLUMNS, UP, WORLD_X
from gaitstream.estimators.rotations import cosine_and_sine


def axes(acc, gyr, rate_hz, size=None):
    readings = np.hstack([acc] if gyr is None else [acc, gyr])
    own, rows = ours.Vqf(rate_hz, readings[0]), np.zeros((len(acc), COLUMNS))
    for first in range(0, len(acc), size or len(acc)):
        part = slice(first, first + (size or len(acc)))
        own.process(readings[part], rows[part])
    return rows[:, WORLD_X:]


def authors_axes(acc, gyr, rate_hz):
    if gyr is None:
        theirs = vqf.BasicVQF(1 / rate_hz, tauAcc=ours.GRAVITY_ONLY_TIME_CONSTANT_S)
        gyr = np.zeros_like(acc)
    else:
        options = {"tauAcc": ours.TILT_TIME_CONSTANT_S, "biasClip": ours.LARGEST_BIAS_DEG_S}
        theirs = vqf.VQF(1 / rate_hz, **options)
    between = (gyr + np.vstack([gyr[:1], gyr[:-1]])) / 2
    found = theirs.updateBatch(between, np.ascontiguousarray(acc))["quat6D"]
    return Rotation.from_quat(np.roll(found, -1, axis=1)).as_matrix().reshape(-1, 9)


def shaken(seed, rate_hz, bias_deg_s):
    """Rest, motion and rest again, in any pose."""
    random, count = np.random.default_rng(seed), round(40 * rate_hz)
    sizes = np.where(np.arange(count) * 4 // count % 3, 1.0, 0.005)[:, None]
    gravity = Rotation.random(random_state=seed).apply([0, 0, 9.81])
    gyr = sizes * random.normal(0, 0.6, (count, 3)) + np.radians(bias_deg_s) * np.array(
        [1, -1, 0.5]
    )
    return gravity + sizes * random.normal(0, 2, (count, 3)), gyr


@given(
    st.integers(0, 999), st.sampled_from([15.0, 59.7, 100.0, 400.0]), st.floats(0, 8), st.booleans()
)
def test_it_gives_what_the_authors_package_gives(seed, rate_hz, bias_deg_s, has_gyroscope):
    acc, gyr = shaken(seed, rate_hz, bias_deg_s)
    gyr = gyr if has_gyroscope else None
    np.testing.assert_allclose(axes(acc, gyr, rate_hz), authors_axes(acc, gyr, rate_hz), atol=1e-7)


@pytest.mark.parametrize("name", ["imu/daily/ms001.csv", "imu/stroke/pp02-feedback.txt"])
def test_it_does_so_on_real_recordings(corpus, name):
    samples = imu_samples(corpus / name)
    np.testing.assert_allclose(axes(*samples), authors_axes(*samples), atol=1e-8)


def test_chunks_change_nothing():
    acc, gyr = shaken(0, 50.0, 1.0)
    np.testing.assert_array_equal(axes(acc, gyr, 50.0, size=1), axes(acc, gyr, 50.0))


@pytest.mark.parametrize("x", [0.0, 1e-9, 1e-5])
def test_a_sensor_that_lies_exactly_upside_down(x):
    acc = np.tile([x, 0.0, -9.81], (50, 1))
    found = axes(acc, np.zeros((50, 3)), 50.0)
    np.testing.assert_allclose(found[1:, UP - WORLD_X :], acc[1:] / 9.81, atol=1e-6)
    last = found[-1].reshape(3, 3)
    np.testing.assert_allclose(last @ last.T, np.eye(3), atol=1e-12)


def test_a_week_does_not_stretch_the_axes():
    """Nothing renormalises the quaternions. Rounding adds up no faster than in proportion."""
    acc, gyr = (np.tile(each, (90, 1)) for each in shaken(1, 100.0, 1.0))
    last = axes(acc, gyr, 100.0)[-1].reshape(3, 3)
    assert 7 * 24 * np.abs(last @ last.T - np.eye(3)).max() < 1e-7


@given(st.floats(-7, 7))
def test_the_short_series_are_as_exact_as_the_library(angle_rad):
    expected = np.cos(angle_rad), np.sin(angle_rad)
    assert cosine_and_sine(angle_rad) == pytest.approx(expected, abs=1e-15)


def test_the_first_turn_is_at_the_mean_rate_since_the_earlier_reading():
    earlier, first = np.array([[0, 0, 9.81, 0, 0, rad_s] for rad_s in (1.0, 3.0)])
    rows = np.zeros((1, COLUMNS))
    ours.Vqf(100.0, earlier).process(first[None], rows)
    assert rows[0, WORLD_X + 1] == pytest.approx(-np.sin(0.02))
