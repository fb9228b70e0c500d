"""The simulated heart in each binary format, written by the format's own library where there is one."""

import bz2
import gzip
import lzma
import struct
import zipfile
from datetime import date, datetime, time

import numpy as np

from tests.readers.signals import PERSON, ecg_mv, rows, rr_ms, stamps

ECG, RR = ecg_mv(), rr_ms()
TIMES_S = np.arange(len(ECG)) / 250
BREATH = np.sin(TIMES_S)
CSV = ("time,ecg\n" + rows("{},{}", stamps(TIMES_S), ECG)).encode()
START = datetime(2026, 3, 21, 3, 30)


def edf(path, annotations=()):
    import edfio

    file, signal = (edfio.Bdf, edfio.BdfSignal) if path.suffix == ".bdf" else (edfio.Edf, edfio.EdfSignal)
    file(
        [signal(BREATH[::10], 25, label="Resp"), signal(ECG, 250, label="ECG II", physical_dimension="mV")],
        patient=edfio.Patient(name=PERSON.replace(" ", "_"), birthdate=date(1964, 8, 12)),
        recording=edfio.Recording(startdate=START.date()),
        starttime=START.time(),
        annotations=annotations,
    ).write(path)


def wfdb_record(path):
    import wfdb

    wfdb.wrsamp(
        path.stem,
        fs=250,
        units=["mV", "mV"],
        sig_name=["RESP", "MLII"],
        p_signal=np.column_stack([BREATH, ECG]),
        fmt=["16", "16"],
        base_time=time(3, 30),
        base_date=START.date(),
        comments=[PERSON],
        write_dir=str(path.parent),
    )


def xlsx(path):
    import openpyxl

    book = openpyxl.Workbook()
    book.active.append(["Notes on", PERSON])
    sheet = book.create_sheet(PERSON)
    for row in [["Night drive"], [], [None, "Time", "ECG (mV)"]]:
        sheet.append(row)
    for stamp, value in zip(stamps(TIMES_S).tolist(), ECG, strict=True):
        sheet.append([None, stamp, value])
    book.save(path)


def ods(path):
    cell = '<table:table-cell office:value-type="float" office:value="{}"/>'
    body = rows(f"<table:table-row>{cell}{cell}</table:table-row>", TIMES_S, ECG).replace("\n", "")
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:spreadsheet><table:table table:name="A">{body}</table:table></office:spreadsheet>',
        )


def matlab(path):
    from scipy.io import savemat

    savemat(path, {"rec": {"name": PERSON, "Fs": 250, "resp": BREATH, "ecg": ECG}}, do_compression=True)


def hdf5(path):
    import h5py

    with h5py.File(path, "w") as file:
        file["raw/channel_1"], file["raw/channel_2"] = BREATH, ECG
        file["raw"].attrs["sampling rate"] = 250


def parquet(path):
    import pyarrow
    import pyarrow.parquet

    pyarrow.parquet.write_table(
        pyarrow.table(
            {"who": [PERSON] * len(ECG), "user": [b"\xff"] * len(ECG), "at": stamps(TIMES_S), "ecg": ECG}
        ),
        path,
    )


def wav(path):
    from scipy.io import wavfile

    wavfile.write(path, 250, ECG.astype(np.float32))


def zipped(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(f"export/{PERSON}_ECG.txt", CSV)
        archive.writestr("export/HR.txt", "HR\n70\n71\n72\n")
        archive.writestr("export/RR.txt", rows("{:g}", RR))
        archive.writestr("__MACOSX/export/._ECG.txt", b"\0\5\26\7")


def fit(path, pause_s=0):
    from fitdecode.utils import compute_crc

    start = round((START - datetime(1989, 12, 31)).total_seconds())
    # Definitions of `record` (a time stamp), `hrv` (two intervals) and `activity` (UTC and local time).
    body = struct.pack("<BBBHB3B", 0x40, 0, 0, 20, 1, 253, 4, 0x86)
    body += struct.pack("<BBBHB3B", 0x41, 0, 0, 78, 1, 0, 4, 0x84)
    body += struct.pack("<BBBHB6B", 0x42, 0, 0, 34, 2, 253, 4, 0x86, 5, 4, 0x86)
    body += struct.pack("<BI", 0, start)
    for beat, (rr, end_s) in enumerate(zip(RR, np.cumsum(RR) / 1000, strict=True)):
        body += struct.pack("<BHH", 1, int(rr), 0xFFFF)
        body += struct.pack("<BI", 0, start + int(end_s) + pause_s * (beat >= 60))
    body += struct.pack("<BII", 2, start, start + 3600)
    data = struct.pack("<BBHI4s", 12, 16, 2000, len(body), b".FIT") + body
    path.write_bytes(data + struct.pack("<H", compute_crc(data)))


ECG_WRITERS = {
    "a.edf": edf,
    "a.bdf": edf,
    "a.dat": wfdb_record,
    "a.xlsx": xlsx,
    "a.ods": ods,
    "a.mat": matlab,
    "a.h5": hdf5,
    "a.npy": lambda path: np.save(path, np.column_stack([TIMES_S, ECG])),
    "a.npz": lambda path: np.savez_compressed(path, signal=ECG, fs=250),
    "a.parquet": parquet,
    "a.wav": wav,
    "a.csv": lambda path: path.write_bytes(CSV),
    "a.csv.gz": lambda path: path.write_bytes(gzip.compress(CSV)),
    "a.csv.bz2": lambda path: path.write_bytes(bz2.compress(CSV)),
    "a.csv.xz": lambda path: path.write_bytes(lzma.compress(CSV)),
    "a.zip": zipped,
}
