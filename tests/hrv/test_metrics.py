import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import fft, interpolate, linalg, signal

from tests.hrv.hearts import from_ecg, labelled, swinging_ms, taken_as_normal, times_of
from wakeful.dsp.metrics import measure
from wakeful.dsp.nonlinear import dfa_alpha, sample_entropy
from wakeful.dsp.simulator import Simulation, simulate
from wakeful.dsp.spectrum import ar_band_powers, periodograms, welch_spectrum
from wakeful.dsp.spline import cubic_spline
from wakeful.dsp.tachogram import even_runs, smooth_trend
from wakeful.dsp.variance import split_variance
from wakeful.schemas.hrv_settings import HrvSettings


def test_time_domain_by_arithmetic():
    # Deviations from 900 are -100, 0, 50 and 50; steps are 100, 50, 0 and -150.
    metrics = measure(taken_as_normal([800, 900, 950, 950] * 5)).metrics
    assert (metrics.mean_rr_ms, metrics.mean_hr_bpm) == (900, 66.7)
    assert metrics.sdnn_ms == round((5 * 15_000 / 19) ** 0.5, 1)
    assert metrics.rmssd_ms == round(((5 * 12_500 + 4 * 22_500) / 19) ** 0.5, 1)
    assert (metrics.nn50, metrics.pnn50_pct) == (9, 47.4)


def test_no_difference_is_taken_across_an_interval_left_out():
    metrics = measure(taken_as_normal([800] * 10 + [500] + [1000] * 10, left_out=[10])).metrics
    assert (metrics.rmssd_ms, metrics.nn50, metrics.sd1_ms) == (0, 0, 0)
    assert metrics.mean_rr_ms == round(18_500 / 21, 1)


def test_poincare_widths_of_a_sine():
    turn = 2 * np.pi / 8
    metrics = measure(taken_as_normal(900 + 50 * np.sin(turn * np.arange(801)))).metrics
    assert (metrics.sd1_ms, metrics.sd2_ms) == pytest.approx(
        (50 * np.sin(turn / 2), 50 * np.cos(turn / 2)), abs=0.1
    )


@given(
    mean_ms=st.floats(600, 900),
    hz=st.tuples(st.floats(0.015, 0.025), st.floats(0.07, 0.12), st.floats(0.2, 0.28)),
    ms=st.tuples(*[st.floats(15, 40)] * 3),
)
def test_sines_give_their_band_powers(mean_ms, hz, ms):
    metrics = measure(taken_as_normal(swinging_ms(400, mean_ms, *zip(hz, ms, strict=True)))).metrics
    vlf, lf, hf = np.array(ms) ** 2 / 2
    assert (metrics.vlf_ms2, metrics.lf_ms2, metrics.hf_ms2) == pytest.approx((vlf, lf, hf), rel=0.04)
    assert (metrics.total_power_ms2, metrics.lf_hf) == pytest.approx((vlf + lf + hf, lf / hf), rel=0.04)
    assert metrics.ar_hf_ms2 == pytest.approx(hf, rel=0.06)
    assert metrics.ar_total_power_ms2 == pytest.approx(vlf + lf + hf, rel=0.05)
    # Order 16 at 4 Hz looks back only 4 s, so it blurs slow waves into each other.
    assert metrics.ar_vlf_ms2 + metrics.ar_lf_ms2 == pytest.approx(vlf + lf, rel=0.05)


def test_the_periodogram_is_scipys():
    values = np.random.default_rng(0).normal(900, 30, 480)
    expected = signal.periodogram(values, 4, np.hanning(482)[1:-1], nfft=1280)[1]
    np.testing.assert_allclose(periodograms(values[None])[0, 1:-1], expected[1:-1], rtol=1e-6)


def test_the_autoregressive_bands_equal_a_fine_sum_over_the_model():
    values = signal.lfilter([1], [1, -1.7, 0.85], np.random.default_rng(0).normal(0, 5, 1000))
    taper = np.hanning(1002)[1:-1]
    tapered = (values - values.mean()) * taper
    lags = np.correlate(tapered, tapered, "full")[999 : 1000 + 16] / (taper @ taper)
    weights = linalg.solve_toeplitz(lags[:-1], lags[1:])
    hz, response = signal.freqz(1, np.r_[1, -weights], 200_000, fs=4)
    density = (lags[0] - weights @ lags[1:]) * np.abs(response) ** 2 / 2
    expected = [
        density[(hz >= low) & (hz < high)].sum() * hz[1]
        for low, high in ((0, 0.04), (0.04, 0.15), (0.15, 0.4))
    ]
    assert ar_band_powers(periodograms(values[None]))[0] == pytest.approx(expected, rel=0.002)


@pytest.mark.parametrize(
    ("duration_s", "given_now", "withheld", "needs"),
    [(30, "sdnn_ms", "hf_ms2", 60), (60, "hf_ms2", "lf_hf", 120), (120, "ar_lf_hf", "vlf_ms2", 300)],
)
def test_a_band_needs_its_length_of_signal(duration_s, given_now, withheld, needs):
    measured = measure(from_ecg(simulate(Simulation(duration_s=duration_s, hr_bpm=48)).ecg, 250))
    assert getattr(measured.metrics, given_now) > 0
    assert measured.withheld[withheld] == f"needs {needs} s of usable signal"


def test_a_spectrum_never_bridges_a_long_gap():
    first_s, second_s = (times_of(swinging_ms(100, mean_ms, (0.25, 30))) for mean_ms in (700, 1000))
    beat_series = labelled(np.r_[first_s, 130 + second_s], gaps=[(first_s[-1], 130)])
    measured = measure(beat_series)
    assert measured.metrics.hf_ms2 == pytest.approx(450, rel=0.04)
    assert "without a break" in measured.withheld["lf_ms2"]
    hz, density = welch_spectrum(beat_series)
    assert hz[0] >= 0.15
    assert hz[density.argmax()] == pytest.approx(0.25, abs=0.005)
    assert welch_spectrum(beat_series.between(60, 170)) is None


@pytest.mark.parametrize(("count", "smoothing"), [(200, 50), (601, 5)], ids=["whole mirror", "cut mirror"])
def test_the_trend_is_that_of_the_dense_formula(count, smoothing):
    values = np.random.default_rng(0).normal(size=count).cumsum()
    second = np.diff(np.eye(count), 2, axis=0)
    expected = np.linalg.solve(np.eye(count) + smoothing**2 * second.T @ second, values)
    np.testing.assert_allclose(smooth_trend(values, smoothing), expected, atol=1e-7)


def test_detrending_takes_the_drift_and_leaves_breath_and_rate():
    beat_series = taken_as_normal(swinging_ms(600, 900, (0.005, 100), (0.25, 30)))
    plain, steady = measure(beat_series).metrics, measure(beat_series, HrvSettings(detrend=500)).metrics
    assert plain.sdnn_ms == pytest.approx(np.hypot(100, 30) / 2**0.5, rel=0.02)
    assert steady.sdnn_ms == pytest.approx(30 / 2**0.5, rel=0.02)
    assert (steady.mean_hr_bpm, steady.hf_ms2) == pytest.approx((plain.mean_hr_bpm, plain.hf_ms2), rel=0.01)


def test_sample_entropy_equals_a_count_of_every_pair():
    values = np.random.default_rng(0).normal(900, 30, 300)
    near = np.abs(values[:, None] - values) <= 0.2 * values.std(ddof=1)
    twos = near[:-2, :-2] & near[1:-1, 1:-1]
    threes = twos & near[2:, 2:]
    assert sample_entropy(values) == pytest.approx(np.log((twos.sum() - 298) / (threes.sum() - 298)))


def test_noise_has_its_known_entropy_and_scaling():
    white = np.random.default_rng(0).normal(900, 30, 20_000)
    # Two normal values lie within 0.2 SD of each other with probability erf(0.1).
    assert sample_entropy(white) == pytest.approx(-np.log(0.11246), abs=0.05)
    # In boxes of n, white noise fluctuates by the root of (n² - 4) / 15n.
    sizes = np.arange(4, 17)
    expected = np.polyfit(np.log(sizes), np.log((sizes**2 - 4) / sizes) / 2, 1)[0]
    assert dfa_alpha(white) == pytest.approx(expected, abs=0.02)
    assert dfa_alpha(np.cumsum(white - 900)) == pytest.approx(1.5, abs=0.05)


@pytest.mark.parametrize("duration_s", [60, 600])
def test_variance_is_split_by_its_sources(duration_s):
    rr_ms = swinging_ms(duration_s, 850, (0.1, 30), (0.25, 40))
    split = split_variance(taken_as_normal(rr_ms + np.linspace(-60, 60, len(rr_ms))))
    assert (split.drift, split.lf, split.breathing) == pytest.approx(
        np.array([1200, 450, 800]) / 2450, abs=0.06
    )
    assert split_variance(taken_as_normal([800] * 100)) is None


@pytest.mark.parametrize("hr_bpm", [42, 70, 150])
def test_short_clean_ecgs_get_a_rate_and_then_an_sdnn(hr_bpm):
    for duration_s in (10, 15):
        truth = simulate(Simulation(duration_s=duration_s, hr_bpm=hr_bpm, sdnn_ms=15))
        metrics, rr_ms = measure(from_ecg(truth.ecg, 250)).metrics, 1000 * np.diff(truth.beat_times_s)
        assert metrics.mean_hr_bpm == pytest.approx(60_000 / rr_ms.mean(), abs=0.3)
        assert metrics.sdnn_ms == (None if duration_s == 10 else pytest.approx(rr_ms.std(ddof=1), abs=1.5))


def test_stray_beats_amid_noise_give_no_rate_but_a_steady_stretch_does():
    times_s = np.arange(0, 600, 0.8) + 0.01 * np.sin(np.arange(750))
    stray = labelled(times_s, gaps=[(start_s + 7, start_s + 60) for start_s in range(0, 600, 60)])
    assert measure(stray).withheld["mean_hr_bpm"] == "too little of the signal is usable"
    assert measure(labelled(times_s, gaps=[(30, 599)])).metrics.mean_hr_bpm == pytest.approx(75, abs=0.1)


@pytest.mark.parametrize("rr_ms", [150, 250, 2700, 5000])
def test_an_implausible_rhythm_gives_no_rate(rr_ms):
    assert measure(labelled(times_of([rr_ms] * 100))).metrics.mean_hr_bpm is None


@given(seed=st.integers(0, 1000), count=st.integers(2, 300))
def test_the_spline_is_scipys(seed, count):
    rng = np.random.default_rng(seed)
    # Widths differ a hundredfold, which slows the iteration most.
    knots, values = np.cumsum(10 ** rng.uniform(-1, 1, count)), rng.normal(900, 100, count)
    at = np.r_[knots, rng.uniform(knots[0], knots[-1], 50)]
    expected = interpolate.CubicSpline(knots, values, bc_type="natural")(at)
    np.testing.assert_allclose(cubic_spline(knots, values, at), expected, atol=1e-4)


def test_the_split_of_variance_is_that_of_scipys_cosine_transform():
    beat_series = taken_as_normal(np.random.default_rng(0).normal(0, 8, 200).cumsum() + 900)
    (run,) = even_runs(beat_series, 8)
    energy = fft.dct(run.nn_ms - run.nn_ms.mean()) ** 2
    hz = 2 * np.arange(len(energy)) / len(energy)
    split = split_variance(beat_series)
    assert split.drift == pytest.approx(energy[hz < 0.04].sum() / energy.sum())
    assert split.breathing == pytest.approx(energy[hz >= 0.15].sum() / energy.sum())
