"""The measures and settings that papers report, against arithmetic, SciPy, Kubios and NeuroKit2."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from tests.hrv.hearts import swinging_ms, taken_as_normal, times_of
from wakeful.api.analysis import start_thread
from wakeful.dsp.metrics import measure
from wakeful.dsp.spectrum import spectral_runs
from wakeful.dsp.tachogram import smooth_trend
from wakeful.evals.tables.agreement import KUBIOS, KUBIOS_FILE
from wakeful.schemas.metrics import METRIC_TYPES
from wakeful.schemas.options import check_options
from wakeful.tools.diagnosis import DiagnoseArgs, diagnose_metric


def measured(rr_ms, **options):
    return measure(taken_as_normal(rr_ms), check_options(options).hrv)


def test_two_sines_give_their_shares_and_frequencies():
    metrics = measured(swinging_ms(400, 800, (0.09, 30), (0.27, 10))).metrics
    assert (metrics.lf_nu, metrics.hf_nu) == pytest.approx((90, 10), abs=0.3)
    assert (metrics.lf_peak_hz, metrics.hf_peak_hz) == pytest.approx((0.09, 0.27), abs=0.003)  # a bin


def test_the_histograms_measures_by_arithmetic():
    # Half of the intervals are 800 ms, and they range over 200 ms.
    swings = [800, 900, 700, 800, 800, 700, 900, 800]
    metrics = measured(swings * 50).metrics
    assert metrics.triangular_index == 2
    assert metrics.ln_rmssd == round(np.log(50 * (4 * 100**2 + 2 * 200**2) / 399) / 2, 3)
    assert metrics.stress_index == pytest.approx(np.sqrt(50 / (2 * 0.8 * 0.2)), rel=0.03)
    drifting = measured(np.tile(swings, 50) + np.linspace(-150, 150, 400)).metrics
    assert drifting.stress_index == pytest.approx(metrics.stress_index, rel=0.01)


def test_noise_and_its_sum_have_their_known_long_scaling():
    white = np.random.default_rng(0).normal(0, 1, 8000)
    assert measured(900 + 30 * white).metrics.dfa_alpha2 == pytest.approx(0.5, abs=0.05)
    assert measured(900 + np.cumsum(white)).metrics.dfa_alpha2 == pytest.approx(1.5, abs=0.07)
    assert measured(900 + white[:150]).withheld["dfa_alpha2"] == "needs 192 intervals between normal beats"


@given(per_min=st.floats(11, 28), seed=st.integers(0, 99))
def test_breathing_is_found_beside_a_stronger_slow_wave(per_min, seed):
    rr_ms = swinging_ms(180, 750, (0.07, 30), (per_min / 60, 20), seed=seed)
    assert measured(rr_ms).metrics.breaths_per_min == pytest.approx(per_min, abs=0.4)


@pytest.mark.parametrize(
    "rr_ms",
    [
        np.random.default_rng(0).normal(800, 30, 400),
        swinging_ms(300, 850, (0.1, 80), (0.2, 20), seed=0),
        swinging_ms(300, 850, (0.13, 60), seed=0),
    ],
    ids=["noise", "six breaths a minute and their overtone", "eight breaths a minute"],
)
def test_no_breathing_rate_is_made_up(rr_ms):
    assert "no one clear wave" in measured(rr_ms).withheld["breaths_per_min"]


def test_a_wider_band_takes_in_a_childs_breathing():
    rr_ms = swinging_ms(300, 450, (0.1, 10), (0.5, 20))
    assert measured(rr_ms).metrics.hf_ms2 < 2
    wide = measured(rr_ms, hf_band="0,24 - 1,04 Hz").metrics
    assert (wide.hf_ms2, wide.ar_hf_ms2, wide.lf_ms2) == pytest.approx((200, 200, 50), rel=0.04)


@pytest.mark.parametrize("third", [0, 1, 2])
def test_every_part_of_five_minutes_weighs_alike(third):
    rr_ms = swinging_ms(300, 850, (0.25, 20))
    times_s = times_of(rr_ms)[1:]
    rr_ms += 40 * np.sin(0.2 * np.pi * times_s) * (times_s // 100 == third)
    assert measured(rr_ms).metrics.lf_ms2 == pytest.approx(40**2 / 2 / 3, rel=0.05)


@pytest.mark.parametrize("noise_ms", [0, 25])
def test_intervals_left_out_cost_no_power(noise_ms):
    rng = np.random.default_rng(0)
    rr_ms = swinging_ms(900, 850, (0.1, 20), (0.27, 20))
    rr_ms += rng.normal(0, noise_ms, len(rr_ms))
    early = rng.choice(np.arange(3, len(rr_ms) - 3, 4), len(rr_ms) // 12, replace=False)
    whole, holed = (measure(taken_as_normal(rr_ms, out)).metrics for out in ((), np.r_[early, early + 1]))
    assert holed.hf_ms2 == pytest.approx(whole.hf_ms2, rel=0.06)  # Straight lines lose a fifth.
    assert holed.lf_ms2 == pytest.approx(whole.lf_ms2, rel=0.12 if noise_ms else 0.02)


def test_a_diagnosis_goes_by_the_bands_and_the_detrending():
    def diagnosis(metric, **options):
        rr_ms = swinging_ms(400, 800, (0.18, 20), (0.3, 8), seed=0)
        context = start_thread(rr_ms + np.linspace(-60, 60, len(rr_ms)), kind="rr", **options).context
        return diagnose_metric(context, DiagnoseArgs(metric=metric))

    moved = diagnosis("lf_hf", lf_band="0.04-0.22", hf_band="0.22-0.4")
    assert (moved.lf_band_peak_per_min, moved.breathing_band_peak_per_min) == pytest.approx((11, 18), abs=1)
    assert moved.first_third["lf_hf"] == pytest.approx(20**2 / 8**2, rel=0.25)
    assert diagnosis("sdnn_ms").variance_pct["drift"] > 70
    assert diagnosis("sdnn_ms", detrend=500, lf_band="0.04-0.22", hf_band="0.22-0.4").main_cause == "lf"


def test_welchs_settings_give_scipys_power():
    rr_ms = np.random.default_rng(0).normal(800, 30, 500)
    (run,) = spectral_runs(taken_as_normal(rr_ms))
    hz, density = signal.welch(run.nn_ms, 4, nperseg=400, noverlap=300, nfft=40_000)
    metrics = measured(rr_ms, like="kubios", welch_window=100, welch_overlap=75).metrics
    assert metrics.lf_ms2 == pytest.approx(density[(hz >= 0.04) & (hz < 0.15)].sum() * hz[1], rel=0.005)
    assert metrics.vlf_ms2 is None


def test_like_kubios_gives_its_printed_report(data):
    metrics = measured(np.loadtxt(data / "exports" / KUBIOS_FILE), like="kubios").metrics
    coarse = {"stress_index": 0.03, "lf_peak_hz": 0.04}
    for name, printed in KUBIOS.items():
        assert getattr(metrics, name) == pytest.approx(printed, rel=coarse.get(name, 0.015)), name


@pytest.mark.parametrize(
    ("file", "printed"),
    [("rr_list__biosppy_rri.txt", (139.5, 83.7, 1.224)), (KUBIOS_FILE, (4482.5, 1752.7, 0.800))],
    ids=["its last window is lost", "three windows"],
)
def test_like_neurokit_gives_what_its_version_0_3_printed(data, file, printed):
    metrics = measured(np.loadtxt(data / "exports" / file), like="neurokit2").metrics
    assert (metrics.lf_ms2, metrics.hf_ms2, metrics.dfa_alpha2) == pytest.approx(printed, rel=0.015)


@given(count=st.integers(4, 60), smoothing=st.sampled_from([0.01, 10, 1e5]))
def test_the_trend_of_a_line_is_the_line(count, smoothing):
    np.testing.assert_allclose(
        smooth_trend(np.arange(count) * 3.0, smoothing), np.arange(count) * 3, atol=0.01
    )


@given(
    seed=st.integers(0, 999),
    count=st.integers(5, 500),
    spread_ms=st.sampled_from([0, 0.01, 40]),
    options=st.fixed_dictionaries(
        {},
        optional={
            "like": st.sampled_from(["kubios", "neurokit2"]),
            "lf_band": st.sampled_from(["0.04-0.045", "0.05-0.15"]),
            "hf_band": st.sampled_from(["0.15-2", "1.995-2"]),
            "welch_window": st.sampled_from([30, 3600]),
            "welch_overlap": st.sampled_from([0, 90]),
            "ar_order": st.sampled_from([2, 40]),
            "dfa_short": st.sampled_from(["4-5", "4-128"]),
            "detrend": st.sampled_from([1, 1e5]),
        },
    ),
)
def test_under_any_settings_each_metric_has_a_value_or_a_reason(seed, count, spread_ms, options):
    found = measured(np.random.default_rng(seed).normal(800, spread_ms, count), **options)
    assert {*found.withheld} ^ {*found.metrics.model_dump(exclude_none=True)} == {*METRIC_TYPES}
