"""Frames a second, as a ratio to tshark's Modbus dissector in C on as many frames."""

import statistics
import subprocess
import sys
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from benchmarks import traffic
from benchmarks.process import OURS, Run, measure
from benchmarks.tables import table
from dissectors import registry

NIGHT, TREES, ROWS = 400_000, 50_000, 100_000
ROUNDS = 3
MODBUS = ("-d", "rtacser.data,mbrtu", "-o", "mbrtu.crc_verification:TRUE")

Command = Sequence[object]


class Work(NamedTuple):
    frames: int
    in_c: Command
    # By protocol.
    ours: dict[str, Command]


def _works(folder: Path) -> dict[str, Work]:
    def in_c(frames: int) -> Command:
        recording = traffic.record(folder / f"modbus-{frames}.pcapng", traffic.modbus(), frames)
        return "tshark", "-r", recording, *MODBUS

    def recordings(make: traffic.Traffic, frames: int) -> dict[str, Path]:
        return {
            name: traffic.record(folder / f"{name}-{frames}.pcapng", make(name), frames, name)
            for name in registry.BUILT_IN
        }

    def ours(files: dict[str, Path], *arguments: str) -> dict[str, Command]:
        return {name: (*OURS, *arguments, file) for name, file in files.items()}

    nights, night_in_c = recordings(traffic.polling, NIGHT), in_c(NIGHT)
    trees, trees_in_c = recordings(traffic.varied, TREES), in_c(TREES)
    plugin = folder / "plugin.lua"
    plugin.write_bytes(subprocess.check_output([*OURS, "wireshark", "plugin"]))
    in_lua: dict[str, Command] = {}
    for name, file in trees.items():
        measure(*OURS, "export", file, "-o", export := folder / f"{name}-export.pcapng")
        in_lua[name] = "tshark", "-r", export, "-X", f"lua_script:{plugin}"
    return {
        f"Rows of a night's polling, {NIGHT:,} frames": Work(NIGHT, night_in_c, ours(nights, "decode")),
        "`report` on the same": Work(NIGHT, night_in_c, ours(nights, "report")),
        f"`-T json` on {TREES:,} frames with no reply repeated, against `-T ek`": Work(
            TREES, (*trees_in_c, "-T", "ek"), ours(trees, "decode", "-T", "json")
        ),
        "tshark with our plugin, on their export": Work(TREES, trees_in_c, in_lua),
        f"Rows of {ROWS:,} frames with no reply repeated": Work(
            ROWS, in_c(ROWS), ours(recordings(traffic.varied, ROWS), "decode")
        ),
    }


def main(folder: Path) -> None:
    ratios: dict[str, list[str]] = {}
    peaks: dict[str, list[str]] = {}
    for title, work in _works(folder).items():
        ours: defaultdict[str, list[Run]] = defaultdict(list)
        each_turn: defaultdict[str, list[float]] = defaultdict(list)
        in_c = [measure(*work.in_c)]
        # The machine's speed drifts, so each run is compared with those of tshark just before and after it.
        for name, command in [*work.ours.items()] * ROUNDS:
            ours[name].append(run := measure(*command))
            in_c.append(measure(*work.in_c))
            each_turn[name].append((in_c[-2].seconds + in_c[-1].seconds) / 2 / run.seconds)
        seconds = statistics.median(run.seconds for run in in_c)
        ratios[title] = [f"{statistics.median(each):.2f}" for each in each_turn.values()]
        ratios[title].append(f"{work.frames / seconds / 1000:.0f},000")
        print(f"Timed: {title}:", *ratios[title], file=sys.stderr)
        peaks[title] = [f"{max(run.megabytes for run in runs):.0f}" for runs in (*ours.values(), in_c)]
    table("Frames a second, over those of tshark", [*registry.BUILT_IN, "tshark's frames a second"], ratios)
    table("Peak memory in MB", [*registry.BUILT_IN, "tshark"], peaks)
