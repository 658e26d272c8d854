import os
import subprocess
from pathlib import Path

import pytest

import captures
import sniffer
from dissectors import registry
from sniffer.cli.app import run
from tests.conversations import cli


def bundled(name):
    return str(Path(captures.__file__).with_name(f"{name}.hex"))


@pytest.mark.parametrize("name", registry.BUILT_IN)
@pytest.mark.parametrize("suffix", ["pcapng", "pcap", "hex"])
def test_damage_and_findings_read_back_the_same(name, suffix, tmp_path):
    assert run(["export", bundled(name), "-o", str(tmp_path / f"out.{suffix}")]) == 0
    assert list(sniffer.read(tmp_path / f"out.{suffix}")) == list(sniffer.read(bundled(name)))


def test_tshark_shows_directions_and_comments(shared, program, tmp_path):
    run(["export", str(shared / "traffic" / "feig-rs232.hex"), "-o", str(tmp_path / "out.pcapng")])
    fields = ["-e", "frame.packet_flags_direction", "-e", "frame.comment"]
    command = [program("tshark"), "-r", tmp_path / "out.pcapng", "-T", "fields", *fields]
    rows = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    assert [int(row.split()[0], 16) for row in rows] == [2, 1] * 10
    assert "1 tag, E01680FF08005024" in rows[15]


def test_a_filtered_export_keeps_the_requests_of_its_replies(tmp_path):
    run(["export", bundled("rr3036"), "-Y", "frame.kind == response", "-o", str(tmp_path / "out.pcapng")])
    replies = [
        [(each.raw, each.summary) for each in sniffer.read(path) if each.kind == "response"]
        for path in (bundled("rr3036"), tmp_path / "out.pcapng")
    ]
    assert replies[0] == replies[1]


@pytest.mark.parametrize("name", ["out.pcapng", "out.hex"])
def test_filtering_out_replies_does_not_invent_lost_ones(name, tmp_path):
    run(["export", bundled("feig"), "-Y", "frame.kind == request", "-o", str(tmp_path / name)])
    lost = [
        [each.time for each in sniffer.read(path) if any(f.code == "no-response" for f in each.findings)]
        for path in (bundled("feig"), tmp_path / name)
    ]
    assert lost[0] == lost[1] != []


def test_junk_in_a_replys_place_stays_with_its_request(tmp_path):
    poll, no_tag = "07 FF B0 01 00 1C 56", "06 00 B0 01 5C 63"
    (tmp_path / "in.hex").write_text(f"1.0 > {poll}\n1.1 < FF FE FD FC\n2.0 > {poll}\n2.1 < {no_tag}\n")
    run(["export", str(tmp_path / "in.hex"), "-Y", "frame.kind == request", "-o", str(tmp_path / "out.pcap")])
    records = list(sniffer.read(tmp_path / "out.pcap"))
    assert [each.kind for each in records] == ["request", "junk", "request"]
    assert "no-response" not in [finding.code for each in records for finding in each.findings]


def test_an_inferred_direction_stays_one_in_a_hex_log(tmp_path):
    (tmp_path / "wire").write_bytes(bytes.fromhex("07 FF B0 01 00 1C 56 06 00 B0 01 5C 63") * 3)
    run(["export", str(tmp_path / "wire"), "-o", str(tmp_path / "out.hex")])
    records = list(sniffer.read(tmp_path / "out.hex"))
    assert [(each.direction, each.direction_inferred) for each in records[:2]] == [
        ("host", True),
        ("reader", True),
    ]
    assert records == list(sniffer.read(tmp_path / "wire"))


def test_nothing_is_overwritten_without_force(tmp_path):
    target = tmp_path / "out.hex"
    target.write_text("> 05 FF 63 D3 AE\n")
    result = cli("export", bundled("feig"), "-o", target)
    assert (result.returncode, "--force" in result.stderr, target.read_text()) == (
        1,
        True,
        "> 05 FF 63 D3 AE\n",
    )
    assert cli("export", target, "-o", target, "--force").returncode == 0
    assert "CPU Reset" in target.read_text()
    assert os.name != "posix" or target.stat().st_mode & 0o777 == 0o600
    assert [each.name for each in tmp_path.iterdir()] == ["out.hex"]
