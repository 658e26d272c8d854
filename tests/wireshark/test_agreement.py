"""tshark with the plugin says of every record what `decode -T json` says."""

import json
from random import Random
from xml.etree import ElementTree

import pytest

from dissectors import registry
from dissectors.core.fields import tree_line
from dissectors.core.layout import declared, qualified
from sniffer.rendering.json_lines import json_lines
from tests.wireshark.traffic import (
    bundled,
    damaged,
    decoded,
    frames_in,
    mutated,
    transcripts_of,
    write_export,
)

every_protocol = pytest.mark.parametrize("protocol", registry.BUILT_IN)

# Wireshark cuts a line of the tree at 240 bytes.
COMPARED_TEXT = 70
LINKS = (".request_in", ".response_in", ".response_time")
SINGLE_VALUED = ("direction", "kind", "protocol", "command", "status", "checksum", "summary")


def is_tables_field(name):
    return not (name.startswith(("frame.", "finding", "tag.uid", "rfid.data")) or name.endswith(LINKS))


def without_tracked(record):
    """The record's fields, less those that a vendor's tracker has put after the checksum."""
    if not (record["protocol"] and record["checksum"]):
        truncated = any(finding["code"] == "truncated" for finding in record["findings"])
        end = len(record["fields"]) if truncated else 0
    else:
        end = [field["name"] for field in record["fields"]].index(f"{record['protocol']}.checksum") + 1
    if tracked := record["fields"][end:]:
        layouts = registry.load(record["protocol"]).tracker_layouts
        names = {spec.name for layout in layouts for spec in declared(layout)}
        allowed = {
            qualified(record["protocol"], name) for name in (*names, "extra", "incomplete", "undecoded")
        }
        assert {field["name"] for field in tracked} <= allowed
    return record["fields"][:end]


def shown_value(element, like):
    shown = element.get("show")
    if like is None:
        return shown or None
    if isinstance(like, int):
        return {"True": 1, "False": 0}[shown] if shown.isalpha() else int(shown, 0)
    return shown


def compare_fields(element, fields, objects, start, where):
    shown = [each for each in element if is_tables_field(each.get("name"))]
    assert [each.get("name").removeprefix("rfid.") for each in shown] == [f["name"] for f in fields], where
    for each, field, source in zip(shown, fields, objects, strict=False):
        here = f"{field['name']} in {where}"
        assert (int(each.get("pos")) - start, int(each.get("size"))) == (field["offset"], field["length"]), (
            here
        )
        value = shown_value(each, field["value"])
        if isinstance(source.value, bytes):
            assert value.replace(":", "").upper() == field["value"], here
        elif not isinstance(source.value, str) or source.value.isprintable():
            assert value == field["value"], here
        line = tree_line(source)[1:-1] if source.generated else tree_line(source)
        assert each.get("showname")[:COMPARED_TEXT] == line[:COMPARED_TEXT], here
        compare_fields(each, field["children"], source.children, start, where)


def compare(packet, frame, first_number):
    record = json.loads(json_lines([frame]))
    where = f"{record['protocol']} {record['direction']} {record['raw']}: {record['summary']}"
    assert not [
        each for each in packet.iter() if each.get("name", "").startswith(("_ws.lua.e", "_ws.mal"))
    ], where
    layer = packet.findall("proto")[-1]
    assert layer.get("name") == (record["protocol"] or "rfid"), where

    def values(name):
        return [each.get("show") for each in layer.iter("field") if each.get("name") == name]

    compare_fields(layer, without_tracked(record), frame.fields(), int(layer.get("pos")), where)
    for key in SINGLE_VALUED if frame.message else ("direction", "summary"):
        assert values(f"frame.{key}") == ([record[key]] if record[key] else []), where
    assert [uid.replace(":", "").upper() for uid in values("tag.uid")] == record["uids"], where
    findings = zip(values("finding"), values("finding.severity"), values("finding.message"), strict=True)
    assert sorted(findings) == sorted(tuple(each.values()) for each in record["findings"]), where
    request = [str(first_number + record["request"])] if record["request"] else []
    assert values(f"{record['protocol']}.request_in") == request, where
    latency = [float(each) for each in values(f"{record['protocol']}.response_time")]
    assert latency == ([] if frame.latency is None else [pytest.approx(frame.latency, abs=2e-6)]), where


@pytest.fixture
def assert_agreement(tshark, tmp_path):
    def check(conversations):
        path = write_export(tmp_path / "export.pcapng", *conversations)
        layers = " ".join([*registry.BUILT_IN, "rfid", "_ws.lua", "_ws.malformed"])
        output = tshark(
            "-r", path, "-T", "pdml", "-J", layers, "-o", "protocols.display_hidden_proto_items:TRUE"
        )
        packets, done = ElementTree.fromstring(output).findall("packet"), 0
        assert len(packets) == sum(map(len, conversations)) > 0
        for frames in conversations:
            for frame in frames:
                compare(packets[done + frame.number - 1], frame, done)
            done += len(frames)

    return check


@every_protocol
def test_every_transcript_and_the_bundled_capture(assert_agreement, protocol):
    assert_agreement([bundled(protocol), *(decoded(protocol, lines) for lines in transcripts_of(protocol))])


def test_outside_traffic(assert_agreement, shared):
    assert_agreement([frames_in(path) for path in sorted((shared / "traffic").glob("*.hex"))])


@every_protocol
def test_frames_that_break_their_layout_or_are_damaged(assert_agreement, protocol):
    chance, transcripts = Random(protocol), transcripts_of(protocol)
    changed = [mutated(protocol, lines, chance) for lines in transcripts]
    changed += [damaged(lines, chance) for lines in transcripts[::3]]
    assert_agreement([decoded(protocol, list(lines)) for lines in changed])
