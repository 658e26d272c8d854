"""Times the real TUI through a pty, from a key going in to its answer coming out. POSIX only.

    python benchmarks/tui.py [FRAMES] [LIVE_SECONDS]

The traffic is synthetic. Each exchange reads other data, so that nothing folds and no cache helps.
"""

import fcntl
import os
import random
import re
import select
import statistics
import struct
import subprocess
import sys
import tempfile
import termios
import threading
import time
from collections.abc import Callable, Iterator
from itertools import count, islice
from pathlib import Path

from dissectors import registry
from sniffer.capture import HOST, READER, Chunk
from sniffer.formats.pcap.recording import RecordingWriter

COLUMNS, LINES = 160, 48
BYTES_PER_SECOND = 921_600 // 10
BETWEEN_KEYS = 0.1
PATIENCE = 300
ESCAPES = re.compile(rb"\x1b\[[0-9;?<>=$ ]*[a-zA-Z]")


def traffic() -> Iterator[Chunk]:
    wrap, chance = registry.framing_of("feig").wrap, random.Random(1)
    for turn in count():
        uid = b"\xe0\x04\x01" + (turn // 64).to_bytes(5)
        yield Chunk(turn / 50, HOST, wrap(b"\xff\xb0\x23\x01" + uid + bytes([turn % 64, 1])))
        yield Chunk(turn / 50 + 0.01, READER, wrap(b"\x00\xb0\x00\x01\x04\x00" + chance.randbytes(4)))


class Terminal:
    def __init__(self, *arguments: object) -> None:
        self._fd, far_end = os.openpty()
        fcntl.ioctl(far_end, termios.TIOCSWINSZ, struct.pack("4H", LINES, COLUMNS, 0, 0))
        command = [sys.executable, "-m", "sniffer", *map(str, arguments)]
        environment = {**os.environ, "TERM": "xterm-256color", "COLUMNS": str(COLUMNS), "LINES": str(LINES)}
        self.started = time.perf_counter()
        self._process = subprocess.Popen(
            command, stdin=far_end, stdout=far_end, stderr=far_end, env=environment
        )
        os.close(far_end)
        self._output = self._unread = b""
        self._selected = 1

    def _read(self, timeout: float) -> None:
        if select.select([self._fd], [], [], timeout)[0]:
            self._unread += os.read(self._fd, 1 << 16)
            # An escape sequence may be cut in two.
            whole, escape, rest = self._unread.rpartition(b"\x1b")
            self._unread = b"" if not escape or ESCAPES.match(escape + rest) else escape + rest
            self._output = self._output[-50_000:] + ESCAPES.sub(
                b"", whole + (b"" if self._unread else escape + rest)
            )

    def shows(self, pattern: str) -> bool:
        """Whether it was drawn since the last key."""
        return re.search(pattern.encode(), self._output) is not None

    def idle(self, seconds: float) -> None:
        end = time.perf_counter() + seconds
        while (left := end - time.perf_counter()) > 0:
            self._read(left)

    def answer(self, keys: str, pattern: str = "") -> float:
        """Seconds from sending the keys until the pattern is drawn."""
        self._output, start = b"", time.perf_counter()
        os.write(self._fd, keys.encode())
        while not self.shows(pattern):
            if time.perf_counter() - start > PATIENCE:
                self._process.kill()
                sys.exit(f"The screen never showed {pattern!r}.")
            self._read(0.1)
        return time.perf_counter() - start

    def go_home(self) -> None:
        self.answer("\x1b[Hj", "Frame 2: ")
        self._selected = 2

    def key_times(self, enough: Callable[[list[float]], bool]) -> str:
        """Moves down the list, and waits each time for the next frame's tree."""
        times: list[float] = []
        while not times or not enough(times):
            self._selected += 1
            times.append(self.answer("j", f"Frame {self._selected}: "))
            self.idle(BETWEEN_KEYS)
        times.sort()
        figures = (statistics.median(times), times[int(0.95 * len(times))], times[-1])
        return "median {:.0f} ms, 95% {:.0f} ms, most {:.0f} ms".format(*(1000 * each for each in figures))

    def quit(self) -> float:
        """Returns the peak memory in MB."""
        self.answer("q")
        while not (ended := os.wait4(self._process.pid, os.WNOHANG))[0]:
            try:
                self._read(0.05)
            except OSError:  # The program has closed its end.
                time.sleep(0.05)
        self._process.returncode = 0
        return ended[2].ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def report(what: str, figure: str) -> None:
    print(f"{what:32}{figure}", flush=True)


def measure_file(path: Path, frames: int) -> None:
    with path.open("wb") as stream:
        writer = RecordingWriter(stream)
        for chunk in islice(traffic(), frames):
            writer.write(chunk)
    terminal, loaded = Terminal("view", path), f"{frames:,} frames"
    terminal.answer("", "Read Multiple Blocks")
    report("First rows", f"{time.perf_counter() - terminal.started:.2f} s")
    if not terminal.shows(loaded):
        report(
            "Keys while loading", terminal.key_times(lambda times: len(times) == 50 or terminal.shows(loaded))
        )
    if not terminal.shows(loaded):
        terminal.answer("", loaded)
    report(f"All {loaded}", f"{time.perf_counter() - terminal.started:.1f} s")
    report("Keys when loaded", terminal.key_times(lambda times: len(times) == 40))

    terminal.answer("/", "Apply")
    terminal.answer("feig.length > 0 && feig.count == 1", "✓ feig.length > 0 && feig.count == 1")
    report("A filter's first hits", f"{terminal.answer(chr(13), f'[1-9][0-9,]* of {loaded}') * 1000:.0f} ms")
    terminal.go_home()
    report("Keys while filtering", terminal.key_times(lambda times: len(times) == 10))
    # A terminal's Esc is told from the start of a sequence only after a pause, which is counted here.
    report("Cancelling it", f"{terminal.answer(chr(27), 'Display filter') * 1000:.0f} ms")
    report("Peak memory", f"{terminal.quit():.0f} MB")


def measure_live(recording: Path, seconds: float) -> None:
    sender, port = os.openpty()
    terminal = Terminal("sniff", "--port", os.ttyname(port), "--baud", 921_600, "-p", "feig", "-w", recording)
    terminal.answer("", "Nothing has arrived")
    chunks = [chunk.data for chunk in islice(traffic(), int(seconds * BYTES_PER_SECOND / 30) * 2)]

    def send() -> None:
        due = time.perf_counter()
        for first in range(0, len(chunks), 32):
            due += os.write(sender, b"".join(chunks[first : first + 32])) / BYTES_PER_SECOND
            time.sleep(max(0, due - time.perf_counter()))

    thread = threading.Thread(target=send)
    thread.start()
    terminal.answer("", "Read Multiple Blocks")
    terminal.go_home()
    report("Keys at 921,600 baud", terminal.key_times(lambda _: not thread.is_alive()))
    shown = f"{len(chunks):,} frames"
    report(
        "Lag at the end of the traffic",
        f"{0 if terminal.shows(shown) else terminal.answer('F', shown):.2f} s",
    )
    terminal.quit()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        measure_file(Path(folder, "file.pcapng"), int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000)
        measure_live(Path(folder, "live.pcapng"), float(sys.argv[2]) if len(sys.argv) > 2 else 10)
