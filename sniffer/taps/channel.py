"""The few things that a tap does with an open port or connection."""

from typing import Final, Protocol

from dissectors.core.line import Line

READ_SIZE: Final = 65536


class Channel(Protocol):
    """One thread may read while another writes. Once the other end is gone, both raise OSError."""

    def read(self, timeout: float) -> bytes:
        """Whatever has arrived, as soon as anything has. Empty after the time-out."""

    def write(self, data: bytes) -> int:
        """Takes as much as fits within a moment, and tells how much."""

    def configure(self, line: Line) -> None: ...

    def close(self) -> None: ...
