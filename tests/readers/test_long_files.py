"""Files of several blocks, which are parsed in other ways than the first."""

import subprocess
import sys

import numpy as np
import pytest

from tests.readers.signals import assert_ecg, counts, ecg_mv, read_text, rows, stamps
from wakeful.readers import table
from wakeful.readers.text import delimited, source

ADC = counts(duration_s=60)


@pytest.fixture(autouse=True)
def _small_blocks(monkeypatch):
    """A minute of ECG then takes the path of a day."""
    monkeypatch.setattr(source, "BLOCK_BYTES", 16_000)
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 16_000)
    monkeypatch.setattr(table, "LONG_ROWS", 10_000)


def test_damaged_rows_keep_their_places_and_the_signal_is_float32(tmp_path):
    expected = np.tile(ADC, 2)
    lines = rows("{:g}", expected).splitlines()
    for row, damage in ((5, "error"), (20_000, "error"), (28_000, "Leads are off")):
        lines[row], expected[row] = damage, np.nan
    lines.insert(24_000, "# mark")
    recording = read_text(tmp_path, "\r\n".join(["ECG", *lines, ""]))
    assert recording.samples.dtype == np.float32
    np.testing.assert_array_equal(recording.samples, expected)


@pytest.mark.parametrize("levels", [1500, 500_000], ids=["cells repeat", "cells seldom repeat"])
@pytest.mark.parametrize(("header", "row"), [("ECG", "{1}"), ("n,ECG", "{},{}"), ("ECG;n;x", "{1};{0};7")])
def test_short_cells_keep_their_values(levels, header, row, tmp_path):
    """Repeated cells are looked up in a hash table, where some of 1500 share a slot."""
    rng = np.random.default_rng(4)
    values = rng.choice(rng.integers(-250_000, 250_000, levels), 20_000) / 1000
    text = f"{header}\n" + rows(row, range(len(values)), values.tolist())
    np.testing.assert_array_equal(read_text(tmp_path, text, rate=250).samples, values.astype(np.float32))


def test_rows_of_other_widths_do_not_shift_the_columns(tmp_path):
    lines = rows("{},{:g}", range(0, 4 * len(ADC), 4), ADC).splitlines()
    lines[9000] += ",72"
    lines[9001] = "36004"
    expected = np.where(np.arange(len(ADC)) == 9001, np.nan, ADC)
    assert_ecg(read_text(tmp_path, "\n".join(["time,ecg", *lines, ""])), expected, 250)


def test_one_lost_packet_is_found_deep_in_the_file(tmp_path):
    expected = ADC.copy()
    expected[12_000:12_005] = np.nan
    kept = np.flatnonzero(~np.isnan(expected))
    assert_ecg(read_text(tmp_path, "time,ecg\n" + rows("{},{:g}", kept * 4, expected[kept])), expected, 250)


def test_a_column_of_times_is_not_rounded_to_float32(tmp_path):
    times_s = (np.arange(12_000) * 0.9371).round(4)
    recording = read_text(tmp_path, "r_peak_time\n" + rows("{}", times_s))
    np.testing.assert_array_equal(recording.beat_times_s, times_s)


def test_a_cut_last_line_is_told_of_once(tmp_path):
    text = "time,ecg,kss\n" + rows("{},{:g},5", range(0, 4 * len(ADC), 4), ADC) + "600"
    assert read_text(tmp_path, text).warnings == ("The file's last line is cut off, and was left out.",)


def test_a_csv_imports_only_what_it_needs(tmp_path):
    ecg = ecg_mv(duration_s=3)
    (tmp_path / "lone.csv").write_text("ecg\n" + rows("{}", ecg))
    (tmp_path / "timed.csv").write_text("time,ecg\n" + rows("{},{}", stamps(np.arange(len(ecg)) / 250), ecg))
    code = (
        "import sys; from wakeful.readers.load import read_recording\n"
        "for name in 'lone.csv', 'timed.csv':\n"
        "    read_recording(name); print({'pandas', 'scipy', 'pyarrow'} & set(sys.modules))"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert done.stdout.splitlines() == ["set()", "{'pyarrow'}"]
