import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from gaitstream.analysis import Stride, StrideMeans, harmonics
from gaitstream.analysis.strides import measures, spectrum
from gaitstream.streamer import GaitstreamError

THETA = np.linspace(0, 2 * np.pi, 201)
ORDERS = np.arange(1, 11)
AMPLITUDES = arrays(float, (3, 10), elements=st.floats(0.001, 0.05))
PHASES = arrays(float, (3, 10), elements=st.floats(-3, 3))


def sinusoids(amplitudes, phases):
    return (amplitudes[..., None] * np.sin(ORDERS[:, None] * THETA + phases[..., None])).sum(
        axis=-2
    )


def described(paths, shifted=False):
    found = spectrum.fourier(spectrum.close_loop(paths), 10)
    return spectrum.from_midline(found, np.angle(found[1, 0]) * np.array(shifted))


@given(AMPLITUDES, PHASES, st.floats(-2, 2))
def test_sums_of_sinusoids_give_their_amplitudes_phases_and_indices(amplitudes, phases, travel):
    path = sinusoids(amplitudes, phases)
    found_amplitudes, found_phases = described(path + 0.9 + travel * THETA)
    np.testing.assert_allclose(found_amplitudes, amplitudes, atol=1e-12)
    np.testing.assert_allclose(found_phases, phases, atol=1e-9)
    np.testing.assert_allclose(harmonics.path_from_harmonics(amplitudes, phases), path, atol=1e-12)
    ap, ml, vl = (amplitudes[:, 1::2] ** 2).sum(axis=1) / (amplitudes**2).sum(axis=1)
    assert spectrum.symmetry_indices(found_amplitudes) == pytest.approx([ap, 1 - ml, vl])


@given(AMPLITUDES, PHASES, st.integers(0, 199))
def test_where_the_cycle_is_cut_does_not_matter(amplitudes, phases, shift):
    path = sinusoids(amplitudes, phases)
    rolled = np.ascontiguousarray(path[:, (np.arange(201) + shift) % 200])
    first, second = described(path, shifted=True), described(rolled, shifted=True)
    np.testing.assert_allclose(*(a * np.exp(1j * p) for a, p in (first, second)), atol=1e-10)
    assert first[1][1, 0] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(
    ("energies", "index", "holding"),
    [
        ((19.328, 79.320), 0.804, 2),
        ((43.684, 39.450, 14.000, 2.409), 0.421, 4),
        ((19.753, 78.033, 1.220), 0.788, 3),
    ],
    ids="BCD",
)
def test_the_amputees_of_ochoa_diaz(energies, index, holding):
    amplitudes = np.zeros((3, 10))
    amplitudes[2, : len(energies)] = np.sqrt(energies)
    measured = described(sinusoids(amplitudes, np.ones((3, 10))))[0]
    assert spectrum.symmetry_indices(measured)[2] == pytest.approx(index, abs=0.0005)
    assert spectrum.harmonics_holding(measured[2], 0.99) == holding


def test_step_correlation_is_one_only_for_like_steps():
    assert measures.step_correlation(np.sin(2 * THETA + 1), 0.0, 0.5) == pytest.approx(1)
    limp = np.sin(2 * THETA + 1) + 0.8 * np.sin(THETA)
    left, right = limp[0:100:2], limp[100:200:2]
    expected = np.correlate(left, right, "full").max() / np.sqrt((left @ left) * (right @ right))
    assert measures.step_correlation(limp, 0.0, 0.5) == pytest.approx(expected)
    assert expected < 0.7


def test_step_correlation_cuts_at_the_heel_strikes():
    limp = np.sin(2 * THETA + 1) + 0.8 * np.sin(THETA)
    on_left, on_right = np.split(np.roll(limp[:200:2], 10), [42])
    size = np.linalg.norm(on_left) * np.linalg.norm(on_right)
    expected = np.correlate(on_left, on_right, "full").max() / size
    assert measures.step_correlation(limp, -0.1, 0.58) == pytest.approx(expected)


@given(AMPLITUDES, PHASES)
def test_the_excursion_is_the_range_of_the_path(amplitudes, phases):
    expected = np.ptp(sinusoids(amplitudes, phases), axis=-1)
    np.testing.assert_allclose(harmonics.excursions(amplitudes, phases), expected)


def test_heights_are_compared_over_single_support():
    # Left strike at 0.9 and right strike at 0.5: the left leg is alone from 0.1 to 0.5.
    share = THETA / (2 * np.pi)
    height = np.select([share < 0.099, share < 0.499, share < 0.63, share < 0.899], [9, 3, 9, 1], 9)
    assert measures.left_above_right(height.astype(float), 0.9, 0.4) == pytest.approx(2)


def test_harmonic_ratio_sums_amplitudes():
    wave = 3 * np.sin(2 * THETA) + np.cos(20 * THETA) + 2 * np.sin(19 * THETA)
    found = spectrum.harmonic_ratios(spectrum.fourier(np.array([wave] * 3), 20))
    assert found == pytest.approx([2, 0.5, 2])


def stride(amplitudes, phases, s_vl):
    return Stride(
        bout=1, start_s=0, end_s=1, final=True, steady=True,
        amplitudes_m=amplitudes, phases_rad=phases, s_vl=s_vl, s_ml=np.nan, s_ap=0.5,
    )  # fmt: skip


@given(
    st.lists(st.tuples(AMPLITUDES, st.floats(-0.5, 0.5), st.floats(0, 1)), min_size=1, max_size=9),
    st.none() | st.integers(1, 4),
)
def test_incremental_means_equal_direct_ones(rows, window):
    means = StrideMeans(window)
    for amplitudes, offset, s_vl in rows:
        # Phases either side of ±π, where a linear mean would give zero.
        means.add(stride(amplitudes, np.full((3, 10), np.angle(-np.exp(1j * offset))), s_vl))
    amplitudes, offsets, s_vls = map(np.array, zip(*rows[-(window or 99) :], strict=True))
    assert means.count == len(offsets)
    np.testing.assert_allclose(means.amplitudes_m, amplitudes.mean(axis=0))
    direction = -np.exp(1j * offsets).mean()
    np.testing.assert_allclose(np.exp(1j * means.phases_rad), direction / abs(direction), atol=1e-9)
    assert means.s_vl == pytest.approx(s_vls.mean(), abs=1e-12)
    assert np.isnan(means.s_ml)


@pytest.mark.parametrize("window", [0, -1, 2.5, "6"])
def test_a_window_must_be_a_count_of_strides(window):
    with pytest.raises(GaitstreamError, match="window"):
        StrideMeans(window)
