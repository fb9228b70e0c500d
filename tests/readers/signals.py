"""One simulated heart, and checks of what was read against it."""

from functools import cache

import numpy as np

from wakeful.dsp.simulator import Simulation, simulate, simulate_beats
from wakeful.readers.load import read_recording

PERSON, BORN = "Erika Mustermann", "1964-08-12"


@cache
def _simulated(**plan):
    return simulate(Simulation(**plan)).ecg


def ecg_mv(rate_hz=250, duration_s=12, **plan):
    return _simulated(rate_hz=rate_hz, duration_s=duration_s, **plan).round(4)


def counts(rate_hz=250, middle=512, **plan):
    return (ecg_mv(rate_hz, **plan) * 300 + middle).round()


def rr_ms(duration_s=120, hr_bpm=64, **plan):
    return (np.diff(simulate_beats(Simulation(duration_s=duration_s, hr_bpm=hr_bpm, **plan))) * 1000).round()


def stamps(times_s, start="2026-03-21T03:30:00"):
    return np.datetime64(start, "ms") + (np.asarray(times_s) * 1000).astype("timedelta64[ms]")


def rows(pattern, *columns):
    # Python's own numbers are formatted much faster than NumPy's.
    plain = [c.tolist() if isinstance(c, np.ndarray) and c.dtype.kind in "if" else c for c in columns]
    return "".join(pattern.format(*cells) + "\n" for cells in zip(*plain, strict=True))


def read_text(folder, text, encoding="utf-8", **options):
    path = folder / "recording.csv"
    path.write_bytes(text.encode(encoding))
    return read_recording(path, **options)


def assert_ecg(recording, samples, rate_hz, *, rate_within=1e-6, within=1e-6):
    assert recording.info.kind == "ecg"
    np.testing.assert_allclose(recording.info.sampling_rate_hz, rate_hz, rtol=rate_within)
    np.testing.assert_allclose(recording.samples, samples, atol=within)


def assert_rr(recording, intervals_ms, within_ms=1e-6):
    assert (recording.info.kind, recording.gaps) == ("rr", ())
    np.testing.assert_allclose(np.diff(recording.beat_times_s) * 1000, intervals_ms, atol=within_ms)


def start_of(recording):
    return recording.info.started_at and recording.info.started_at.isoformat(timespec="seconds")
