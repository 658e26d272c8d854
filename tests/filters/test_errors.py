import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sniffer.filters import compile_filter
from sniffer.filters.errors import FilterError
from tests.conversations import cli
from tests.filters.samples import frames

# The caret stands before the character at fault.
WRONG = {
    "frame.len > 3 and ‸feig.stauts == 1": "nearest is feig.status;",
    "‸fieg.status": "nearest is feig.status;",
    "‸uid": "nearest is tag.uid;",
    "‸frame.length > 1": "nearest is frame.len;",
    "frame.len == ‸feig.lenght": "nearest is feig.length;",
    'feig.status == ‸"No Transpnder"': 'nearest name is "No Transponder"',
    "feig.status == ‸B0": "0xB0",
    "frame.direction == ‸tag": "host, reader, unknown",
    "frame.len ‸= 3": "==",
    "frame.len ==‸": "ends where a field or a value",
    "(frame.len == 3‸": '")"',
    "frame.len in {1, 2‸": '"}"',
    "frame.command == CPU ‸Reset": "Quote names",
    'frame.summary contains ‸"abc': "closing quote",
    "tag.uid == ‸E00": "pairs of hex digits",
    "frame.len ‸contains 3": "is a number",
    "frame.len‸[0] == 1": "sliced",
    "frame‸[3-1] == 1": "A slice is",
    'frame.summary matches ‸"("': "regular expression",
    'frame matches ‸"' + "(" * 2000 + '"': "regular expression",
    'frame matches ‸"[[:letter:]]"': "no class",
    "frame.command == ‸0xB0": "takes a name",
    "frame[1] == ‸255": "0xFF",
    "frame.len > 1 ‸AND tag.uid": "lower case: and",
    "NOT ‸tag.uid": "lower case: not",
    "frame.len in ‸(1, 2)": "Write a set",
    'frame not ‸contains "a"': "before the field",
    "frame.latency > 20 ‸ms": "without a space",
    "frame.number ‸% 2 == 0": "Arithmetic",
    "‸tag == E0": "nearest is tag.uid;",
    "‸command == Halt": "nearest is frame.command;",
    "feig.tag ‸== 1": "group",
    "frame.len ‸== tag.uid": "cannot be compared",
    "frame.summary & ‸1": "mask",
    "‸size(frame) > 1": "no function",
    "frame.latency > ‸slow": "seconds",
    '‸"Inventory"': "frame contains",
    "‸" + "not " * 2000 + "frame": "nests",
    '__import__("os")‸.system("true")': "after its dot",
}


@pytest.mark.parametrize("marked", WRONG, ids=lambda text: text[:40])
def test_a_wrong_filter_says_where_and_why(marked):
    with pytest.raises(FilterError) as caught:
        compile_filter(marked.replace("‸", ""))
    assert caught.value.position == marked.index("‸")
    assert WRONG[marked] in caught.value.reason


def test_a_wrong_filter_is_refused_before_the_input_is_opened(tmp_path):
    result = cli("decode", tmp_path / "missing", "-Y", "frame.nubmer == 1")
    assert result.returncode == 2
    assert "column 1" in result.stderr and "frame.number" in result.stderr


OPERANDS = st.sampled_from(
    [
        *("frame", "frame.len", "frame.kind", "frame.command", "frame.time", "tag.uid", "finding.severity"),
        *("feig.status", "feig.tag", "feig.mode.more", "feig.mode.addressing", "frame.summary"),
        *("frame[1]", "frame.kind[-9:]", "len(frame)", "count(feig.tag)", "feig.status & 3", "tag.uid & ff"),
        *(
            "1",
            "-1",
            "0.5",
            "e0:04",
            "OK",
            "error",
            "addressed",
            '""',
            '"\\"',
            '"\\u00e9["',
            "'a'",
            "9" * 5000,
        ),
    ]
)
RELATIONS = st.sampled_from(["==", "!=", "===", "<", ">=", "contains", "matches", "&", "and"])
TESTS = st.one_of(
    st.tuples(OPERANDS, RELATIONS, OPERANDS).map(" ".join),
    st.tuples(OPERANDS, OPERANDS, OPERANDS, OPERANDS).map(
        lambda parts: "{} in {{{}, {}..{}}}".format(*parts)
    ),
    st.text(max_size=12),
)


@settings(max_examples=300)
@given(TESTS)
def test_a_filter_is_refused_or_gives_a_verdict_on_every_frame(text):
    try:
        keep = compile_filter(text)
    except FilterError as error:
        assert 0 <= error.position <= len(text) and str(error).isprintable()
    else:
        assert all(isinstance(keep(frame), bool) for frame in frames())
