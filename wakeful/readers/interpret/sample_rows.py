"""Tables in which a row holds a packet of samples, or one sample of several channels in turn."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import cast

import numpy as np

from wakeful.notices import Notice
from wakeful.readers import limits
from wakeful.readers.interpret.clocks import tells_time
from wakeful.readers.names import SECONDS_IN, Role
from wakeful.readers.shape import clearest, interval_unit_s
from wakeful.readers.table import HEAD_ROWS, Column, Labels, Table
from wakeful.schemas.base import FloatArray, IndexArray, Samples

_MOST_CHANNELS = 16
_LONGEST_STEP_S = 0.015  # at the pace of the mains, hum makes the samples of a packet look like channels


def with_packets_joined(table: Table) -> Table:
    """The table, with columns such as "sample_0" to "sample_15" joined if the signal runs along them."""
    signals = [c for c in table.having(Role.ECG, Role.PPG, Role.RR, Role.UNKNOWN) if c.rate_hz is None]
    for stem, group in groupby(signals, lambda column: re.sub(r"[\W_]*\d+\W*$", "", column.title)):
        packet = list(group)
        packet = [c for c in packet if not tells_time(table, c)] if len(packet) > 2 else []
        if len(packet) > 2 and _runs_along_rows([table.head(column)[:5000] for column in packet]):
            table.notes.append(
                Notice.plain(
                    "how_read", f"Each row holds {len(packet)} samples in a run, and they were joined."
                )
            )
            return _joined(table, packet, Column(packet[0].number, stem, packet[0].unit))
    return table


def _runs_along_rows(heads: Sequence[FloatArray]) -> bool:
    """Whether the step from a row's end to the next row's start is like any other, and less than a row's."""
    if len(set(map(len, heads))) > 1:
        return False
    grid = np.column_stack(heads)
    grid = grid[~np.isnan(grid).any(axis=1)]
    if len(grid) < 20:
        return False
    # Intervals follow each other less closely than samples, and a missed beat would outweigh the rest.
    closeness = 0.7
    if interval_unit_s(grid.ravel()):
        grid, closeness = grid.clip(*np.percentile(grid, [10, 90])), 0.85
    steps = np.sqrt(np.mean(np.diff(grid.ravel())[: -len(heads) + 1].reshape(-1, len(heads)) ** 2, axis=0))
    return bool(steps.max() < 3 * steps.min() and steps[-1] < closeness * np.diff(grid, axis=0).std())


def _joined(table: Table, packet: list[Column], signal: Column) -> Table:
    def fetch(columns: Sequence[Column], rows: int | None) -> list[Samples]:
        others = [column for column in columns if column is not signal]
        arrays = table.fetch([*packet, *others], rows and rows // len(packet) + 1)
        limits.check_samples(len(arrays[0]) * len(packet))
        samples, beside = np.column_stack(arrays[: len(packet)]).ravel(), iter(arrays[len(packet) :])
        joined = [samples if c is signal else np.repeat(next(beside), len(packet)) for c in columns]
        return cast(list[Samples], joined)

    rest = [column for column in table.columns if column not in packet]

    def for_each_sample(read: Callable[[], Labels]) -> Labels:
        codes, names = read()
        return Labels(np.repeat(codes, len(packet)), names)

    labels: dict[str, Callable[[], Labels]] = {
        t: partial(for_each_sample, read) for t, read in table.labels.items()
    }
    return replace(table, columns=[signal, *rest], fetch=fetch, labels=labels, _heads={})


def one_for_each_stamp(table: Table, clock: Column, samples: Samples, times: FloatArray) -> IndexArray | None:
    """The rows to keep, if those that share a stamp are copies or different channels, and not a packet."""
    starts = np.flatnonzero(np.diff(times[:HEAD_ROWS], prepend=np.nan) != 0)
    sizes = np.diff(starts)
    size = int(np.median(sizes)) if len(sizes) > 100 else 1
    if not 1 < size <= _MOST_CHANNELS or np.mean(sizes == size) < 0.98:
        return None
    step = float(np.median(np.diff(times[starts])))
    step_s = step * SECONDS_IN.get(clock.unit or "", 1e-3 if step >= 0.1 else 1.0)
    grid = samples[starts[:-1][sizes == size, None] + np.arange(size)].astype(np.float64)
    grid = grid[~np.isnan(grid).any(axis=1)]
    if len(grid) < 100 or not step_s < _LONGEST_STEP_S:
        return None
    within, across = np.abs(np.diff(grid, axis=1)).mean(), np.abs(np.diff(grid, axis=0)).mean()
    if within == 0 < across:
        chosen = 0
        table.notes.append(Notice.plain("how_read", f"Each row is there {size} times, and was read once."))
    elif within > 2 * across:
        chosen, _ = clearest(list(grid.T))
        table.warnings.append(
            Notice.plain(
                "assumed",
                f"The rows of {size} channels seem to take turns. Number {chosen + 1} was read, because its "
                "beats are clearest. For another, save its rows as a file of their own.",
                could_change_level=True,
            )
        )
    else:
        return None
    starts = np.flatnonzero(np.diff(times, prepend=np.nan) != 0)
    return np.asarray(starts[np.diff(starts, append=len(times)) == size] + chosen)
