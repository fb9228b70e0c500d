"""EDF, EDF+ and BDF."""

import re
import warnings
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any, cast

import numpy as np

from wakeful.notices import Notice
from wakeful.readers import limits
from wakeful.readers.formats.base import BinaryFormat
from wakeful.readers.formats.edf_annotations import ratings_of, segments_of
from wakeful.readers.interpret.timing import Gap, Timing, onto_grid
from wakeful.readers.moments import find_moment
from wakeful.readers.names import as_unit
from wakeful.readers.table import LONG_ROWS, NO_START, Column, ReadOptions, Table, one_at_a_time
from wakeful.schemas.base import FloatArray, Samples
from wakeful.schemas.segments import ANNOTATIONS

# The fixed part of the header, and fields in it. As many bytes again follow for each signal.
_HEADER_BYTES = 256
_VARIANT, _RECORD_COUNT, _SIGNAL_COUNT = slice(195, 197), slice(236, 244), slice(252, 256)
_HEADER_LENGTH, _COUNTS = slice(184, 192), slice(236, 256)
_RANGES_AT, _SIZES_AT = 104, 216  # Each field is given for all signals in turn, after so many bytes for each.
_START = ((168, "."), (176, ":"))  # the date and the time, and the marks that they are read with


def read_edf(path: Path, request: ReadOptions) -> Table:
    import edfio

    with path.open("rb") as file:
        written = file.read(_HEADER_BYTES)
        limits.check_columns(count := int(written[_SIGNAL_COUNT].strip(b" \0")))
        written += file.read(_HEADER_BYTES * count)
        header = _respelt(written, count)
        source = path if header == written else header + file.read()
    is_bdf = header[0] == 255
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        edf: Any = (edfio.read_bdf if is_bdf else edfio.read_edf)(source, header_encoding="latin-1")
    signals = {
        Column(
            number,
            signal.label,
            as_unit(signal.physical_dimension) if _scale(signal) else None,
            signal.sampling_frequency,
        ): signal
        for number, signal in enumerate(edf.signals, 1)
        if signal.samples_per_data_record > 0
    }
    onsets_s = (
        _record_onsets_s(path, header, edf.num_data_records, 3 if is_bdf else 2)
        if header[_VARIANT] == b"+D"
        else None
    )

    def load(column: Column, rows: int | None) -> Samples:
        signal = signals[column]
        per_record = signal.samples_per_data_record
        records = min(edf.num_data_records, rows // per_record + 1) if rows else edf.num_data_records
        limits.check_samples(records * per_record)
        digital = signal.get_digital_slice(0, records * edf.data_record_duration) if rows else signal.digital
        samples = digital.astype(np.float32 if len(digital) > LONG_ROWS else np.float64)
        if scale := _scale(signal):
            samples *= scale[0]
            samples += scale[1]
        if onsets_s is None or rows:
            return cast(Samples, samples)
        lost = np.rint(np.diff(onsets_s) * signal.sampling_frequency - per_record)
        gaps = tuple(
            Gap((int(index) + 1) * per_record, int(lost[index])) for index in np.flatnonzero(lost > 0)
        )
        return onto_grid(samples, Timing(1.0, gaps))

    name = ("BDF" if is_bdf else "EDF") + ("+" if header[_VARIANT].startswith(b"+") else "")
    table = Table(name, list(signals), one_at_a_time(load))
    # A damaged annotation must not cost the user the signal.
    with suppress(ValueError, IndexError):
        end_s = edf.duration if onsets_s is None else onsets_s[-1] - onsets_s[0] + edf.data_record_duration
        if segments := segments_of(edf.annotations, float(end_s)):
            table.tracks[ANNOTATIONS] = segments
        table.kss_ratings = ratings_of(edf.annotations)
    # A count of -1 records is what a recorder writes until it closes the file.
    if caught and header[_RECORD_COUNT].strip() != b"-1":
        table.warnings.append(
            Notice.plain(
                "damaged",
                "The file is cut off or its header is wrong; the part that is there was read.",
                could_change_level=True,
            )
        )
    if unscaled := [str(column.number) for column, signal in signals.items() if not _scale(signal)]:
        cause = "The header gives no usable range for channel {labels}, so only its raw counts can be read."
        table.warnings.append(Notice("damaged", cause, labels=", ".join(unscaled[:8])))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            table.started_at = datetime.combine(edf.startdate, edf.starttime)
    except edfio.AnonymizedDateError:
        pass
    except ValueError:
        day, clock = (
            re.sub(r"\D+", mark, header[at : at + 8].decode("latin-1").strip()) for at, mark in _START
        )
        table.started_at = find_moment(f"{day} {clock}")[0].as_datetime()
        if table.started_at is None:
            table.warnings.append(NO_START)
    return table


def _respelt(written: bytes, count: int) -> bytes:
    """The header with its numbers as the standard spells them: no NULs, and no decimal commas."""
    header = bytearray(written)
    ranges, sizes = (_HEADER_BYTES + start * count for start in (_RANGES_AT, _SIZES_AT))
    for part in (_COUNTS, slice(ranges, ranges + 32 * count), slice(sizes, sizes + 8 * count)):
        header[part] = header[part].replace(b"\0", b" ").replace(b",", b".")
    if not header[_RECORD_COUNT].strip().isdigit():
        header[_RECORD_COUNT] = b"-1      "
    header[_HEADER_LENGTH] = b"%-8d" % (_HEADER_BYTES * (count + 1))
    return bytes(header)


def _scale(signal: Any) -> tuple[float, float] | None:
    """The gain and the offset that turn counts into the signal's unit. None if the header spoils them."""
    with suppress(ValueError, ZeroDivisionError):
        gain = (signal.physical_max - signal.physical_min) / (signal.digital_max - signal.digital_min)
        return (gain, signal.physical_min - gain * signal.digital_min) if gain and np.isfinite(gain) else None
    return None


def _record_onsets_s(path: Path, header: bytes, records: int, sample_bytes: int) -> FloatArray:
    """When each data record starts. That is its first annotation, which edfio does not expose."""
    with path.open("rb") as file:
        count, fields = int(header[_SIGNAL_COUNT]), header[_HEADER_BYTES:]
        sizes = [int(fields[_SIZES_AT * count + 8 * i :][:8]) * sample_bytes for i in range(count)]
        index = next(i for i in range(count) if b"Annotations" in fields[16 * i : 16 * i + 16])
        onsets_s = []
        for record in range(records):
            file.seek(_HEADER_BYTES * (count + 1) + record * sum(sizes) + sum(sizes[:index]))
            onsets_s.append(float(re.split(rb"[\x14\x15]", file.read(40))[0]))
    return np.array(onsets_s)


def _is_edf_or_bdf(start: bytes) -> bool:
    # EDF's mark is only its version, "0". A text that starts like that would soon have a line end.
    if start.startswith(b"\xffBIOSEMI") or (
        start.startswith(b"0       ") and b"\n" not in start[:_HEADER_BYTES]
    ):
        return True
    # Writers get the version wrong too. Then the header's own length gives it away.
    length, count = (start[field].strip(b" \0") for field in (_HEADER_LENGTH, _SIGNAL_COUNT))
    return length.isdigit() and count.isdigit() and int(length) == _HEADER_BYTES * (int(count) + 1)


FORMATS = (BinaryFormat(read_edf, (".edf", ".bdf", ".rec"), _is_edf_or_bdf),)
