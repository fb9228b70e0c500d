"""The steps from a `Table` to a `Recording`."""

import numpy as np

from wakeful.errors import InputError
from wakeful.notices import Notice
from wakeful.readers.interpret.choose import choose
from wakeful.readers.interpret.digit_clocks import with_digit_clocks_read
from wakeful.readers.interpret.intervals import read_beat_times, read_intervals
from wakeful.readers.interpret.kinds import doubt_intervals
from wakeful.readers.interpret.sample_rows import with_packets_joined
from wakeful.readers.interpret.waveform import read_waveform
from wakeful.readers.names import Role
from wakeful.readers.table import ReadOptions, Table
from wakeful.schemas.base import Samples
from wakeful.schemas.recording import Recording


def interpret(table: Table, request: ReadOptions) -> Recording:
    if request.described:
        table.describe(request.described)
    table = with_digit_clocks_read(table)
    if request.channel is None:
        table = with_packets_joined(table)
    choice = choose(table, request)
    _refuse_several_people(table)
    if choice.content in ("ecg", "ppg"):
        return read_waveform(table, choice, request)
    if choice.content == "beat times":
        return read_beat_times(table, choice.column, request)
    doubt_intervals(table, choice.column, request)
    return read_intervals(table, choice.column, request)


def _refuse_several_people(table: Table) -> None:
    """Read as one recording, the differences between people would look like changes in one heart."""
    for column in table.having(Role.PERSON):
        if (people := _count_people(table.read([column])[0])) > 1:
            raise InputError(
                Notice(
                    "ambiguous",
                    "Going by column {number}, the table holds {people} people's recordings. "
                    "Save each one's rows as a file of its own; `{wakeful batch}` reads a folder of them.",
                    number=column.number,
                    people=people,
                )
            )


def _count_people(codes: Samples) -> int:
    """How many people the codes stand for, or 0 if they vary like a signal."""
    known = codes[~np.isnan(codes)]
    _, rows = np.unique(known, return_counts=True)
    people = int(np.count_nonzero(rows >= max(10, 0.0005 * len(codes))))  # a few damaged rows are nobody
    in_runs = np.count_nonzero(np.diff(known)) < 0.1 * len(codes)
    return people if people > len(rows) / 2 and (in_runs or len(rows) < 8) else 0
