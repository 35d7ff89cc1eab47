"""Into and out of Arrow arrays, straight through their buffers.

Whenever pyarrow converts to or from Python or NumPy itself, it first imports pandas, which takes
longer than all the rest of the work on a strip.
"""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from afcore.base.arrays import Ints, Mask


def texts(values: Sequence[str]) -> pa.StringArray:
    """As `pa.array(values)`."""
    encoded = [value.encode(errors="replace") for value in values]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    buffers = pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))
    return pa.StringArray.from_buffers(len(encoded), *buffers)


def text(value: str) -> pa.StringScalar:
    """As `pa.scalar(value)`."""
    return texts([value])[0]


def flags(mask: Mask) -> pa.BooleanArray:
    """As `pa.array(mask)`."""
    bits = pa.py_buffer(np.packbits(mask, bitorder="little"))
    return pa.Array.from_buffers(pa.bool_(), len(mask), [None, bits])


def take(cells: pa.Array, rows: Ints) -> pa.Array:
    """As `cells.take(rows)`."""
    indices = pa.py_buffer(np.ascontiguousarray(rows, np.int64))
    return cells.take(pa.Array.from_buffers(pa.int64(), len(rows), [None, indices]))


def to_numpy(values: pa.Array) -> np.ndarray:
    """Perhaps read-only. A null becomes False among flags, and NaN among numbers."""
    if values.type == pa.bool_():
        filled = values.fill_null(flags(np.zeros(1, bool))[0]) if values.null_count else values
        return np.from_dlpack(filled.cast(pa.uint8())).view(bool)
    if values.null_count:
        nan = text("nan").cast(pa.float64())
        values = values.cast(pa.float64()).fill_null(nan)
    return np.from_dlpack(values)
