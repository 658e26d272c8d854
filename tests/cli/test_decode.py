import csv
import io
import os
import subprocess
import sys

import pytest

from sniffer.formats.hexlog import hex_line
from tests.conversations import chunks_of, cli, cli_records

LOG = """
1.000 > 07 FF B0 01 00 1C 56
1.012 < 11 00 B0 00 01 03 00 E0 16 80 FF 08 00 50 24 80 75
"""
KEYS = "number time direction protocol kind raw checksum command status request summary uids findings fields"


def test_rows_are_aligned_and_say_what_happened():
    request, reply = cli("decode", "-", input=LOG).stdout.splitlines()
    assert request.index("Inventory") == reply.index("Inventory")
    assert "12.0 ms" in reply
    assert "Inventory: 1 tag, E01680FF08005024 (EM Microelectronic" in reply


def test_json_has_the_documented_keys():
    _, reply = cli_records("-", input=LOG)
    assert list(reply) == KEYS.split()
    assert set(reply["fields"][0]) == {
        "name",
        "label",
        "offset",
        "length",
        "mask",
        "value",
        "text",
        "children",
    }
    assert (reply["time"], reply["request"], reply["checksum"]) == (1.012, 1, "ok")


def test_tree_and_hex_dump():
    output = cli("decode", "--hex", "07 FF B0 01 00 1C 57", "-V", "-x").stdout
    assert "CRC: 1C 57 (wrong, expected 1C 56)" in output
    assert "0... .... = " in output
    assert "0000  07 FF B0 01 00 1C 57" in output


def test_columns():
    assert (
        cli("decode", "-", "-e", "frame.number", "-e", "tag.uid", input=LOG).stdout
        == "1\t\n2\tE01680FF08005024\n"
    )
    rows = list(csv.DictReader(io.StringIO(cli("decode", "-", "-T", "csv", input=LOG).stdout)))
    assert [(row["kind"], row["uids"]) for row in rows] == [("request", ""), ("response", "E01680FF08005024")]


@pytest.mark.parametrize("text", ["=cmd()", "+1+1", "-1+1", "@SUM(A1)", " =cmd()"])
def test_captured_text_is_no_formula_in_csv(text):
    chunks = chunks_of("pepper", f"0 > 0B \n 0.1 < 00 0B {text.encode().hex()}")
    log = "".join(hex_line(*chunk[:3]) for chunk in chunks)
    table = cli("decode", "-", "-T", "csv", "-e", "pepper.firmware_version", input=log).stdout
    assert list(csv.reader(io.StringIO(table)))[-1] == ["'" + text]


def test_a_filter_does_not_renumber():
    assert [each["number"] for each in cli_records("-", "-Y", "frame.direction == reader", input=LOG)] == [2]


def test_one_binary_file_per_direction(tmp_path):
    (tmp_path / "host").write_bytes(bytes.fromhex("07 FF B0 01 00 1C 56") * 3)
    (tmp_path / "reader").write_bytes(bytes.fromhex("06 00 B0 01 5C 63") * 3)
    records = cli_records("--host", tmp_path / "host", "--reader", tmp_path / "reader")
    assert [(each["request"], each["findings"]) for each in records[1::2]] == [(1, []), (3, []), (5, [])]


def test_a_framing_that_was_worked_out_replaces_the_advice_on_the_baud_rate():
    result = cli("decode", "captures/broken/unknown-reader.hex")
    assert "--framing" in result.stderr and "baud rate" not in result.stderr


def test_when_nothing_frames_the_bytes_and_advice_are_shown():
    result = cli("decode", "--hex", "FE FE 80 78 1E 98")
    assert (result.returncode, "FE FE 80 78 1E 98" in result.stdout) == (0, True)
    assert all(word in result.stderr for word in ("baud rate", "parity", "-p"))


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["missing.hex"], 1, "missing.hex"),
        (["-"], 1, "empty"),
        (["-p", "fieg", "--hex", "00"], 2, "Choose from: feig"),
        (["--hex", "00", "-Y", "feig.stats"], 2, "feig.status"),
        (["--hex", "00", "other.hex"], 2, "one input"),
        (["--nope"], 2, "--nope"),
        (["--hex", "00", "-T", "xml"], 2, "xml"),
    ],
)
def test_errors_are_short_and_name_the_cause(arguments, status, cause):
    result = cli("decode", *arguments)
    assert (result.returncode, result.stdout) == (status, "")
    assert cause in result.stderr
    assert len(result.stderr.splitlines()) <= 2


def test_a_closed_pipe_ends_the_program_quietly(tmp_path):
    (tmp_path / "long.hex").write_text(LOG * 5000)
    command = [sys.executable, "-m", "sniffer", "decode", tmp_path / "long.hex"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.skipif(os.name != "posix", reason="needs a pty")
@pytest.mark.parametrize(("no_color", "coloured"), [("", True), ("1", False)])
def test_rows_are_coloured_on_a_terminal(no_color, coloured):
    ours, theirs = os.openpty()
    command = [sys.executable, "-m", "sniffer", "decode", "--hex", "05 FF 63 D3 AE"]
    subprocess.run(
        command, stdout=theirs, env={**os.environ, "TERM": "xterm", "NO_COLOR": no_color}, check=True
    )
    output = os.read(ours, 4096)
    os.close(ours), os.close(theirs)
    assert (b"CPU Reset" in output, b"\x1b[" in output) == (True, coloured)


def modules_loaded_for(pasted):
    script = (
        "import sys; from sniffer.cli.app import run\n"
        f"run(['decode', '--hex', '{pasted}']); print(*sys.modules)"
    )
    return set(subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.split())


def test_a_wrong_checksum_loads_no_other_protocol_and_no_cards():
    modules = modules_loaded_for("F5 04 00 FB FF 03 00 5C 49")
    assert {"dissectors.pepper.protocol", "sniffer.diagnosis.byte_faults.examination"} <= modules
    assert not modules & {"dissectors.feig.protocol", "dissectors.pn532.protocol", "importlib.metadata"}
    assert "sniffer.cards.tag" not in modules


def test_decoding_loads_no_heavy_library():
    modules = modules_loaded_for("05 FF 63 D3 AE")
    assert "dissectors.feig.protocol" in modules
    assert not modules & {"scapy", "textual", "lark", "rich", "serial", "ndef", "dissectors.pepper.protocol"}
    assert not modules & {
        "importlib.metadata",
        "sniffer.cli.second_core",
        "sniffer.diagnosis.byte_faults.examination",
        "sniffer.diagnosis.handshake.turns",
        "sniffer.formats.pasted.dialect",
        "sniffer.formats.pcap",
    }


def test_protocols_lists_each_command_with_its_section():
    assert "Pepper" in cli("protocols").stdout
    assert any(
        line.split()[-1] == "5.1.3"
        for line in cli("protocols", "feig").stdout.splitlines()
        if "B0 23" in line
    )
