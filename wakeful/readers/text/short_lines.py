"""The fast way to read a lone column of short numbers: each distinct line is parsed once.

A converter has a few thousand levels, so a day of ECG repeats the same lines millions of times. A line of
up to eight bytes fits one integer, which is looked up in a hash table. That takes half of Arrow's time.
"""

import threading
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from wakeful.models.base import FloatArray

_LONGEST_BYTES = 8
_SLOT_BITS = 17
_HASH_FACTOR = np.uint64(0x9E3779B97F4A7C15)  # 2**64 over the golden ratio
_LINE_END = ord("\n")
_MOST_NEW_LINES, _MOST_NEW_SHARE = 2000, 0.1


class ShortLines(threading.local):
    """The values of the lines seen so far. Each thread has a table of its own."""

    def __init__(self, parse: Callable[[bytes], FloatArray]) -> None:
        self._parse = parse
        self._keys = np.full(1 << _SLOT_BITS, _LINE_END, np.uint64)  # no line holds a line end
        self._values = np.empty(1 << _SLOT_BITS)
        self._lines_repeat = True

    def read(self, block: bytes) -> FloatArray | None:
        """What `parse` would give, or None if the lines are long, seldom repeat, or are not all rows."""
        keys = _as_integers(block) if self._lines_repeat else None
        if keys is None:
            return None
        hashes = keys * _HASH_FACTOR
        hashes >>= np.uint64(64 - _SLOT_BITS)
        slots = hashes.view(np.int64)
        values = self._values.take(slots)
        rows = np.flatnonzero(self._keys.take(slots) != keys)
        if not rows.size:
            return values
        new_keys, places = np.unique(keys[rows], return_inverse=True)
        if len(new_keys) > max(_MOST_NEW_LINES, _MOST_NEW_SHARE * len(keys)):
            self._lines_repeat = False
            return None
        new_values = self._parse(b"\n".join(new_keys.astype("<u8").view("S8").tolist()) + b"\n")
        if len(new_values) != len(new_keys):
            return None
        values[rows] = new_values[places]
        # Of two lines that share a slot, one stays; key and value must be the same one's.
        free, first = np.unique(slots[rows], return_index=True)
        self._keys[free], self._values[free] = keys[rows[first]], values[rows[first]]
        return values


def _as_integers(block: bytes) -> NDArray[np.uint64] | None:
    """Each line's bytes as one integer, or None if a line is too long for that."""
    ends = np.flatnonzero(np.frombuffer(block, np.uint8) == _LINE_END)
    spare_bytes = _LONGEST_BYTES + 1 - np.diff(ends, prepend=-1)
    if not ends.size or spare_bytes.min() < 0:
        return None
    # Element i is the eight bytes before byte i. The shift drops those of the lines above.
    padded = bytes(_LONGEST_BYTES) + block
    keys: NDArray[np.uint64] = np.ndarray(len(block), "<u8", padded, strides=(1,))[ends]
    spare_bytes <<= 3
    keys >>= spare_bytes.view(np.uint64)
    return keys
