"""Damaged, mistaken and oversized files: a result with a warning, or one plain refusal."""

import gzip
import pickle
import subprocess
import sys
import zipfile
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.readers import writers
from tests.readers.signals import (
    PERSON,
    ecg_mv,
    read_text,
    rows,
)
from wakeful.errors import InputError
from wakeful.readers.load import read_recording

WRITERS = {**writers.ECG_WRITERS, "a.fit": writers.fit}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n\r\n", "empty"),
        (b"ECG\n", "no column of numbers"),
        (f"Dear {PERSON},\nyour 2 recordings are attached.\n".encode(), "no column of numbers"),
        (b"time,ecg\n0,\n0.004,\n0.008,\n", "holds no values"),
        (np.random.default_rng(0).bytes(5000), "binary file"),
        (b"%PDF-1.7\n", "PDF"),
        (b"<?xml version='1.0'?><a>1</a>", "XML"),
        (b'{"ecg": [1, 2', "JSON is cut off"),
        (pickle.dumps([800.0] * 50, 4), "pickle"),
        (b"RR\n812\n", "fewer than two"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_the_cause_and_not_the_person(content, cause, tmp_path):
    (tmp_path / f"{PERSON}.csv").write_bytes(content)
    with pytest.raises(InputError, match=cause) as refusal:
        read_recording(tmp_path / f"{PERSON}.csv")
    assert "Erika" not in str(refusal.value)


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        read_recording(tmp_path / "none.csv")
    with pytest.raises(InputError, match="could not be read"):
        read_recording(["a.dat", "a" * 400 + ".hea"])
    with pytest.raises(InputError, match="wakeful batch"):
        read_recording(tmp_path)


@pytest.mark.parametrize("save", [np.save, np.savez])
def test_an_array_of_objects_is_not_unpickled(save, tmp_path):
    with (tmp_path / "a").open("wb") as file:
        save(file, np.array([800, 810, None], dtype=object))
    with pytest.raises(InputError, match="Python objects"):
        read_recording(tmp_path / "a")


@pytest.mark.parametrize("name", WRITERS)
def test_a_cut_or_damaged_file_gives_a_warning_or_a_refusal(name, tmp_path):
    path = tmp_path / name
    WRITERS[name](path)
    whole = path.read_bytes()
    for share in (0.002, 0.03, 0.55, 0.97):
        path.write_bytes(whole[: int(len(whole) * share)].rstrip(b"\n"))
        with suppress(InputError):
            assert read_recording(path).warnings
    rng = np.random.default_rng(3)
    for reach in (300, len(whole), len(whole)):
        damaged = np.frombuffer(whole, np.uint8).copy()
        damaged[rng.integers(0, reach, 5)] = rng.integers(0, 256, 5)
        path.write_bytes(damaged.tobytes())
        with suppress(InputError):
            assert 0 < read_recording(path).info.duration_s < 50 * 3600


CELLS = st.sampled_from(
    [
        "",
        "0",
        "1",
        "812",
        "-0.5",
        "0,8",
        "1e400",
        "1e-300",
        "nan",
        "!",
        '"',
        "ECG",
        "time",
        "rr",
        "kss",
        "grip",
        "12:30:01.5",
        "2026-03-21",
        "99:99",
        "2026-03-21T03:30:00Z",
        "Sample rate",
        "0 Hz",
        "µV",
        "[1 2]",
        "#",
    ]
)


@settings(max_examples=200)
@given(
    st.lists(st.lists(CELLS, min_size=1, max_size=3), max_size=8),
    st.sampled_from(",;\t "),
    st.sampled_from([1, 12]),
    st.sampled_from([None, 250]),
)
def test_any_text_is_read_or_refused_for_a_reason(tmp_path, table, separator, repeats, rate):
    lines = [separator.join(row) for row in table]
    try:
        recording = read_text(tmp_path, "\n".join(lines[:2] + lines[2:] * repeats), rate=rate)
    except InputError as refusal:
        assert "could not be read" not in str(refusal)
    else:
        assert np.all(np.diff(recording.beat_times_s) > 0)
        assert not np.isinf(recording.samples).any()


UNDER_A_CAP = """
import resource, sys
from wakeful.errors import InputError
from wakeful.readers.load import read_recording
resource.setrlimit(resource.RLIMIT_DATA, (600_000_000, 600_000_000))
for path in sys.argv[1:]:
    try:
        read_recording(path)
    except InputError as refusal:
        print(refusal)
"""


def test_past_a_limit_the_refusal_needs_little_memory(tmp_path):
    megabyte = b"0\n" * 500_000
    (tmp_path / "packed.gz").write_bytes(gzip.compress(megabyte) * 700)
    for name, member in (
        ("packed.zip", "a.csv"),
        ("packed.xlsx", "xl/workbook.xml"),
        ("packed.npz", "a.npy"),
    ):
        with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(member, megabyte * 40)
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(2_100_000_000)
    (tmp_path / "wide.csv").write_text((",".join(["1"] * 600) + "\n") * 100)
    times_s = np.arange(3000) / 250
    (tmp_path / "jump.csv").write_text("time,ecg\n" + rows("{},{}", times_s + 1e6 * (times_s > 6), ecg_mv()))
    (tmp_path / "long.csv").write_text("rr\n" + "2000\n" * 100_000)
    paths = sorted(tmp_path.glob("*.*"))
    done = subprocess.run(
        [sys.executable, "-c", UNDER_A_CAP, *paths], capture_output=True, text=True, check=True
    )
    assert ["limit" in line for line in done.stdout.splitlines()] == [True] * 8
