"""How much slower a line is read that has no directions, or only one side."""

import statistics
from itertools import islice
from pathlib import Path

from benchmarks import traffic
from benchmarks.process import OURS, measure
from benchmarks.tables import table

FRAMES, ROUNDS = 100_000, 3
PROTOCOL = "feig"
TRAFFIC = {"A night's polling": traffic.polling, "No reply repeated": traffic.varied}
# The first frame to take, and the step to the next.
SIDES = {"Both sides": (0, 1), "The host alone": (0, 2), "The reader alone": (1, 2)}


def main(folder: Path) -> None:
    rows = {}
    for title, make in TRAFFIC.items():
        files = [traffic.record(folder / "usual", make(PROTOCOL), FRAMES)]
        for name, (first, step) in SIDES.items():
            files.append(folder / name)
            files[-1].write_bytes(b"".join(islice(make(PROTOCOL), first, FRAMES * step, step)))
        rounds = [[measure(*OURS, "decode", file).cpu_seconds for file in files] for _ in range(ROUNDS)]
        usual, *others = map(statistics.median, zip(*rounds, strict=True))
        rows[title] = [f"{each / usual:.1f}x" for each in others]
    table(
        f"CPU time for {FRAMES:,} frames as raw bytes, over that for a recording, {PROTOCOL}",
        list(SIDES),
        rows,
    )
