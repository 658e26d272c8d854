"""Keeps chunks that cannot be read twice, so that they can be decoded again in another way."""

import pickle
import tempfile
from collections.abc import Iterator
from threading import Lock

from sniffer.capture import Chunk
from sniffer.errors import SnifferError


class Spool:
    """An unnamed file that only its owner can read. If the disk fails, it goes on in memory."""

    def __init__(self) -> None:
        try:
            self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 (it lives until `close`)
        except OSError as error:
            raise SnifferError(
                f"Cannot make a temporary file: {error}. Set TMPDIR to a folder with room."
            ) from error
        # Saving reads from another thread.
        self._lock = Lock()
        self._size = 0
        self._overflow: list[bytes] = []

    def append(self, chunks: list[Chunk]) -> None:
        packed = pickle.dumps([tuple(chunk) for chunk in chunks])
        if self._overflow or not self._write(len(packed).to_bytes(4) + packed):
            self._overflow.append(packed)

    def batches(self) -> Iterator[list[Chunk]]:
        """From the beginning, and without end: a batch is empty while there is nothing new."""
        offset = taken = 0
        while True:
            if offset < self._size:
                with self._lock:
                    self._file.seek(offset)
                    packed = self._file.read(int.from_bytes(self._file.read(4)))
                offset += 4 + len(packed)
            elif taken < len(self._overflow):
                packed = self._overflow[taken]
                taken += 1
            else:
                yield []
                continue
            yield [*map(Chunk._make, pickle.loads(packed))]

    def close(self) -> None:
        self._file.close()

    def _write(self, record: bytes) -> bool:
        with self._lock:
            try:
                self._file.seek(self._size)
                if self._file.write(record) != len(record):
                    return False
            except OSError:
                return False
            self._size += len(record)
        return True
