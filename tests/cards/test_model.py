import pytest

from dissectors.standards.chips import CHIPS, Family
from sniffer.outputs.tag_views.as_json import tag_data
from tests.cards.readers import (
    CARDS,
    READS,
    SHORT_UID,
    TYPE_A_AIR,
    TYPE_A_UID,
    VICINITY_AIR,
    WRITES,
    Card,
    backwards,
    exchange,
    feig,
    identification,
    pepper,
    rr3036,
    sic,
)
from tests.conversations import codes, serious
from tests.outputs.sharing import read
from tests.reports import frames_of, report_of

pytestmark = pytest.mark.usefixtures("without_compiling")

NTAG213, CLASSIC, SLIX = (CARDS[name] for name in ("NTAG213", "MIFARE Classic 1K", "ICODE SLIX"))
OF_FAMILY = {
    Family.TYPE_2: NTAG213,
    Family.CLASSIC: CLASSIC,
    Family.VICINITY: SLIX,
    Family.SRI: CARDS["SRI4K"],
}
FIRST_PAGES = ["045A3CEA", "92B16E80", "CD480000", "E1101200"]


def played(protocol, *parts):
    return frames_of(protocol, "\n".join(line for part in parts for line in part))


def tags_in(frames):
    return [tag_data(tag) for tag in report_of(frames).tags]


def blocks_in(frames):
    return {int(index): data for tag in tags_in(frames) for index, data in tag["blocks"].items()}


@pytest.mark.parametrize("family", OF_FAMILY)
@pytest.mark.parametrize("ways", [READS, WRITES], ids=["read", "write"])
def test_every_command_gives_the_same_memory(family, ways):
    card = OF_FAMILY[family]
    blocks = [
        f"{0x41 + at:02X}424344" * (card.chip.block_size // 4)
        for at in range(4 if family is Family.TYPE_2 else 2)
    ]
    for protocol, way in ways[family]:
        frames = played(protocol, identification(protocol, card), way(8, blocks))
        assert blocks_in(frames) == dict(enumerate(blocks, 8)), [each.summary for each in frames]


@pytest.mark.parametrize(
    ("version", "name"),
    [
        ("0004030101000B03", "MIFARE Ultralight EV1 (48 bytes)"),
        ("0004030204000F03", "MIFARE Ultralight AES"),
        ("0004040201000F03", "NTAG213"),
        ("0004040201001103", "NTAG215"),
        ("0004040502011303", "NTAG I2C 1K"),
        ("0004040502021503", "NTAG I2C plus 2K"),
        ("0077040201011103", "likely MIFARE Ultralight or NTAG"),
    ],
)
@pytest.mark.parametrize("protocol", ["rd220", "pn532"])
def test_the_version_names_the_chip(protocol, version, name):
    found = identification(protocol, CARDS["MIFARE Ultralight"])
    assert tags_in(played(protocol, found, TYPE_A_AIR[protocol]("60", version)))[0]["type"] == name


def test_the_ats_and_the_system_information_narrow_the_chip_down():
    plus = sic("0A B0", "00 00", f"01 20 {SHORT_UID}") + sic(
        "0A 15", "80", "0C 75 77 80 02 C1 05 2F 2F 01 BC D6"
    )
    uid = backwards("E002230012345678")
    st = sic("0D 1E", f"01 {uid}", f"0F {uid} 00 00 3F 03 23")
    assert [tag["type"] for tag in tags_in(played("rd220", plus, st))] == [
        "MIFARE Plus",
        "ST25TV02K (STMicroelectronics)",
    ]


@pytest.mark.parametrize(
    ("sak", "is_classic"), [("08", True), ("28", True), ("20", False), ("00", False), ("10", None)]
)
def test_a_frame_knows_its_card(sak, is_classic):
    *_, request, reply = played(
        "rr3036", rr3036(f"43 10 {SHORT_UID}", sak), exchange("00 46 10 04", "00 10 23")
    )
    assert request.card.is_classic is is_classic
    assert reply.card == request.card


@pytest.mark.parametrize(("protocol", "way"), READS[Family.TYPE_2])
def test_a_read_wraps_round_to_page_0(protocol, way):
    frames = played(protocol, identification(protocol, NTAG213), way(44, ["00000000", *FIRST_PAGES[:3]]))
    assert blocks_in(frames) == {44: "00000000", **dict(enumerate(FIRST_PAGES[:3]))}


def test_pages_after_a_wrap_within_the_memory_have_no_place():
    frames = played(
        "pepper",
        identification("pepper", NTAG213),
        pepper("40", "06 04", "11" * 8 + "".join(FIRST_PAGES[:2])),
    )
    assert blocks_in(frames) == {6: "11111111", 7: "11111111"}


@pytest.mark.parametrize(
    ("reply", "memory"),
    [
        (["< 00 B0 95 12 05"], ["22", "11", "11"]),
        (["< 00 B0 03 05"], ["22", None, "11"]),
        (["< 00 B0 01"], [None] * 3),
        (["< 00 B0 83"], [None] * 3),
        ([], [None] * 3),
    ],
    ids=["locked", "write error", "no tag", "RF error", "no reply"],
)
def test_a_write_that_fails_part_way(reply, memory):
    before = identification("feig", SLIX) + feig("23 02 04 03", "03 04" + " 00 11111111" * 3)
    frames = played("feig", before, [f"> FF B0 24 02 04 03 04 {'22' * 12}", *reply])
    assert blocks_in(frames) == {at: byte * 4 for at, byte in enumerate(memory, 4) if byte}


def test_a_queue_runs_up_to_its_first_failure():
    writes = "".join(f" 0C 00 B0 24 02 0{block} 01 04 22222222" for block in (4, 5, 6))
    before = identification("feig", SLIX) + feig("23 02 04 03", "03 04" + " 00 11111111" * 3)
    frames = played("feig", before, exchange(f"FF BC 00 03 {writes}", "00 BC 95 02 06 00 B0 95 12 05"))
    assert blocks_in(frames) == {4: "22222222", 5: "11111111", 6: "11111111"}


@pytest.mark.parametrize("protocol", ["feig", "rd220"])
def test_a_write_that_the_card_refuses_changes_nothing(protocol):
    air = TYPE_A_AIR[protocol]
    frames = played(
        protocol, identification(protocol, NTAG213), air("A2 04 11111111", "0A"), air("A2 04 22222222", "00")
    )
    assert blocks_in(frames) == {4: "11111111"}


@pytest.mark.parametrize("protocol", ["rd220", "id20"])
def test_a_fetched_reply_that_is_too_short_for_a_frame_is_shown_and_not_booked(protocol):
    # Under a status that the manual lacks, any bytes fit the layout.
    frames = played(protocol, exchange("01 00 00 02", "01 00 00 02 00 0D"))
    assert [(each.kind, each.command) for each in frames] == [
        (kind, "Get_Last_Response") for kind in ("request", "response")
    ]
    assert not blocks_in(frames)


def test_a_fetched_reply_to_another_command_is_not_booked():
    silent = [f"> 01 80 0D 13 01 {backwards(SLIX.uid)} 00"]
    assert not blocks_in(played("rd220", silent, sic("00 02", "", "0A 33 01" + "11" * 16)))


@pytest.mark.parametrize(
    ("protocol", "before", "booked"),
    [
        (
            "feig",
            exchange("FF 6A 01", "00 6A 00")
            + feig("01 00", f"01 03 00 {SLIX.uid}")
            + exchange("FF 6A 01", "00 6A 00"),
            True,
        ),
        ("feig", feig("01 00", f"01 03 00 {SLIX.uid}") + exchange("FF 6A 02", "00 6A 00"), False),
        ("feig", feig("01 00", f"01 03 00 {SLIX.uid}") + feig(f"02 01 {SLIX.uid}"), False),
        ("feig", [*identification("feig", SLIX), "< =FF FF FF"], True),
        ("feig", [*identification("feig", SLIX), "> =FF FF FF", "< =FF FF FF"], False),
        ("pepper", identification("pepper", NTAG213), False),
    ],
    ids=["same antenna", "other antenna", "quiet", "noise", "lost exchange", "other standard"],
)
def test_data_is_never_booked_to_a_tag_in_doubt(protocol, before, booked):
    access = (
        feig("23 00 04 01", "01 04 00 11111111") if protocol == "feig" else pepper("93", "04 01", "11111111")
    )
    assert bool(blocks_in(played(protocol, before, access))) is booked


@pytest.mark.parametrize(("protocol", "way"), WRITES[Family.TYPE_2])
def test_a_page_is_judged_as_a_page_whatever_command_writes_it(protocol, way):
    found = identification(protocol, NTAG213)
    plain = played(protocol, found, way(7, ["6F6DFE00"]))
    assert not serious(plain) and not any("irreversible" in codes(frame) for frame in plain)
    assert any("irreversible" in codes(frame) for frame in played(protocol, found, way(2, ["0000F000"])))


@pytest.mark.parametrize(("card", "shown"), [("NTAG213", False), ("NTAG215", True), ("ICODE SLIX2", True)])
def test_a_row_hides_a_page_only_if_it_may_be_secret_on_this_chip(card, shown):
    *_, write, _ = played("feig", identification("feig", CARDS[card]), feig("24 02 2B 01 04 44 33 22 11"))
    assert ("11 22 33 44" in write.summary) is shown


@pytest.mark.parametrize(("sent", "is_default"), [("1D3B1D3B", True), ("0F0F0F0F", False)])
@pytest.mark.parametrize("protocol", ["pepper", *VICINITY_AIR])
def test_a_masked_password_is_judged_without_its_mask(protocol, sent, is_default):
    if protocol == "pepper":
        lines = pepper("9F", "", "1234") + pepper("A0", f"04 {sent}")
    else:
        lines = VICINITY_AIR[protocol]("02 B2 04", "1234") + VICINITY_AIR[protocol](f"02 B3 04 04 {sent}", "")
    assert ("default-key" in codes(played(protocol, lines)[2])) is is_default


def test_the_map_labels_known_blocks_and_gaps():
    (tag,) = tags_in(
        played("pepper", identification("pepper", NTAG213), pepper("40", "03 01", FIRST_PAGES[3]))
    )
    assert [(each["first"], each["last"], each["holds"]) for each in tag["map"]][2:] == [
        (3, 3, "capability container"),
        (4, 39, "user memory"),
        (40, 40, "dynamic lock bits"),
        (41, 42, "configuration"),
        (43, 43, "password"),
        (44, 44, "password acknowledge"),
    ]
    assert tag["uid"] == TYPE_A_UID


def test_each_map_is_in_order_and_has_a_source():
    for chip in CHIPS[:-1]:
        blocks = [block for area in chip.areas for block in area.blocks]
        assert chip.source and blocks == sorted(set(blocks)), chip.name


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        ("cards/cascade-tag", []),
        ("cards/chip-names", [("MIFARE Plus 2K", []), ("MIFARE Plus 2K SL3", []), ("NTAG213", [])]),
        ("cards/other-antenna", [("ICODE SLIX", [])]),
        ("cards/queued-write", [("Classic", [4])]),
        ("cards/read-wraps-round", [("NTAG213", [0, 1, 2, 3, 44])]),
        ("cards/silent-read", [("ICODE SLI", [0])]),
        ("cards/st-chips", [("ST25DV16KC or ST25DV64KC", []), ("ST25TV02K", []), ("ST25TV04K-P", [])]),
        ("healthy/ultralight-page-7", [("Ultralight", [6, 7])]),
    ],
)
def test_cases_of_chips_and_memory(shared, case, expected):
    frames = read(shared / f"cases/{case}.hex")
    assert not serious(frames)
    for tag, (name, blocks) in zip(tags_in(frames), expected, strict=True):
        assert name in tag["type"] and list(map(int, tag["blocks"])) == blocks


def test_cases_of_single_frames(shared):
    def case(name):
        return read(shared / f"cases/cards/{name}.hex")

    assert "bad-length" not in codes(case("collision-location")[1])
    assert {uid for frame in case("uid-ends-in-zeros") for uid in frame.uids} == {"1D4B5A7C000000"}
    assert [frame.number for frame in case("xored-default-password") if "default-key" in codes(frame)] == [3]
    *_, overrun, _, locked = case("epc-errors")
    assert "memory overrun" in overrun.summary and "memory locked" in locked.summary


def after_reading_page_4(*parts):
    """The tag as data, on an RD220."""
    read = TYPE_A_AIR["rd220"]("3A 04 05", "61616161 62626262")
    return tags_in(played("rd220", identification("rd220", NTAG213), read, *parts))[0]


def test_a_write_in_two_steps_is_one_write():
    air = TYPE_A_AIR["rd220"]
    refused = air("A0 04", "0A") + air("63636363" + "00" * 12, "00")
    taken = air("A0 05", "0A") + air("64646464" + "00" * 12, "0A")
    tag = after_reading_page_4(refused, taken)
    assert tag["blocks"] == {"4": "61616161", "5": "64646464"}
    assert [(each["before"], each["after"]) for each in tag["changes"]] == [("62626262", "64646464")]


def test_a_refusal_does_not_bring_back_what_an_unanswered_write_may_have_changed():
    air = TYPE_A_AIR["rd220"]
    unanswered = ["> 01 00 0A C0 00 A2 04 63636363", "< 01 00 0A C0 E0"]
    assert after_reading_page_4(unanswered, air("A2 04 64646464", "00"))["blocks"] == {"5": "62626262"}


@pytest.mark.parametrize(
    ("lines", "left"),
    [
        (["< gap", *TYPE_A_AIR["rd220"]("A2 04 63636363", "0A")], {"5": "62626262"}),
        (["< 07 00 0A 34 01"], {}),
    ],
    ids=["tag in doubt", "request missing"],
)
def test_a_write_that_cannot_be_booked_leaves_no_stale_block(lines, left):
    assert after_reading_page_4(lines)["blocks"] == left


@pytest.mark.parametrize("protocol", TYPE_A_AIR)
@pytest.mark.parametrize(("size", "name"), [(8, "MIFARE Ultralight C"), (16, "MIFARE Ultralight AES")])
def test_the_size_of_its_challenge_names_an_ultralight(protocol, size, name):
    card = CARDS["MIFARE Ultralight"]
    challenge = TYPE_A_AIR[protocol]("1A 00", "AF" + "3C" * size)
    assert tags_in(played(protocol, identification(protocol, card), challenge))[0]["type"] == name


def test_the_zeros_in_the_version_of_a_card_with_a_random_uid_are_no_tag():
    card, air = next(Card(chip) for chip in CHIPS if chip.family is Family.ISO_DEP), TYPE_A_AIR["pn532"]
    version = air("60", "AF 04010101001805") + air("AF", "AF 04010101041805")
    version += air("AF", "00 00000000000000 BA55112233 20 20")
    assert [tag["uid"] for tag in tags_in(played("pn532", identification("pn532", card), version))] == [
        SHORT_UID
    ]
