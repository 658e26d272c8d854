import pytest

from sniffer.filters import compile_filter, remarks_on
from tests.conversations import cli


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("finding == wrong-key", "No frame has wrong-key"),
        ('finding eq "Wrong Baud"', "No frame has wrong-baud"),
        ("frame.len > 3 and not (finding != one-sided)", "No frame has one-sided"),
        ("finding in {retry, stale-reply}", "No frame has stale-reply"),
        ('finding contains "-uid"', "No frame has reversed-uid or wrong-uid"),
        ('finding matches "^wrong-pro"', "No frame has wrong-protocol"),
        ("finding == redacted", "an export keeps apart"),
        ("finding == no-respons", "The nearest is no-response."),
        ('finding == "\\x1b"', "fields finding --values"),
    ],
)
def test_a_code_that_no_frame_can_have_is_accepted_with_a_remark(text, said):
    compile_filter(text)
    [remark] = remarks_on(text)
    assert said in remark and remark.isprintable()


@pytest.mark.parametrize(
    "text",
    [
        "",
        "finding",
        "finding == No_Response",
        "finding == air-crc",
        'finding contains "wrong"',
        "finding in {a .. z}",
        "finding > m",
        "finding == finding.message",
        "finding[0:5] == wrong",
        "finding.message contains wrong-key",
        "frame.summary == finding",
    ],
)
def test_other_filters_get_none(text):
    compile_filter(text)
    assert remarks_on(text) == []


def test_the_remark_goes_to_standard_error_and_the_rest_of_the_filter_works():
    result = cli("decode", "--hex", "07FFB001001C56", "-Y", "finding == wrong-key or frame.number == 1")
    assert (result.returncode, result.stderr.count("`rfid-sniffer report` shows it")) == (0, 1)
    assert "Inventory" in result.stdout and "wrong-key" not in result.stdout
