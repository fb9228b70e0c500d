"""The fast way to read a column of short numbers: each distinct cell is parsed once.

A converter has a few thousand levels, so a day of ECG repeats the same cells millions of times. A cell of
up to eight bytes fits one integer, which is looked up in a hash table. That takes half of Arrow's time.
"""

import threading
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from wakeful.schemas.base import FloatArray, IndexArray

_LONGEST_BYTES = 8
_SLOT_BITS = 17
_HASH_FACTOR = np.uint64(0x9E3779B97F4A7C15)  # 2**64 over the golden ratio
_LINE_END = ord("\n")
_MOST_NEW_CELLS, _MOST_NEW_SHARE = 2000, 0.1
_MOST_FAILURES = 3


class ShortCells(threading.local):
    """The values of one column's cells that were seen so far. Each thread has a table of its own."""

    def __init__(self, parse: Callable[[list[bytes]], FloatArray | None]) -> None:
        """`parse` gives a value for each cell, or None if one needs its whole row to be understood."""
        self._parse = parse
        self._keys = np.full(1 << _SLOT_BITS, _LINE_END, np.uint64)  # no cell holds a line end
        self._values = np.empty(1 << _SLOT_BITS)
        self._parsed: dict[int, float] = {}
        """Every cell, with those that lost their slot to another."""
        self._failures_in_a_row = 0

    def read(self, block: bytes, separator: str, width: int, index: int) -> FloatArray | None:
        """Cell `index` of each row. None if the rows are ragged, or the cells are long or seldom repeat."""
        if self._failures_in_a_row >= _MOST_FAILURES:
            return None
        keys = _as_integers(block, separator, width, index)
        values = None if keys is None else self._look_up(keys)
        self._failures_in_a_row = self._failures_in_a_row + 1 if values is None else 0
        return values

    def _look_up(self, keys: NDArray[np.uint64]) -> FloatArray | None:
        slots = _slots(keys)
        values = self._values.take(slots)
        rows = np.flatnonzero(self._keys.take(slots) != keys)
        if not rows.size:
            return values
        new_keys, places = np.unique(keys[rows], return_inverse=True)
        if len(new_keys) > max(_MOST_NEW_CELLS, _MOST_NEW_SHARE * len(keys)):
            return None
        if len(self._parsed) > len(self._keys):
            self._parsed.clear()
        if unseen := [key for key in new_keys.tolist() if key not in self._parsed]:
            parsed = self._parse(np.array(unseen, "<u8").view("S8").tolist())
            if parsed is None:
                return None
            self._parsed.update(zip(unseen, parsed.tolist(), strict=True))
        new_values = np.array([self._parsed[key] for key in new_keys.tolist()])
        values[rows] = new_values[places]
        # Of two cells that share a slot, one stays; key and value must be the same one's.
        taken, first = np.unique(_slots(new_keys), return_index=True)
        self._keys[taken], self._values[taken] = new_keys[first], new_values[first]
        return values


def _slots(keys: NDArray[np.uint64]) -> NDArray[np.int64]:
    hashes = keys * _HASH_FACTOR
    hashes >>= np.uint64(64 - _SLOT_BITS)
    return hashes.view(np.int64)


def _as_integers(block: bytes, separator: str, width: int, index: int) -> NDArray[np.uint64] | None:
    """Each cell's bytes as one integer, or None if one is too long for that."""
    every_end = _cell_ends(block, separator, width)
    if every_end is None:
        return None
    ends = every_end[:, index]
    before = every_end[:, index - 1] if index else np.concatenate([[-1], every_end[:-1, -1]])
    spare_bytes = before - ends
    spare_bytes += _LONGEST_BYTES + 1
    if spare_bytes.min() < 0:
        return None
    # Element i is the eight bytes before byte i. The shift drops those of the cells before.
    padded = bytes(_LONGEST_BYTES) + block
    keys: NDArray[np.uint64] = np.ndarray(len(block), "<u8", padded, strides=(1,))[ends]
    spare_bytes <<= 3
    keys >>= spare_bytes.view(np.uint64)
    return keys


def _cell_ends(block: bytes, separator: str, width: int) -> IndexArray | None:
    """The place of the byte after each cell, in rows. None unless every row has `width` cells."""
    text = np.frombuffer(block, np.uint8)
    ends_line = text == _LINE_END
    ends = np.flatnonzero(ends_line if width == 1 else ends_line | (text == ord(separator)))
    if not ends.size or len(ends) != width * np.count_nonzero(ends_line):
        return None
    rows = ends.reshape(-1, width)
    return rows if width == 1 or ends_line[rows[:, -1]].all() else None
