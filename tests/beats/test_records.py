"""Floors on real recordings."""

import numpy as np
import pytest
from scipy.signal import resample_poly

from tests.beats.signals import bad_seconds, in_blocks
from wakeful.dsp.detector import detect
from wakeful.evals import beats, quality
from wakeful.evals.beats.scoring import Counts, count_beats, match
from wakeful.evals.datasets import NOISES, AnnotatedEcg, load_noise, load_record
from wakeful.evals.result import EvalSettings


def test_the_beats_suite_meets_its_floors(data):
    result = beats.run(EvalSettings(data=data, quick=True))
    for name, floor in beats.suite.TARGETS.items():
        assert result.figure(f"F1 {name}").value >= floor


def test_the_quality_suite_meets_its_targets(data):
    result = quality.run(EvalSettings(data=data, quick=True))
    assert result.figure("Stretches of noise given a heart rate").value == 0
    assert result.figure("Usable share of the real drive").value >= 90


@pytest.mark.parametrize(("name", "count"), [("101", 71), ("117", 50), ("123", 49)])
def test_a_first_minute_has_its_annotated_beats(data, name, count):
    found = detect(load_record(data, "mitdb", name).samples[: 60 * 360], 360)
    assert len(found.times_s) == count
    assert found.bad_spans == ()


@pytest.mark.parametrize(
    "name", ["107", "119", "210", "217", "233"], ids=["paced", "bigeminy", "AF", "fusion", "ectopy"]
)
def test_abnormal_hearts_stay_usable(data, name):
    found = detect(load_record(data, "mitdb", name).samples, 360)
    assert bad_seconds(found) < 0.01 * found.end_s


@pytest.mark.parametrize("rate_hz", [100, 250, 1000])
def test_resampling_a_record_keeps_its_beats(data, rate_hz):
    ecg = load_record(data, "mitdb", "119").samples[: 120 * 360]
    resampled = resample_poly(ecg, rate_hz, 360, padtype="line")
    np.testing.assert_allclose(detect(resampled, rate_hz).times_s, detect(ecg, 360).times_s, atol=0.004)


@pytest.mark.parametrize("name", NOISES)
@pytest.mark.parametrize("read_as_hz", [250, 360, 500])
def test_real_noise_is_refused_at_any_rate(data, name, read_as_hz):
    found = detect(load_noise(data, name).samples, read_as_hz)
    assert bad_seconds(found) > 0.99 * found.end_s


@pytest.mark.parametrize(("dataset", "name"), [("nstdb", "118e00"), ("tele", "101"), ("tele", "245")])
def test_a_stream_of_a_noisy_record_equals_the_whole(data, dataset, name):
    record = load_record(data, dataset, name)
    ecg = record.samples[-50_000:]
    whole, streamed = detect(ecg, record.rate_hz), in_blocks(ecg, record.rate_hz, [77])
    np.testing.assert_array_equal(streamed.times_s, whole.times_s)
    assert streamed.bad_spans == whole.bad_spans


def test_scoring_matches_one_to_one_inside_the_scored_part():
    true_s, found_s = np.array([1.0, 2.0, 3.0, 8.0]), np.array([0.9, 1.1, 2.2, 3.14, 9.0])
    assert match(true_s, found_s).tolist() == [0, -1, 3, -1]
    record = AnnotatedEcg("made", np.zeros(1000), 100, true_s, np.full(4, "N"), np.arange(1000) < 500)
    assert count_beats(record, found_s) == Counts(hits=2, false=2, missed=1)
    assert Counts(2, 2, 1).f1_percent == pytest.approx(400 / 7)
