"""The matrix product that streaming code uses."""

from math import prod
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

_ROWS = 16
_CACHE_LINE_BYTES = 64
_Float = TypeVar("_Float", np.float32, np.float64)


def aligned_empty(shape: tuple[int, ...], dtype: type[_Float] | np.dtype[_Float]) -> NDArray[_Float]:
    """As `np.empty`, starting on a cache line. NumPy's own start anywhere, which slows BLAS by a quarter."""
    spare = np.empty(prod(shape) * np.dtype(dtype).itemsize + _CACHE_LINE_BYTES, np.uint8)
    return np.ndarray(shape, dtype, spare, offset=-spare.ctypes.data % _CACHE_LINE_BYTES)


def multiply(rows: NDArray[_Float], matrix: NDArray[_Float]) -> NDArray[_Float]:
    """`rows @ matrix`, in small stacks of one shape.

    BLAS then rounds alike however many rows there are, so that block size changes no result. It also
    starts no threads, which on a busy machine spin for several times as long as the work takes.
    """
    count, width = rows.shape
    if count % _ROWS or not rows.flags.c_contiguous:
        padded = np.empty((count + -count % _ROWS, width), rows.dtype)
        padded[:count], padded[count:] = rows, 0
        rows = padded
    product: NDArray[_Float] = rows.reshape(-1, _ROWS, width) @ matrix
    return product.reshape(-1, matrix.shape[1])[:count]
