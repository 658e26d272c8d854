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
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from dissectors import registry
from sniffer.formats.opening import open_capture

# Ten times 921,600 baud, at ten bits to the byte.
BYTES_PER_SECOND = 921_600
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


def loss(scale: float, folder: Path) -> bool:
    """Like a UART, the sender never waits: what the pty has no room for is lost."""
    seconds, noise = 60 * scale, random.Random(1)
    requests = (wrap(bytes([0x21, 4, 3, 0x0A, 0]) + noise.randbytes(48)) for _ in range(20_000))
    replies = (exchange(noise, 3)[1] for _ in range(20_000))
    traffic = {"host": b"".join(requests), "reader": b"".join(replies)}
    sent, heard = ({side: hashlib.sha256() for side in traffic} for _ in range(2))
    offered, overrun, total = Counter[str](), 0, int(seconds * BYTES_PER_SECOND)
    recording, rows = folder / "loss.pcapng", folder / "loss.rows"
    with (
        pty() as host,
        pty() as reader,
        sniffing("--host", host[1], "--reader", reader[1], "-w", recording, rows=rows),
    ):
        ends = {"host": host[0], "reader": reader[0]}
        for end in ends.values():
            os.set_blocking(end, False)
        begun = time.perf_counter()
        while min(offered[side] for side in ends) < total:
            due = min(total, int((time.perf_counter() - begun) * BYTES_PER_SECOND))
            for side, end in ends.items():
                # After a stall of its own, the sender catches up at no more than twice the rate.
                start, size = offered[side] % len(traffic[side]), min(due - offered[side], 2000)
                piece, taken = traffic[side][start : start + size], 0
                with suppress(BlockingIOError):
                    taken = os.write(end, piece)
                sent[side].update(piece)
                offered[side] += len(piece)
                overrun += len(piece) - taken
            time.sleep(0.001)
        took = time.perf_counter() - begun
        time.sleep(0.5)
        with rows.open("rb") as printed:
            shown = sum(1 for _ in printed)
    frames = sum(total * 20_000 // len(data) for data in traffic.values())
    for chunk in open_capture(recording).chunks:
        heard[chunk.direction].update(chunk.data)
    same = all(sent[side].digest() == heard[side].digest() for side in traffic)
    print(
        f"loss    2 ports at {total * 10 / took:,.0f} baud for {took:.0f} s:"
        f" {overrun:,} of {2 * total:,} bytes lost,"
        f" the recording {'equals' if same else 'differs from'} what was sent,"
        f" {shown:,} of about {frames:,} rows were printed by then"
    )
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
