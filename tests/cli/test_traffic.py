"""Outside traffic, against what its comments say."""

import pytest

import sniffer
from tests.conversations import cli, cli_records

PROTOCOLS = {
    "feig-cpr74": "feig",
    "feig-library": "feig",
    "feig-relatives": "feig",
    "feig-rs232": "feig",
    "pepper-async": "pepper",
    "pepper-vendor-client": "pepper",
    "rd220-manual": "rd220",
    "rr3036-client": "rr3036",
    "rr3036-sibling": "rr3036",
    "uhf-cousin": None,
}
FAULTS = {
    "feig-cpr74": {6: "truncated"},
    "feig-library": {5: "bad-length"},
    "feig-rs232": {18: "reader-error", 20: "reader-error"},
    "pepper-vendor-client": dict.fromkeys([10, 12, 21, 27, 31], "bad-length"),
    "rr3036-sibling": {1: "unknown-command"},
    "uhf-cousin": dict.fromkeys(range(1, 6), "unknown-command"),
}


@pytest.fixture
def read(shared):
    return lambda name: list(sniffer.read(shared / "traffic" / f"{name}.hex"))


def texts(record):
    def walk(fields):
        return [text for each in fields for text in (f"{each.label}: {each.text}", *walk(each.children))]

    return "\n".join(walk(record.fields))


@pytest.mark.parametrize("name", PROTOCOLS)
def test_each_line_is_one_frame_of_the_right_protocol(shared, read, name):
    lines = [line.partition("#")[0] for line in (shared / "traffic" / f"{name}.hex").read_text().splitlines()]
    expected = [("host" if line[0] == ">" else "reader", bytes.fromhex(line[1:])) for line in lines if line]
    records = read(name)
    assert [(record.direction, record.raw) for record in records] == expected
    assert {record.protocol for record in records} == {PROTOCOLS[name]}
    faults = {each.number: f.code for each in records for f in each.findings if f.severity != "note"}
    assert faults == FAULTS.get(name, {})


@pytest.mark.parametrize("name", sorted(set(PROTOCOLS) - {"uhf-cousin"}))
def test_directions_are_inferred_from_a_binary_dump(read, name, tmp_path):
    records = read(name)
    (tmp_path / "dump").write_bytes(b"".join(record.raw for record in records))
    inferred = list(sniffer.read(tmp_path / "dump"))
    assert [(each.raw, each.kind, each.command) for each in inferred] == [
        (each.raw, each.kind, each.command) for each in records
    ]


@pytest.mark.parametrize("name", PROTOCOLS)
@pytest.mark.parametrize("suffix", ["pcapng", "pcap", "hex"])
def test_an_export_reads_back_to_the_same_records(shared, read, name, suffix, tmp_path):
    from sniffer.cli.app import run

    assert (
        run(["export", str(shared / "traffic" / f"{name}.hex"), "-o", str(tmp_path / f"out.{suffix}")]) == 0
    )
    assert list(sniffer.read(tmp_path / f"out.{suffix}")) == read(name)


def test_feig_on_rs232(read):
    records = read("feig-rs232")
    assert records[15].summary.startswith("Inventory: 1 tag, E01680FF08005024 (EM Microelectronic")
    assert (records[15].uids, records[15].request) == (["E01680FF08005024"], 15)
    assert all(word in texts(records[0]) for word in ("38400", "even", "5 ms", "400 ms", "EEPROM"))
    assert [records[n].status for n in (13, 17, 19)] == [
        "No Transponder",
        "RF Communication Error",
        "Length Error",
    ]
    assert [records[n].command for n in (8, 10)] == ["CPU Reset", "Baud Rate Detection"]


def test_feig_with_a_calypso_card(read):
    records = read("feig-cpr74")
    assert records[1].uids == records[2].uids == ["53511071"]
    assert "128" in texts(records[1])
    assert "READ RECORD" in records[6].summary
    assert (records[7].request, "9000" in records[7].summary.replace(" ", "")) == (7, True)


def test_feig_relatives(read):
    assert [record.kind for record in read("feig-relatives")] == ["request", "response", "event"]
    assert read("feig-library")[1].uids == ["E004010809B9CB12"]


def test_pepper_report(read):
    (record,) = read("pepper-async")
    assert (record.kind, record.uids) == ("event", ["54D4F82A"])


def test_rd220_inventories(read):
    first, second, third = read("rd220-manual")
    assert first.uids == ["E00401000C22E120", "E00401000C239669"]
    assert (len(second.uids), len(third.uids)) == (3, 1)
    assert "ollision" in third.summary


def test_rr3036_sibling(read):
    unknown, _, write, reply = read("rr3036-sibling")
    assert (unknown.command, write.command, reply.status) == (None, "Write Single Block", "Success")
    assert write.uids == ["E0040150D446C728"]


def test_a_uhf_reader_is_not_passed_off_as_an_rr3036(shared):
    path = shared / "traffic" / "uhf-cousin.hex"
    assert "framing fits but its commands do not" in cli("decode", path).stderr
    assert all(not record["fields"] and record["checksum"] == "ok" for record in cli_records(path))
