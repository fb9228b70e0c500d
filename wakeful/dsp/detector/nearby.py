"""Sliding windows over tiles: for each one, some tiles before it, itself, and some after it."""

import numpy as np
from numpy.typing import NDArray

from wakeful.schemas.base import BoolArray, FloatArray


def _sum_near(values: FloatArray, past: int, ahead: int) -> FloatArray:
    return np.correlate(values, np.ones(past + ahead + 1), "full")[ahead : ahead + len(values)]


def _count_near(flags: BoolArray, past: int, ahead: int) -> NDArray[np.int32]:
    totals = np.zeros(len(flags) + past + ahead + 1, np.int32)
    totals[past + 1 : past + 1 + len(flags)] = flags
    np.cumsum(totals, out=totals)
    return totals[past + ahead + 1 :] - totals[: len(flags)]


def any_near(flags: BoolArray, past: int, ahead: int) -> BoolArray:
    return _count_near(flags, past, ahead) > 0


def mean_near(values: FloatArray, counted: BoolArray, past: int, ahead: int) -> FloatArray:
    """The mean of the counted entries nearby, or 0 where there are none."""
    return _sum_near(values * counted, past, ahead) / np.maximum(_count_near(counted, past, ahead), 1)
