"""What the methods share: the form of a verdict and looking up a series."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from wakeful.models.base import FloatArray
from wakeful.models.methods import MethodVerdict

NO_HEART = "There is no usable heart signal."


@dataclass(frozen=True)
class Method:
    letter: Literal["A", "B", "C", "D", "E"]
    title: str

    def says(self, drowsy: bool | None, reason: str, **values: float | None) -> MethodVerdict:
        """`drowsy` is None where the method does not apply. Values that are None or NaN are left out."""
        return MethodVerdict(
            method=self.letter,
            title=self.title,
            verdict="does not apply" if drowsy is None else "drowsy" if drowsy else "not drowsy",
            reason=reason,
            values={name: float(v) for name, v in values.items() if v is not None and np.isfinite(v)},
        )


def latest(times_s: FloatArray, values: FloatArray, at_s: FloatArray, stale_s: float) -> FloatArray:
    """The last value at or before each of `at_s`; NaN if there is none within `stale_s`."""
    index = np.searchsorted(times_s, at_s, side="right")
    return np.where(at_s - np.r_[-np.inf, times_s][index] <= stale_s, np.r_[np.nan, values][index], np.nan)


def window_sums(times_s: FloatArray, values: FloatArray, ends_s: FloatArray, window_s: float) -> FloatArray:
    """The sum of the finite values in the `window_s` up to each of `ends_s`."""
    total = np.r_[0.0, np.cumsum(np.where(np.isfinite(values), values, 0.0))]
    first, stop = np.searchsorted(times_s, [ends_s - window_s, ends_s], side="right")
    return np.asarray(total[stop] - total[first])
