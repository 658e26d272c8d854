"""An analyzer for the line between a host and an RFID reader.

The names in `__all__` are the whole public interface for reading captures.
"""

from typing import TYPE_CHECKING

from sniffer.errors import SnifferError

if TYPE_CHECKING:
    from sniffer.records import Field, Finding, Record, read

__all__ = ["Field", "Finding", "Record", "SnifferError", "read"]


def __getattr__(name: str) -> object:
    # Loaded on first use, so that the command line does not pay for it.
    if name not in __all__:
        raise AttributeError(f"module 'sniffer' has no attribute {name!r}")
    from sniffer import records

    return getattr(records, name)
