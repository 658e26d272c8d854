import pytest

from dissectors.core.roles import Trait
from dissectors.rr3036.protocol import PROTOCOL as RR3036
from tests.transcripts import play

# Every State that section 6.2 lists for each Cmd.
STATES = {
    0x01: {0x00, 0x01, 0x02, 0x03, 0x06, 0x07},
    0x02: {0x00},
    0x20: {0x00, 0x01, 0x04, 0x05},
    0x21: {0x00, 0x01, 0x04, 0x05, 0x08, 0x09, 0x0C, 0x0D},
    0x23: {0x00, 0x01, 0x04, 0x05},
    0x25: {0x00},
    0x26: {0x00, 0x01},
    0x2B: {0x00, 0x01},
    **{code: {0x00, 0x01, 0x08, 0x09} for code in (0x22, 0x27, 0x28, 0x29, 0x2A)},
}


def test_the_manual_has_62_commands():
    assert len({command.name for command in RR3036.commands if command.section and not command.alias}) == 62


@pytest.mark.parametrize("code", STATES)
def test_only_the_manuals_states_name_an_iso15693_command(code):
    found = {state: RR3036.command_of(bytes([0, code, state])) for state in range(256)}
    named = {state for state, command in found.items() if command and command.needs_mode == "ISO15693"}
    assert named == STATES[code]


def test_the_siblings_state_names_nothing():
    assert not any(RR3036.command_of(bytes([0, code, 0xF0])) for code in range(256))


@pytest.mark.parametrize(
    ("body", "trait", "expected"),
    [
        ("00 01 00", Trait.MANY_REPLIES, False),
        ("00 01 02", Trait.MANY_REPLIES, True),
        ("00 01 02", Trait.NEEDS_FIELD, True),
        ("00 01 06", Trait.NEEDS_FIELD, False),
        ("00 01 06", Trait.RESETS, True),
        ("00 53 10 9C 5A 31 E2 00 06" + " 11" * 16, Trait.AUTHENTICATES, True),
        ("00 05 11 FF 00 00 00 00", Trait.IRREVERSIBLE, True),
        ("00 05 11 07 00 00 00 00", Trait.IRREVERSIBLE, False),
    ],
)
def test_traits_that_depend_on_the_request(body, trait, expected):
    (message,) = play("rr3036", f"> {body} | -")
    assert (trait in message.traits) == expected
