"""Frames put aside under a key: in memory while they are few, then in a temporary file."""

import io
import tempfile
from collections import defaultdict
from collections.abc import Hashable
from typing import IO, NamedTuple

import polars as pl

from tariffbook.sources.errors import TariffbookError


class _Spilt(NamedTuple):
    offset: int
    length: int


class Spool:
    """The file has no name, so the system removes it even if the process is killed."""

    def __init__(self) -> None:
        self._frames: dict[Hashable, list[pl.DataFrame | _Spilt]] = defaultdict(list)
        self._file: IO[bytes] | None = None

    def put(self, key: Hashable, frame: pl.DataFrame) -> None:
        self._frames[key].append(self._write(frame, self._file) if self._file else frame)

    def get(self, key: Hashable) -> list[pl.DataFrame]:
        """The frames under a key, in the order in which they were put."""
        return [self._read(frame) for frame in self._frames.get(key, ())]

    def take(self, key: Hashable) -> list[pl.DataFrame]:
        frames = self.get(key)
        self._frames.pop(key, None)
        return frames

    def spill(self) -> None:
        """Put all further frames on disk."""
        if self._file is None:
            self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115

    def close(self) -> None:
        self._frames.clear()
        if self._file:
            self._file.close()

    def _write(self, frame: pl.DataFrame, file: IO[bytes]) -> _Spilt:
        offset = file.seek(0, io.SEEK_END)
        try:
            frame.write_ipc(file)
        except (OSError, pl.exceptions.ComputeError) as error:
            raise TariffbookError(
                f"{tempfile.gettempdir()}: usage cannot be put aside here ({error}); "
                "set TMPDIR to a folder with room for three times the usage file"
            ) from None
        return _Spilt(offset, file.seek(0, io.SEEK_END) - offset)

    def _read(self, frame: pl.DataFrame | _Spilt) -> pl.DataFrame:
        if isinstance(frame, pl.DataFrame):
            return frame
        assert self._file is not None
        self._file.seek(frame.offset)
        return pl.read_ipc(self._file.read(frame.length))
