"""strace, with any of its options for processes, times, paths and strings."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from dissectors.core.line import Line, Parity
from sniffer.capture import HOST, LATEST_TIME, READER, Chunk, Direction, Gap
from sniffer.formats.logs.channels import one_stream
from sniffer.formats.logs.descriptors import MOST_PROCESSES, Descriptors
from sniffer.formats.logs.records import Named
from sniffer.formats.text.escapes import unescape
from sniffer.formats.text.log import Log
from sniffer.formats.text.times import Clock

# Smaller numbers are the steps of -r, and larger ones the epoch of -ttt.
EARLIEST_EPOCH = 1e8

_LINE = re.compile(
    r"(?:\[pid +(\d+)(?:<.*?>)?\] |(\d+)(?:<.*?>)? )? *+(?:([\d:.]{1,30}) )?"
    r"(?:\(\+ *[\d.]+\) )?(?:\[[ \w?]+\] )*"
    r"(?:(\w+)\(|<\.\.\. (\w+) resumed> ?)(.*)"
)
_RESULT = re.compile(r"(-?\d{1,18})\b(?:.*<(\d{1,9}\.\d+)>$)?")
_BUFFER = re.compile(r'"((?:[^"\\]|\\.)*+)"(\.\.\.)?')
_VECTOR = re.compile(r'(?:iov_base=|\{)"((?:[^"\\]|\\.)*+)"(\.\.\.)?')
_SETTINGS = re.compile(r"TCSETS.*c_cflag=([\w|]*\bB([1-9]\d{1,7})[\w|]*)")
_TRANSFER_CALL = re.compile(r'\b(?:read|write)\(\d.*"')
_UNFINISHED = " <unfinished ...>"
_DUMP_START = " | "
_DUMP_BYTES = slice(10, 59)
_DIRECTIONS: dict[str, Direction] = {
    **dict.fromkeys(("write", "writev", "send", "sendto", "sendmsg"), HOST),
    **dict.fromkeys(("read", "readv", "recv", "recvfrom", "recvmsg"), READER),
}


class _Call(NamedTuple):
    pid: str
    name: str
    arguments: str
    result: int
    time: float | None


def read(log: Log) -> Iterator[Chunk]:
    return one_stream(log, _Trace(log).transfers())


class _Trace:
    def __init__(self, log: Log) -> None:
        self._log = log
        self._descriptors = Descriptors()
        self._unfinished: dict[str, tuple[str, float | None]] = {}
        self._clock = Clock()
        self._elapsed = 0.0

    def transfers(self) -> Iterator[Named]:
        # A cut transfer waits for the rows that -e read= and -e write= put below it.
        cut: tuple[str, _Call, bytes] | None = None
        dumped = bytearray()
        for line in self._log:
            if line.startswith((_DUMP_START, " * ")):
                if cut and line.startswith(_DUMP_START) and len(dumped) < cut[1].result:
                    dumped += self._dump_row(line)
                continue
            if cut:
                yield from _chunks(*cut[:2], max(cut[2], bytes(dumped), key=len))
                cut = None
                dumped.clear()
            if (call := self._call(line)) and (transfer := self._transfer(call, line)):
                if len(transfer[2]) < call.result:
                    cut = transfer
                else:
                    yield from _chunks(*transfer)
        if cut:
            yield from _chunks(*cut[:2], max(cut[2], bytes(dumped), key=len))

    def _dump_row(self, line: str) -> bytes:
        try:
            return bytes.fromhex(line[_DUMP_BYTES])
        except ValueError:
            self._log.skip(line)
            return b""

    def _call(self, line: str) -> _Call | None:
        """The call that this line completes."""
        if not (found := _LINE.match(line)):
            if _TRANSFER_CALL.search(line[:400]):
                self._log.skip(line)
            else:
                self._log.pass_over(line)
            return None
        pid, time, name, text = (
            found[1] or found[2] or "",
            self._time(found[3]),
            found[4] or found[5],
            found[6],
        )
        if text.endswith(_UNFINISHED):
            if len(self._unfinished) < MOST_PROCESSES:
                self._unfinished[pid] = text.removesuffix(_UNFINISHED), time
            self._descriptors.entered(pid, name, text)
            return None
        if found[5]:
            beginning, started = self._unfinished.pop(pid if pid in self._unfinished else "", ("", time))
            text = beginning + text
            time = started if _DIRECTIONS.get(name) == HOST else time

        arguments, _, outcome = text.rpartition(" = ")
        if not (result := _RESULT.match(outcome)):
            if name in _DIRECTIONS and '"' in text and not outcome.startswith("?"):
                self._log.cure = "The program's own output may have broken them: use strace -o FILE."
                self._log.skip(line)
            return None
        # A read may wait long for its bytes, and a line that is not split bears the time of its start.
        if time is not None and result[2] and found[4] and _DIRECTIONS.get(name) == READER:
            time += float(result[2])
        return _Call(pid, name, arguments, int(result[1]), time)

    def _time(self, text: str | None) -> float | None:
        if text is None or ":" in text:
            return self._clock.find(text) if text else None
        try:
            seconds = float(text)
        except ValueError:
            return None
        if seconds >= EARLIEST_EPOCH:
            return seconds if seconds < LATEST_TIME else None
        self._elapsed += seconds
        return self._elapsed

    def _transfer(self, call: _Call, line: str) -> tuple[str, _Call, bytes] | None:
        if call.name not in _DIRECTIONS:
            self._follow(call)
            return None
        stream = self._descriptors.name(call.pid, call.arguments)
        if stream is None or call.result <= 0 or "MSG_PEEK" in call.arguments.rpartition('"')[2]:
            return None
        is_cut = False
        vectored = call.name.endswith(("v", "msg")) and call.name != "recv"
        data = bytearray()
        try:
            for string in (_VECTOR if vectored else _BUFFER).finditer(call.arguments):
                data += unescape(string[1])
                if (is_cut := bool(string[2])) or not vectored:
                    break
            if len(data) < call.result and not (is_cut or vectored):
                raise ValueError("strace marks every string that it cuts")
        except ValueError:
            self._log.skip(line)
            return None
        return stream, call, bytes(data[: call.result])

    def _follow(self, call: _Call) -> None:
        if (
            call.name == "ioctl"
            and call.result == 0
            and (settings := _SETTINGS.search(call.arguments[:1000]))
        ):
            flags = settings[1].split("|")
            parity: Parity = "none" if "PARENB" not in flags else "odd" if "PARODD" in flags else "even"
            if stream := self._descriptors.name(call.pid, call.arguments):
                self._log.settings[stream] = Line(int(settings[2]), parity)
        elif call.result >= 0 or call.name == "connect":  # Connecting often ends in EINPROGRESS.
            self._descriptors.returned(call.pid, call.name, call.arguments, call.result)


def _chunks(stream: str, call: _Call, data: bytes) -> Iterator[Named]:
    direction = _DIRECTIONS[call.name]
    if data:
        yield stream, Chunk(call.time, direction, data[: call.result])
    if len(data) < call.result:
        cause = f"strace logged only {len(data)} of {call.result} bytes. Run it with -s 4096."
        yield stream, Chunk(call.time, direction, b"", Gap(cause))
