"""A bundled conversation, played into wires that an ordinary passive tap listens to."""

import threading
from contextlib import ExitStack, closing
from importlib.resources import as_file, files
from typing import Final

from dissectors import registry
from sniffer.capture import Chunk, Direction
from sniffer.errors import UsageError
from sniffer.formats.opening import open_capture
from sniffer.taps.passive import PassiveTap
from sniffer.taps.player import Wire, new_wire, paced, send, wires_needed
from sniffer.taps.sink import Sink
from sniffer.taps.tap import Job

_LONGEST_WAIT: Final = 5.0


def conversation(protocol: str) -> list[Chunk]:
    if protocol not in registry.BUILT_IN:
        raise UsageError(f"There is no demo of {protocol!r}. Choose from: {', '.join(registry.BUILT_IN)}.")
    with as_file(files("captures") / f"{protocol}.hex") as path:
        return list(open_capture(path).chunks)


class DemoTap(PassiveTap):
    """Ends the capture when the conversation is over."""

    def __init__(self, protocol: str, *, speed: float = 1, tcp: bool = False) -> None:
        self._chunks = conversation(protocol)
        super().__init__({}, registry.load(protocol).line)
        self.description = f"a synthetic {protocol} conversation"
        self._speed, self._tcp = speed, tcp
        self._wires: dict[Direction, Wire] = {}
        self._on_the_way = 0
        self._arrival = threading.Condition()

    def open(self, sink: Sink, resources: ExitStack) -> list[Job]:
        for side in wires_needed(self._chunks):
            self._wires[side] = resources.enter_context(closing(new_wire(tcp=self._tcp)))
        self._names = {side: wire.name for side, wire in self._wires.items()}
        return [*super().open(sink, resources), self._play]

    def _play(self) -> None:
        stopping = self._sink.stopping
        for chunk in paced(self._chunks, self._speed, stopping):
            self._on_the_way = len(chunk.data)
            send(chunk, self._wires, stopping)
            # A real reader answers only what has arrived. So a busy machine cannot change the order.
            with self._arrival:
                self._arrival.wait_for(lambda: self._on_the_way <= 0 or stopping.is_set(), _LONGEST_WAIT)
        stopping.set()

    def _heard(self, side: Direction, data: bytes) -> None:
        super()._heard(side, data)
        with self._arrival:
            self._on_the_way -= len(data)
            self._arrival.notify()
