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
        """Keep all frames on disk from now on."""
        if self._file is None:
            self._file = tempfile.TemporaryFile(prefix="tariffbook-")  # noqa: SIM115
            for key in list(self._frames):
                for frame in self._frames.pop(key):
                    self.put(key, self._read(frame))

    def close(self) -> None:
        self._frames.clear()
        if self._file:
            self._file.close()

    def _write(self, frame: pl.DataFrame, file: IO[bytes]) -> _Spilt:
        data = io.BytesIO()
        frame.write_ipc_stream(data)
        try:
            spilt = _Spilt(file.seek(0, io.SEEK_END), file.write(data.getbuffer()))
            file.flush()
        except OSError as error:
            raise TariffbookError(
                f"{tempfile.gettempdir()}: usage cannot be put aside here ({error.strerror}); "
                "set TMPDIR to a folder with room for four times the usage file"
            ) from None
        return spilt

    def _read(self, frame: pl.DataFrame | _Spilt) -> pl.DataFrame:
        if isinstance(frame, pl.DataFrame):
            return frame
        assert self._file is not None
        self._file.seek(frame.offset)
        return pl.read_ipc_stream(self._file.read(frame.length))
