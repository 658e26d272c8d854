"""What the readers of files need to know about protocols. It is handed to them, so that they import none."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Final, Generic, NamedTuple, Protocol, TypeVar

from dissectors.core.declaration import declaration
from dissectors.core.framing import Framing, I2c, Spi
from sniffer.capture import UNKNOWN, Chunk

# Longer data takes long to check, and is not what people annotate.
LONGEST_CHECKED: Final = 2048


Bus = TypeVar("Bus", I2c, Spi)


class FrameCounter(Protocol):
    def __call__(self, chunks: Sequence[Chunk], protocol: str | None = None) -> int:
        """How many of the bytes are in frames with a good checksum, of this protocol or of any one."""


@declaration()
class OnBus(Generic[Bus]):
    """A protocol that runs on a bus."""

    name: str
    bus: Bus
    framing: Framing
    framed_bytes: Callable[[Sequence[Chunk]], int]


class Judge(NamedTuple):
    framed_bytes: FrameCounter
    # Whether text is what a reader prints on the line by itself, and so is traffic and not a log of it.
    is_reader_text: Callable[[bytes], bool]
    # By the protocol's name.
    framings: Callable[[], Mapping[str, Framing]]

    def is_framed(self, data: bytes) -> bool:
        """Whether the bytes are whole frames with good checksums, and nothing else."""
        size = len(data)
        return 0 < size <= LONGEST_CHECKED and self.framed_bytes([Chunk(None, UNKNOWN, data)]) == size

    def on_bus(self, kind: type[Bus]) -> list[OnBus[Bus]]:
        return [
            OnBus(name, bus, framing, partial(self.framed_bytes, protocol=name))
            for name, framing in self.framings().items()
            for bus in framing.buses
            if isinstance(bus, kind)
        ]


NO_PROTOCOLS: Final = Judge(
    framed_bytes=lambda chunks, protocol=None: 0, is_reader_text=lambda _: False, framings=dict
)
