"""Measures the live taps: loss under load, the bridge's delay beside socat's, idle CPU and memory.

    python benchmarks/live.py [--scale 0.05] [loss] [delay] [idle] [memory]

Linux only. All ports are ptys made here. The exit status is 1 if a target is missed.
"""

import argparse
import hashlib
import os
import random
import select
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import tty
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from dissectors import registry
from sniffer.formats.opening import open_capture

# Ten times 921,600 baud, at ten bits to the byte.
BYTES_PER_SECOND = 921_600
# A Linux pty holds about 22 kB, and a serial port 640 KiB (the kernel's TTYB_DEFAULT_MEM_LIMIT).
BEYOND_THE_PTY = 640 * 1024 - 22_000
wrap = registry.framing_of("pepper").wrap


def exchange(noise: random.Random, blocks: int = 1) -> tuple[bytes, bytes]:
    """Reads MIFARE Classic blocks. The data never repeat, so that no cache flatters the result."""
    request = bytes([0x20, noise.randrange(32), blocks, 0x0A, 0])
    return wrap(request), wrap(b"\x00\x20" + noise.randbytes(16 * blocks))


@contextmanager
def pty() -> Iterator[tuple[int, str]]:
    far_end, terminal = os.openpty()
    tty.setraw(terminal)
    try:
        yield far_end, os.ttyname(terminal)
    finally:
        os.close(terminal)
        os.close(far_end)


@contextmanager
def sniffing(*arguments: object, rows: Path = Path(os.devnull)) -> Iterator[int]:
    """Gives the process's id once it listens."""
    command = [sys.executable, "-m", "sniffer", "sniff", "--no-tui", "-p", "pepper", *map(str, arguments)]
    with tempfile.NamedTemporaryFile() as said, rows.open("wb") as stream:
        process = subprocess.Popen(command, stdout=stream, stderr=said)
        try:
            while "Listening" not in Path(said.name).read_text():
                if process.poll() is not None:
                    sys.exit(Path(said.name).read_text())
                time.sleep(0.02)
            yield process.pid
        finally:
            # The first signal stops the capture, and a later one the decoding that has fallen behind.
            while process.poll() is None:
                process.terminate()
                with suppress(subprocess.TimeoutExpired):
                    process.wait(2)


def cpu_seconds(process: int) -> float:
    threads = Path(f"/proc/{process}/task").iterdir()
    return sum(int((thread / "schedstat").read_text().split()[0]) for thread in threads) / 1e9


def resident_megabytes(process: int) -> float:
    return int(Path(f"/proc/{process}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def even_traffic() -> tuple[bytes, bytes, int]:
    """Reads and writes in a mix that gives both sides the same number of bytes, and each side's frames."""
    noise, pairs = random.Random(1), []
    for blocks in (3, 3, 2, 3, 2, 3, 2, 3) * 1000:
        writing = wrap(bytes([0x21, 4, blocks, 0x0A, 0]) + noise.randbytes(16 * blocks)), wrap(b"\x00\x21")
        pairs += [writing, exchange(noise, 3)]
    requests, replies = zip(*pairs, strict=True)
    return b"".join(requests), b"".join(replies), len(pairs)


class Uart:
    """Never waits for its reader. A pty holds less than a serial driver, so the difference is kept here."""

    def __init__(self, end: int, traffic: bytes) -> None:
        os.set_blocking(end, False)
        self._end, self._traffic, self._waiting = end, traffic * 2, bytearray()
        self.sent = hashlib.sha256()
        self.lost = self.most_waiting = 0

    def receive(self, offset: int, size: int) -> None:
        start = offset % (len(self._traffic) // 2)
        piece = self._traffic[start : start + size]
        self.sent.update(piece)
        self._waiting += piece
        with suppress(BlockingIOError):
            del self._waiting[: os.write(self._end, self._waiting)]
        self.lost += max(0, len(self._waiting) - BEYOND_THE_PTY)
        del self._waiting[BEYOND_THE_PTY:]
        self.most_waiting = max(self.most_waiting, len(self._waiting))


def loss(scale: float, folder: Path) -> bool:
    """`cat` reads a third port meanwhile. If it loses bytes too, the machine was too busy to tell."""
    total, (requests, replies, pairs) = int(60 * scale * BYTES_PER_SECOND), even_traffic()
    recording, rows = folder / "loss.pcapng", folder / "loss.rows"
    with ExitStack() as stack:
        host, reader, control = (stack.enter_context(pty()) for _ in range(3))
        stack.enter_context(sniffing("--host", host[1], "--reader", reader[1], "-w", recording, rows=rows))
        cat = stack.enter_context(subprocess.Popen(["cat", control[1]], stdout=subprocess.DEVNULL))
        stack.callback(cat.terminate)
        uarts = {"host": Uart(host[0], requests), "reader": Uart(reader[0], replies)}
        uarts["cat"] = Uart(control[0], replies)
        begun, offset = time.perf_counter(), 0
        while offset < total:
            # After a stall of its own, the sender catches up at no more than twice the rate.
            size = min(total, int((time.perf_counter() - begun) * BYTES_PER_SECOND), offset + 2000) - offset
            for uart in uarts.values():
                uart.receive(offset, size)
            offset += size
            time.sleep(0.001)
        took = time.perf_counter() - begun
        for _ in range(500):
            for uart in uarts.values():
                uart.receive(offset, 0)
            time.sleep(0.001)
        with rows.open("rb") as printed:
            shown = sum(1 for _ in printed)
    heard = {side: hashlib.sha256() for side in ("host", "reader")}
    for chunk in open_capture(recording).chunks:
        heard[chunk.direction].update(chunk.data)
    same = all(heard[side].digest() == uarts[side].sent.digest() for side in heard)
    print(f"loss    {total:,} bytes a port in {took:.0f} s, which is {total * 10 / took:,.0f} baud")
    for name, uart in uarts.items():
        print(
            f"loss    {name}: {uart.lost:,} bytes lost; at most {uart.most_waiting:,} waited beyond the pty"
        )
    print(f"loss    the recording {'equals' if same else 'differs from'} what was sent")
    print(f"loss    {shown:,} of about {2 * pairs * total // len(requests):,} rows were printed in that time")
    return same


def crossing(source: int, target: int, data: bytes) -> float:
    begun, left = time.perf_counter(), len(data)
    os.write(source, data)
    while left:
        if not select.select([target], [], [], 10)[0]:
            sys.exit("Bytes were not forwarded.")
        left -= len(os.read(target, left))
    return (time.perf_counter() - begun) * 1000


@contextmanager
def socat(link: Path, port: str) -> Iterator[None]:
    with subprocess.Popen(["socat", f"pty,rawer,link={link}", f"{port},rawer"]) as process:
        try:
            while not link.exists() and process.poll() is None:
                time.sleep(0.02)
            yield
        finally:
            process.terminate()


def delay(scale: float, folder: Path) -> bool:
    """Requests and replies cross a bare pty, socat and the bridge in turn, and so meet the same load."""
    noise, paths = random.Random(2), {}
    with ExitStack() as stack:
        for name in ("bare", "bridge", *(["socat"] if shutil.which("socat") else [])):
            reader, port = stack.enter_context(pty())
            link = Path(port) if name == "bare" else folder / name
            if name == "bridge":
                stack.enter_context(sniffing("--bridge", port, "--link", link, "-w", folder / "delay.pcapng"))
            elif name == "socat":
                stack.enter_context(socat(link, port))
            paths[name] = os.open(link, os.O_RDWR | os.O_NOCTTY), reader
            stack.callback(os.close, paths[name][0])
        times: dict[str, list[float]] = {name: [] for name in paths}
        for _ in range(max(100, int(10_000 * scale))):
            request, reply = exchange(noise)
            for name, (program, reader) in paths.items():
                times[name] += [crossing(program, reader, request), crossing(reader, program, reply)]
                time.sleep(0.0005)
    bare, added = statistics.median(times.pop("bare")), {}
    for name, taken in times.items():
        median, tail = added[name] = (
            statistics.median(taken) - bare,
            statistics.quantiles(taken, n=100)[98] - bare,
        )
        print(f"delay   {name} adds {median:.3f} ms at the median, {tail:.3f} ms at the 99th percentile")
    return added["bridge"][0] < 1 and added["bridge"][1] < 5


def idle(scale: float, folder: Path) -> bool:
    seconds, shares = max(2, 20 * scale), []
    with pty() as first, pty() as second:
        sources: dict[str, tuple[object, ...]] = {
            "two ports": ("--host", first[1], "--reader", second[1]),
            "bridge": ("--bridge", first[1], "--link", folder / "idle"),
        }
        for name, source in sources.items():
            with sniffing(*source, "-w", folder / f"{name}.pcapng") as process:
                time.sleep(0.5)
                before = cpu_seconds(process)
                time.sleep(seconds)
                shares.append((cpu_seconds(process) - before) / seconds)
            print(f"idle    {name}: {shares[-1]:.2%} of a core")
    return max(shares) < 0.01


def memory(scale: float, folder: Path) -> bool:
    steps, noise, rows, sizes = 10, random.Random(3), folder / "rows", []
    rounds = max(1, int(1_000_000 * scale) // steps // 1000)
    with pty() as (end, port), sniffing("--port", port, rows=rows) as process, rows.open("rb") as printed:
        for _ in range(steps):
            for _ in range(rounds):
                data, due = b"".join(b"".join(exchange(noise)) for _ in range(500)), 1000
                while data:
                    data = data[os.write(end, data) :]
                while due := due - printed.read().count(b"\n"):
                    time.sleep(0.005)
            sizes.append(resident_megabytes(process))
    series = " ".join(f"{size:.1f}" for size in sizes)
    print(f"memory  MB after each tenth of {steps * rounds * 1000:,} frames: {series}")
    return sizes[-1] - sizes[1] < 2


def main() -> None:
    parts = {part.__name__: part for part in (loss, delay, idle, memory)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--scale", type=float, default=1, help="1 is a minute of load and a million frames")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"unknown part: {', '.join(unknown)}")
    with tempfile.TemporaryDirectory() as folder:
        missed = [name for name in arguments.parts or parts if not parts[name](arguments.scale, Path(folder))]
    sys.exit(f"Missed: {', '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    main()
