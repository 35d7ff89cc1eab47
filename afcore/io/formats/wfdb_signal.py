"""Windows of WFDB signal files, in the storage formats of signal(5).

wfdb reads them too, but loads pandas and parses the header again for every window. The tests
hold this module to its results.
"""

import bisect
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from afcore.base import limits
from afcore.base.arrays import Floats, Ints
from afcore.base.errors import AfcoreError
from afcore.io.folders import Folder
from afcore.io.formats.wfdb_header import Header

FLAC_BITS = {"508": 8, "516": 16, "524": 24}


def _signed(counts: Ints, bits: int) -> Ints:
    return ((counts & (2**bits - 1)) ^ 2 ** (bits - 1)) - 2 ** (bits - 1)


def _unpack_212(data: bytes) -> Ints:
    a, b, c = np.frombuffer(data, np.uint8).astype(np.int16).reshape(-1, 3).T
    return _signed(np.column_stack([a | b << 8, c | b >> 4 << 8]).ravel(), 12)


def _unpack_24(data: bytes) -> Ints:
    return _signed(np.frombuffer(data, np.uint8).reshape(-1, 3) @ np.array([1, 2**8, 2**16]), 24)


def _unpack_310(data: bytes) -> Ints:
    a, b = np.frombuffer(data, "<u2").astype(np.int32).reshape(-1, 2).T
    return _signed(np.column_stack([a >> 1, b >> 1, a >> 11 | b >> 11 << 5]).ravel(), 10)


def _unpack_311(data: bytes) -> Ints:
    return _signed((np.frombuffer(data, "<u4")[:, None] >> [0, 10, 20]).ravel(), 10)


@dataclass(frozen=True)
class _Packing:
    """So many `samples` of `bits` take `size` bytes. The lowest value marks a missing one."""

    bits: int
    samples: int
    size: int
    unpack: Callable[[bytes], Ints]


PACKINGS = {
    "8": _Packing(32, 1, 1, lambda data: np.frombuffer(data, np.int8)),  # differences
    "80": _Packing(8, 1, 1, lambda data: np.frombuffer(data, np.uint8).astype(np.int16) - 128),
    "16": _Packing(16, 1, 2, lambda data: np.frombuffer(data, "<i2")),
    "61": _Packing(16, 1, 2, lambda data: np.frombuffer(data, ">i2")),
    "160": _Packing(16, 1, 2, lambda data: np.frombuffer(data, "<u2").astype(np.int32) - 2**15),
    "24": _Packing(24, 1, 3, _unpack_24),
    "32": _Packing(32, 1, 4, lambda data: np.frombuffer(data, "<i4")),
    "212": _Packing(12, 2, 3, _unpack_212),
    "310": _Packing(10, 3, 4, _unpack_310),
    "311": _Packing(10, 3, 4, _unpack_311),
}


class StoredSignal:
    """One channel of one header. `frames` is how much of it its file really holds."""

    def __init__(self, folder: Folder, header: Header, index: int) -> None:
        self._folder, self.channel = folder, header.channels[index]
        shared = [i for i, other in enumerate(header.channels) if other.file == self.channel.file]
        widths = [header.channels[i].per_frame for i in shared]
        self._column, self._width = shared.index(index), sum(widths)
        self._first = sum(widths[: self._column])
        self._sums: Ints | None = None
        size = folder.size(self.channel.file) or 0
        limits.check_size(size)
        stored = self._stored_frames(size) if size else 0
        self.frames = min(stored, header.frames or stored)
        self._stored = stored

    def _stored_frames(self, size: int) -> int:
        channel = self.channel
        if channel.form in FLAC_BITS:
            return self._flac_frames()
        if channel.form not in PACKINGS:
            raise AfcoreError(
                f"WFDB format {channel.form} cannot be read. Convert the record to format 16."
            )
        packing = PACKINGS[channel.form]
        return max(0, size - channel.offset) * packing.samples // packing.size // self._width

    def _flac_frames(self) -> int:
        """A stream that was cut short still claims its whole length."""
        import soundfile

        def lacks(frame: int) -> bool:
            try:
                return len(self._flac_counts(frame, frame + 1)) == 0
            except AfcoreError:
                return True

        try:
            with self._folder.open(self.channel.file) as stream:
                claimed = min(soundfile.info(stream).frames, 2**40) // self.channel.per_frame
        except soundfile.SoundFileError as error:
            raise self._damaged() from error
        return (
            bisect.bisect_left(range(claimed), True, key=lacks) if lacks(claimed - 1) else claimed
        )

    def _damaged(self) -> AfcoreError:
        return AfcoreError(
            f"{self.channel.file} is damaged or does not match its header. Copy or download the"
            " record again."
        )

    def _flac_counts(self, first: int, stop: int) -> Ints:
        import soundfile

        channel, bits = self.channel, FLAC_BITS[self.channel.form]
        start, kind = channel.offset + first * channel.per_frame, "int32" if bits > 16 else "int16"
        try:
            with self._folder.open(channel.file) as stream, soundfile.SoundFile(stream) as sound:
                sound.seek(start)
                rows = sound.read((stop - first) * channel.per_frame, kind, always_2d=True)
            return rows[:, self._column] >> (8 * rows.itemsize - bits)
        except (soundfile.SoundFileError, IndexError) as error:
            raise self._damaged() from error

    def _packed_counts(self, first: int, stop: int) -> Ints:
        packing, size = PACKINGS[self.channel.form], (stop - first) * self._width
        group, skipped = divmod(first * self._width, packing.samples)
        wanted = -(-(skipped + size) // packing.samples) * packing.size
        with self._folder.open(self.channel.file) as stream:
            stream.seek(self.channel.offset + group * packing.size)
            counts = packing.unpack(stream.read(wanted).ljust(wanted, b"\0"))
        rows = counts[skipped : skipped + size].reshape(-1, self._width)
        return rows[:, self._first : self._first + self.channel.per_frame].ravel()

    def _counts(self, first: int, stop: int) -> Ints:
        if self.channel.form in FLAC_BITS:
            return self._flac_counts(first, stop)
        if self.channel.form != "8":
            return self._packed_counts(first, stop)
        if self._sums is None:  # differences can be summed only from the start
            steps = self._packed_counts(0, self._stored)
            self._sums = np.cumsum(steps, dtype=np.int64) + self.channel.first_count
        return self._sums[first * self.channel.per_frame : stop * self.channel.per_frame]

    def read(self, first: int, stop: int) -> Floats:
        """Frames [first, stop) in the header's unit; fewer if a skew runs past the end."""
        channel = self.channel
        first, stop = (min(frame + channel.skew, self._stored) for frame in (first, stop))
        counts = self._counts(first, stop) if first < stop else np.empty(0, int)
        bits = FLAC_BITS.get(channel.form) or PACKINGS[channel.form].bits
        kind = np.float32 if bits <= 16 else np.float64
        values: Floats = counts.astype(kind)
        values -= channel.baseline
        values /= channel.gain
        values[counts == -(2 ** (bits - 1))] = np.nan
        return values
