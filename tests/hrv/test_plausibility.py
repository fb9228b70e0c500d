"""What is no heart gets no level, and what is one keeps it."""

import numpy as np
import pytest

import wakeful
from tests.hrv.hearts import from_ecg, labelled, swinging_ms, times_of
from wakeful.dsp.intervals import BeatLabeller
from wakeful.dsp.metrics import main_doubt, measure
from wakeful.dsp.simulator import Simulation, draw_ecg, simulate_beats
from wakeful.readers.load import read_recording
from wakeful.schemas.beat_series import BeatSeries, Doubt
from wakeful.schemas.detection import Detection

BEATS_S = simulate_beats(Simulation(duration_s=200, hr_bpm=70, sdnn_ms=40))
RR_MS = (1000 * np.diff(BEATS_S)).round()
SHAPES = {
    "click": lambda t: np.exp(-0.5 * (t / 0.008) ** 2),
    "drum": lambda t: (t > 0) * np.exp(-np.abs(t) / 0.03) * np.sin(2 * np.pi * 25 * t),
    "heel strike": lambda t: np.exp(-0.5 * (t / 0.02) ** 2) - 0.4 * np.exp(-0.5 * ((t - 0.06) / 0.025) ** 2),
    "soft step": lambda t: np.exp(-0.5 * (t / 0.06) ** 2) - 0.3 * np.exp(-0.5 * ((t - 0.17) / 0.07) ** 2),
}


@pytest.mark.parametrize(
    ("shape", "bpm", "jitter_ms", "rate_hz"),
    [
        ("click", 50, 0, 250),
        ("click", 120, 2, 500),
        ("drum", 80, 15, 250),
        ("drum", 100, 8, 1000),
        ("heel strike", 105, 12, 100),
        ("soft step", 112, 10, 50),
    ],
)
def test_a_beat_in_a_waveform_is_not_enough(shape, bpm, jitter_ms, rate_hz):
    rng, time_s = np.random.default_rng(bpm), np.arange(70 * rate_hz) / rate_hz
    hits_s = times_of(60_000 / bpm + rng.normal(0, jitter_ms, 2 * bpm))
    wave = sum(SHAPES[shape](time_s - hit_s) for hit_s in hits_s) + rng.normal(0, 0.02, len(time_s))
    analysis = wakeful.analyze(wave, rate=rate_hz, at="10:00")
    assert (analysis.risk.level, analysis.metrics.sdnn_ms) == ("Unknown", None)
    assert analysis.timeline[-1].level == "Unknown"


@pytest.mark.parametrize(("rr_ms", "jitter_ms"), [(500, 0), (800, 0), (1200, 0), (1200, 1.5)])
def test_a_machine_is_no_heart_and_no_baseline(rr_ms, jitter_ms):
    intervals_ms = rr_ms + np.random.default_rng(0).normal(0, jitter_ms, 700)
    analysis = wakeful.analyze(intervals_ms, kind="rr", at="10:00")
    assert (analysis.risk.level, analysis.withheld["mean_hr_bpm"].kind) == ("Unknown", "not_a_heart")
    assert {row.level for row in analysis.timeline} == {"Unknown"}
    with pytest.raises(wakeful.InputError, match="no heart is this regular"):
        wakeful.calibrate(intervals_ms, kind="rr", driver="Sam")


def test_a_paced_heart_has_a_rate_but_no_variability():
    beats_s = 0.5 + times_of(857 + np.random.default_rng(0).normal(0, 1.5, 100))
    for beat_series in (labelled(beats_s), from_ecg(draw_ecg(beats_s, 250, 87), 250)):
        measured = measure(beat_series)
        assert measured.metrics.mean_hr_bpm == pytest.approx(70, abs=0.1)
        assert "paced" in measured.withheld["sdnn_ms"]


@pytest.mark.parametrize(
    ("intervals_ms", "doubt"),
    [
        (np.repeat(RR_MS, 2), Doubt.REPEATED),
        (np.tile(RR_MS[:228].reshape(-1, 3), 2).ravel(), Doubt.REPEATED),
        (RR_MS[np.searchsorted(BEATS_S[1:], np.arange(0, 190, 0.25))], Doubt.REPEATED),
    ],
)
def test_copies_are_not_beats(intervals_ms, doubt):
    assert main_doubt(labelled(times_of(intervals_ms))) is doubt
    with pytest.raises(wakeful.InputError, match="not one for each beat"):
        read_recording(intervals_ms, kind="rr")


@pytest.mark.parametrize("rate_hz", [3, 4, 10])
@pytest.mark.parametrize("is_cubic", [False, True])
def test_resampled_intervals_are_not_beats(rate_hz, is_cubic):
    from scipy.interpolate import make_interp_spline

    rr_ms = RR_MS + np.random.default_rng(0).normal(0, 12, len(RR_MS))
    resampled = make_interp_spline(BEATS_S[1:], rr_ms, 3 if is_cubic else 1)(np.arange(2, 190, 1 / rate_hz))
    with pytest.raises(wakeful.InputError, match="resampled"):
        read_recording({"RR": resampled.round()})


def lively_ms(count, seed=0):
    """A heart with breathing, a slow wave and drift, and some noise."""
    rng = np.random.default_rng(seed)
    drift_ms = np.convolve(rng.normal(0, 9, count + 7), np.ones(8), "valid")
    return swinging_ms(count, 850, (0.1, 20), (0.26, 15))[:count] + drift_ms + rng.normal(0, 12, count)


@pytest.mark.parametrize("degree", [0, 1, 3])
def test_intervals_resampled_twice_a_second_are_refused_unless_the_user_insists(degree):
    from scipy.interpolate import make_interp_spline

    rr_ms = lively_ms(700).round()
    resampled = make_interp_spline(times_of(rr_ms)[1:], rr_ms, degree)(np.arange(2, 590, 0.5)).round()
    with pytest.raises(wakeful.InputError, match="not one for each beat"):
        read_recording({"RR": resampled})
    if degree:
        assert "resampled" in read_recording(resampled, kind="rr").warnings[0]
    assert not read_recording({"RR": rr_ms}).warnings


@pytest.mark.parametrize("carried", [0, 0.8, 1])
def test_chance_is_no_heart_unless_the_file_says_so(carried):
    from scipy.signal import lfilter

    values = (
        900 + lfilter([1], [1, -carried], np.random.default_rng(1).normal(0, 20 - 15 * carried, 500))
    ).round()
    with pytest.raises(wakeful.InputError, match="--kind rr"):
        read_recording(values)
    assert "random numbers" in read_recording({"RR": values}).warnings[0]


def test_untitled_hearts_are_read():
    running_ms = 380 + np.random.default_rng(0).normal(0, 3, 600)
    startled_ms = lively_ms(200)
    startled_ms[100:108] -= [90, 220, 330, 350, 340, 260, 140, 40]
    for rr_ms in (running_ms, startled_ms, lively_ms(600)):
        assert read_recording(rr_ms.round()).info.kind == "rr"


@pytest.mark.parametrize(("bpm", "limp_ms"), [(66, 0), (80, 12), (92, 0)])
def test_a_stroll_in_the_shape_of_a_pulse_gives_no_low(bpm, limp_ms):
    def level(intervals_ms):
        since_s = np.subtract.outer(np.arange(0, 150, 0.02), times_of(intervals_ms)).clip(0)
        analysis = wakeful.analyze((since_s**2 * np.exp(-since_s / 0.08)).sum(axis=1), rate=50, at="10:00")
        assert analysis.recording.kind == "ppg"
        return analysis.risk.level

    steps_ms = 60_000 / bpm + np.random.default_rng(bpm).normal(0, 14, 240)
    assert level(steps_ms + limp_ms * (-1) ** np.arange(240)) == "Unknown"
    assert level(steps_ms + 15 * np.sin(1.3 * np.arange(240))) == "Low"


@pytest.mark.parametrize(
    "intervals_ms",
    [
        (np.linspace(365, 345, 900) + np.random.default_rng(0).normal(0, 1.5, 900)).round(),
        np.diff((times_of(swinging_ms(300, 380, (0.6, 2), seed=1)) * 128).round()) * 1000 / 128,
        swinging_ms(300, 750, (0.1, 110), seed=2),
        swinging_ms(300, 900, (0.03, 40)),
    ],
    ids=["running", "running, timed at 128 Hz", "slow deep breaths", "a pure tone"],
)
def test_steady_and_smooth_hearts_pass(intervals_ms):
    assert not labelled(read_recording(intervals_ms, kind="rr").beat_times_s).doubts.any()


def test_a_stream_is_doubted_as_the_whole_is():
    times_s = times_of(np.r_[RR_MS, np.full(150, 800), np.repeat(RR_MS[:80], 2), RR_MS])
    labeller, edges_s = BeatLabeller(), np.arange(0, times_s[-1] + 7, 7)
    pieces = [
        labeller.push(
            Detection(start_s, start_s + 7, times_s[(times_s >= start_s) & (times_s < start_s + 7)])
        )
        for start_s in edges_s[:-1]
    ]
    doubts = BeatSeries.join([*pieces, labeller.finish()]).doubts
    np.testing.assert_array_equal(doubts, labelled(times_s).doubts)
    assert {Doubt.MECHANICAL, Doubt.REPEATED} <= set(doubts)
    assert not doubts[-150:].any()


def test_real_hearts_at_rest_pass(data):
    for path in (data / "gudb").glob("*.csv"):
        assert not labelled(read_recording(path).beat_times_s).doubts.any()
