"""A folder of files on disk or in memory, so that uploads need never touch the disk."""

import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

import fsspec
from fsspec.implementations.memory import MemoryFileSystem

_PROTOCOL = "afcore-upload"


class _UploadFileSystem(MemoryFileSystem):
    protocol = _PROTOCOL

    @classmethod
    def _strip_protocol(cls, path: str) -> str:
        # On Windows, wfdb joins folder and file with a backslash.
        return super()._strip_protocol(path.removeprefix(f"{_PROTOCOL}://").replace("\\", "/"))


fsspec.register_implementation(_PROTOCOL, _UploadFileSystem, clobber=True)


@dataclass(frozen=True)
class Folder:
    location: str
    system: fsspec.AbstractFileSystem = fsspec.filesystem("file")  # noqa: RUF009

    def locate(self, name: str) -> str:
        return f"{self.location}/{name}"

    def size(self, name: str) -> int | None:
        """In bytes; None when there is no such file."""
        return (
            self.system.size(self.locate(name)) if self.system.isfile(self.locate(name)) else None
        )

    def read(self, name: str) -> bytes:
        return self.system.cat_file(self.locate(name))


@contextmanager
def memory_folder(files: Mapping[str, bytes]) -> Iterator[Folder]:
    from wfdb.io._coreio import CLOUD_PROTOCOLS

    # wfdb hands a path to fsspec untouched only when its scheme is on this list.
    if f"{_PROTOCOL}://" not in CLOUD_PROTOCOLS:
        CLOUD_PROTOCOLS.append(f"{_PROTOCOL}://")
    folder = Folder(f"{_PROTOCOL}://{uuid.uuid4().hex}", _UploadFileSystem())
    try:
        for name, data in files.items():
            folder.system.pipe_file(folder.locate(name), data)
        yield folder
    finally:
        for name in files:
            if folder.size(name) is not None:
                folder.system.rm_file(folder.locate(name))
