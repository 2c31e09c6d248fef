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

    def __init__(self, rows_in_memory: int) -> None:
        self._room = rows_in_memory
        self._rows = 0
        self._held: dict[Hashable, list[pl.DataFrame]] = defaultdict(list)
        self._spilt: dict[Hashable, list[_Spilt]] = defaultdict(list)
        self._file: IO[bytes] | None = None

    def put(self, key: Hashable, frame: pl.DataFrame) -> None:
        self._held[key].append(frame)
        self._rows += frame.height
        if self._rows > self._room:
            self._spill()

    def get(self, key: Hashable) -> list[pl.DataFrame]:
        """The rows under a key, in the order in which they were put."""
        return [*map(self._read, self._spilt.get(key, ())), *self._held.get(key, ())]

    def take(self, key: Hashable) -> list[pl.DataFrame]:
        frames = self.get(key)
        self._spilt.pop(key, None)
        self._rows -= sum(frame.height for frame in self._held.pop(key, ()))
        return frames

    def close(self) -> None:
        self._held.clear()
        if self._file:
            self._file.close()

    def _spill(self) -> None:
        """One write for each key: a write costs as much for a few rows as for thousands."""
        self._file = self._file or tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        while self._held:
            key, frames = self._held.popitem()
            self._spilt[key].append(self._write(pl.concat(frames, rechunk=True), self._file))
        self._rows = 0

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

    def _read(self, frame: _Spilt) -> pl.DataFrame:
        assert self._file is not None
        self._file.seek(frame.offset)
        return pl.read_ipc(self._file.read(frame.length))
