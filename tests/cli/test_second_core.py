"""Field trees from child processes: the same text, and no child left behind."""

import os
import signal
import subprocess
import sys
from itertools import islice

import pytest

from benchmarks import traffic
from sniffer.analyzer import Analyzer
from sniffer.capture import Chunk
from sniffer.cli import second_core
from sniffer.errors import SnifferError
from sniffer.outputs.json_lines import json_lines
from sniffer.outputs.rows import Rows

pytestmark = [
    pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork"),
    # The test runner has threads of its own.
    pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning"),
]


@pytest.fixture
def batches(monkeypatch):
    monkeypatch.setattr(second_core, "LOT_FRAMES", 40)
    sent = islice(traffic.with_senders(traffic.varied("feig"), "feig"), 210)
    chunks = [Chunk(number / 100, *each) for number, each in enumerate(sent)]
    frames = [frame for batch in Analyzer("feig").batches(chunks) for frame in batch]
    return [frames[start : start + 20] for start in range(0, len(frames), 20)]


def plainly(batches, render=json_lines):
    return "".join(map(render, batches))


def with_pid(frames):
    return f"{os.getpid()}\n"


def test_json_and_trees_come_out_as_from_one_process(batches):
    def trees():
        return Rows(colour=True, heading=True, tree=True, dump=True)

    assert "".join(second_core.rendered(batches, json_lines)) == plainly(batches)
    assert "".join(second_core.rendered(batches, trees())) == plainly(batches, trees())
    assert len(set(second_core.rendered(batches, with_pid))) > 3


def test_what_a_child_fails_at_is_rendered_here(batches):
    parent = os.getpid()

    def killed_in_child(frames):
        if os.getpid() != parent and frames[0].number == 81:
            os.kill(os.getpid(), signal.SIGKILL)
        return json_lines(frames)

    assert "".join(second_core.rendered(batches, killed_in_child)) == plainly(batches)


def test_a_system_that_refuses_to_fork_loses_nothing(batches, monkeypatch):
    fork, refusals = os.fork, iter([False, True, False, True, True])

    def sometimes():
        if next(refusals):
            raise BlockingIOError
        return fork()

    monkeypatch.setattr(os, "fork", sometimes)
    assert "".join(second_core.rendered(batches, json_lines)) == plainly(batches)


def test_windows_has_no_second_core(monkeypatch):
    monkeypatch.delattr(os, "fork")
    assert not second_core.is_available()


def test_frames_before_an_unreadable_part_come_out(batches):
    def breaking():
        yield from batches
        raise SnifferError("damaged")

    texts = []
    with pytest.raises(SnifferError):
        texts.extend(second_core.rendered(breaking(), json_lines))
    assert "".join(texts) == plainly(batches)


@pytest.mark.parametrize(("ending", "status"), [("closed pipe", 0), ("Ctrl-C", 130)])
def test_an_early_end_is_quiet_and_leaves_no_process(tmp_path, ending, status):
    recording = traffic.record(tmp_path / "night.pcapng", traffic.polling("feig"), 12_000)
    command = [sys.executable, "-m", "sniffer", "decode", recording, "-V"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}

    def own_terminal():
        os.setsid()
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(command, preexec_fn=own_terminal, **pipes) as process:
        # Ten lines a frame or so, which is past the first lots.
        assert len(list(islice(process.stdout, 50_000))) == 50_000
        if ending == "Ctrl-C":
            os.killpg(process.pid, signal.SIGINT)
            process.stdout.read()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", status)
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)
