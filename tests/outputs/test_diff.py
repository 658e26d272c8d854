"""Pairs as they come from the bench. The scripts are synthetic."""

import json

import pytest

from dissectors import registry
from sniffer.cli.app import run
from sniffer.outputs.diff import packed_queue
from tests.conversations import chunks_of

ARROWS = {"host": ">", "reader": "<"}
ICODE, OTHER_ICODE = "E0 04 01 50 3A 7C 19 D2", "E0 04 01 50 11 22 33 44"
START = "> FF 65\n< 00 65 00 01 01 82 00 72 0D 38\n> FF 6A 01\n< 00 6A 00\n"
IDLE = "> FF B0 01 00\n< 00 B0 01\n"
RESET = "> FF 69\n< 00 69 00\n"
CLASSIC = "> FF B0 01 00\n< 00 B0 00 01 04 08 00 00 00 00 5B 21 9E C4\n"
SELECT = "> FF B0 25 01 00 00 00 00 5B 21 9E C4\n< 00 B0 00\n"
OPEN = "> FF B2 B0 0A 04 00 A0 A1 A2 A3 A4 A5\n< 00 B2 00\n"
READ = "> FF B0 23 02 04 01\n< 00 B0 00 01 10 00" + " 37" * 16 + "\n"
HALT = "> FF B0 C0 02\n< 00 B0 00\n"
BADGE = CLASSIC + SELECT + OPEN + READ + HALT
WRITE = "> FF B0 24 02 04 01 04 01 02 03 04\n< 00 B0 00\n"


def visit(uid, data="01 02 03 04"):
    reads = "".join(f"> FF B0 23 01 {uid} 0{block} 01\n< 00 B0 00 01 04 00 {data}\n" for block in range(6))
    return f"> FF B0 01 00\n< 00 B0 00 01 03 00 {uid}\n{reads}"


def clock(chunk):
    return "" if chunk.time is None else f"{chunk.time:.3f}"


def timed(script, step=0.01):
    return "".join(f"{at * step:.3f} {line}\n" for at, line in enumerate(script.splitlines()))


@pytest.fixture
def diff(tmp_path, capsys):
    def compared(first, second, *options, protocol="feig", spoil=lambda chunk: chunk.data):
        for name, script, change in (("a", first, lambda chunk: chunk.data), ("b", second, spoil)):
            lines = [
                f"{clock(each)} {ARROWS[each.direction]} {change(each).hex(' ')}"
                for each in chunks_of(protocol, script)
            ]
            (tmp_path / f"{name}.hex").write_text("\n".join(lines))
        status = run(["diff", str(tmp_path / "a.hex"), str(tmp_path / "b.hex"), *options])
        return status, capsys.readouterr().out

    return compared


@pytest.fixture
def found(diff):
    def differences(*scripts, **options):
        status, out = diff(*scripts, "-T", "json", **options)
        listed = json.loads(out)["differences"]
        assert status == bool(listed)
        return listed

    return differences


def numbers(differences):
    return [(each["first"], each["second"]) for each in differences]


@pytest.mark.parametrize("cycle", [IDLE, RESET + IDLE, IDLE + RESET, RESET + IDLE + IDLE + START])
@pytest.mark.parametrize(("few", "many"), [(0, 2), (0, 40), (1, 2), (2, 41)])
def test_any_amount_of_idle_polling_is_alike(found, cycle, few, many):
    opening = cycle[: cycle.index(IDLE)]
    short, long = (START + cycle * rounds + opening + BADGE + cycle * (rounds + 1) for rounds in (few, many))
    assert found(short, long) == found(long, short) == []


def test_captures_that_begin_and_end_amid_a_round_of_polling_are_alike(found):
    cycle = RESET + IDLE
    assert (
        found(cycle * 5 + RESET + BADGE + cycle * 3, IDLE + cycle * 9 + RESET + BADGE + cycle * 7 + RESET)
        == []
    )


def test_a_loop_that_reads_a_tag_is_polling_but_a_flaw_in_one_round_shows(found):
    assert found(BADGE * 30, BADGE * 3) == []
    (dropped,) = found(BADGE * 30, BADGE * 9 + BADGE.replace(HALT, "") + BADGE * 9)
    assert (dropped["second"], dropped["summary"]) == (None, "Only the first sends Halt")
    (changed,) = found(BADGE * 30, BADGE * 9 + BADGE.replace("0A 04 00", "0A 04 01") + BADGE * 9)
    assert (changed["second"], changed["fields"]) == (
        95,
        [{"name": "feig.key_type", "first": 0, "second": 1}],
    )


def test_a_step_that_one_host_never_has_in_its_polling_is_missing(found):
    assert [each["summary"] for each in found(START + (RESET + IDLE) * 9, START + IDLE * 9)] == [
        "Only the first sends RF Reset"
    ]


def test_a_write_more_is_no_polling(found):
    assert numbers(found(START + WRITE * 4, START + WRITE * 5)) == [(None, 13)]


def test_the_text_leads_with_the_hosts_and_then_shows_what_followed(diff):
    refused = OPEN.replace("04 00 A0", "04 01 A0").replace("B2 00", "B2 08")
    status, out = diff(START + BADGE, START + IDLE * 3 + CLASSIC + SELECT + refused + HALT)
    lead, _, followed = out.partition("What followed")
    assert status == 1
    assert "The hosts first differ here:\n  Authent Mifare classic: key B, where the first has key A." in lead
    assert "Authent Error" in followed
    assert "Only the first sends Read Multiple Blocks" in followed


@pytest.mark.parametrize("options", [(), ("--all",), ("-T", "json")])
def test_secrets_are_compared_but_not_shown(diff, options):
    trailer = "> FF B0 24 02 07 01 10 {0} 69 80 07 FF {0}\n< 00 B0 00\n"
    first, second = (
        CLASSIC + SELECT + OPEN.replace("A0 A1 A2 A3 A4 A5", key) + trailer.format(key)
        for key in ("DA DB DC DD DE DF", "EA EB EC ED EE EF")
    )
    status, out = diff(first, second, *options)
    assert (status, out.count("(not shown)") >= 2) == (1, True)
    assert not [each for each in ("dadb", "dbda", "eaeb", "ebea") if each in out.lower().replace(" ", "")]


def test_another_tag_is_said_once(found):
    (only,) = found(START + visit(ICODE), START + visit(OTHER_ICODE, "05 06 07 08"))
    assert (only["first"], only["kind"], only["fields"][0]["second"]) == (6, "tag", "E004015011223344")


def test_a_uid_that_the_host_turns_round_is_no_other_tag(found):
    (only,) = found(BADGE, BADGE.replace("01 00 00 00 00 5B 21 9E C4", "01 00 00 00 00 C4 9E 21 5B"))
    assert only["summary"] == "Select: UID 5B219EC4, which is the first's back to front"


def test_a_host_that_keeps_to_the_other_tags_uid_differs(found):
    second = visit(ICODE).replace(f"03 00 {ICODE}", f"03 00 {OTHER_ICODE}")
    tag, host, *_ = found(visit(ICODE), second)
    assert (tag["kind"], host["kind"], host["second"]) == ("tag", "host", 3)


def test_a_tag_that_is_never_found_is_the_readers_doing(diff):
    out = diff(START + IDLE * 3 + BADGE, START + IDLE * 50)[1]
    assert 'the second gets "No Transponder"' in out
    assert "reaction" in out


def test_a_length_that_follows_from_the_data_is_no_difference(found):
    script = "> D4 40 01 00 A4 04 00 {}\n< D5 41 00 90 00\n"
    (only,) = found(script.format("02 01 02"), script.format("03 01 02 03"), protocol="pn532")
    assert [each["name"] for each in only["fields"]] == ["iso7816.apdu.data"]


def test_another_frame_form_and_a_log_without_times_are_alike(found):
    framing = registry.framing_of("feig")

    def advanced(chunk):
        return framing.envelopes[1].wrap(framing.form_of(chunk.data).body_of(chunk.data, False))

    assert found(timed(START + BADGE), START + BADGE, spoil=advanced) == []


def test_a_firmware_with_a_wrong_checksum_leads_with_that(found):
    unanswered = "".join(line * 3 for line in START.splitlines(keepends=True) if line[0] == ">")
    first, *_ = found(START + BADGE, unanswered, spoil=lambda chunk: chunk.data[:-2] + chunk.data[:-3:-1])
    assert (first["first"], first["second"]) == (1, 1)
    assert "the second's request has a wrong checksum" in first["summary"]


def test_a_retry_after_a_lost_reply_is_no_difference_between_the_hosts(found):
    (only,) = found(BADGE, BADGE.replace(READ, "> FF B0 23 02 04 01\n" + READ))
    assert (only["kind"], only["second"]) == ("outcome", 7)


def test_a_capture_that_begins_later_does_not_hide_the_fault(diff):
    out = diff(START + visit(ICODE) + BADGE, BADGE.replace(SELECT, ""))[1]
    assert "its capture began later" in out
    assert "After that, the hosts first differ here:\n  Only the first sends Select" in out


def test_large_differences_in_timing_are_shown_but_are_alike(diff):
    slow = timed(BADGE).replace("0.070 <", "0.570 <").replace("0.080", "0.580").replace("0.090", "0.590")
    status, out = diff(timed(BADGE), slow)
    assert status == 0
    assert "Read Multiple Blocks: the second's reply takes 510 ms, where the first's takes 10 ms" in out


def test_trouble_has_status_2(tmp_path, capsys):
    for other in (str(tmp_path / "absent.hex"), "captures/pepper.hex"):
        assert run(["diff", "captures/feig.hex", other]) == 2
    assert "is feig and captures/pepper.hex is pepper" in capsys.readouterr().err


def test_bytes_behind_each_request_come_before_the_silence_that_they_cause(found):
    unanswered = "".join(line for line in START.splitlines(keepends=True) if line[0] == ">")
    first, then, *_ = found(START, unanswered * 2, spoil=lambda chunk: chunk.data + b"\r\n")
    assert first["summary"] == "Only the second sends 2 bytes outside any frame after Get Software Version"
    assert "no reply" in then["summary"]


def test_a_host_that_sends_no_frame_at_all_is_not_alike(diff):
    unanswered = "".join(line for line in BADGE.splitlines(keepends=True) if line[0] == ">")
    out = diff(BADGE, unanswered, spoil=lambda chunk: chunk.data.hex().encode())[1]
    assert "The hosts first differ here" in out
    assert "rfid-sniffer report" in out


def test_a_missing_wake_up_counts_only_where_the_reader_stays_silent(found):
    wake_up, request, ack = "> = 55 55 00 00 00\n", "> D4 14 01\n", "< = 00 00 FF 00 FF 00\n"
    exchange = request + ack + "< D5 15\n"
    assert found(wake_up + exchange, exchange, protocol="pn532") == []
    first, *_ = found(wake_up + exchange, request * 3, protocol="pn532")
    assert (first["kind"], first["summary"]) == (
        "host",
        "Only the first sends Wake-up before SAMConfiguration",
    )


def test_another_address_is_one_row(diff):
    out = diff(START + BADGE, (START + BADGE).replace("> FF", "> 00"))[1]
    assert out.count("address 0, where") == 2
    assert "(and 5 more like it)" in out


def test_a_missing_step_shortly_before_idle_polling_is_no_polling(found):
    rest = WRITE + READ + IDLE * 3 + CLASSIC
    assert numbers(found(START + READ + rest, START + rest)) == [(5, None)]


def test_one_idle_poll_with_another_value_is_a_changed_field(found):
    (only,) = found(START + IDLE + BADGE, START + IDLE.replace("01 00", "01 20") + BADGE)
    assert (only["first"], only["second"], only["fields"][0]["name"]) == (5, 5, "feig.mode.presence_check")


def test_two_kinds_of_idle_poll_in_turn_are_alike_wherever_they_stop(found):
    other = IDLE.replace("01 00", "01 20")
    assert found(START + (IDLE + other) * 5 + IDLE, START + (IDLE + other) * 9) == []
    assert found((other + IDLE) * 3 + other + BADGE, (IDLE + other) * 4 + BADGE) == []


@pytest.mark.parametrize("options", [(), ("--all",), ("-T", "json")])
def test_steps_and_differences_that_wait_compressed_read_the_same(diff, monkeypatch, options):
    first = START + visit(ICODE) + (RESET + IDLE) * 4 + BADGE + WRITE + visit(ICODE)
    second = START + IDLE * 3 + BADGE.replace("A0", "B0") + READ * 4 + visit(OTHER_ICODE, "00 00 00 01")
    whole = diff(first, second, *options)
    assert whole[0] == 1
    monkeypatch.setattr(packed_queue, "BATCH_SIZE", 1)
    assert diff(first, second, *options) == whole
