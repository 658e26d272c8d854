"""A live session, on a clock that the test turns."""

from sniffer.capture import Chunk
from sniffer.session.session import Session
from tests.conversations import chunks_of, codes

POLL = "> FF B0 01 00"


def feed(session, script):
    return session.feed(chunks_of("feig", script))


def running():
    session = Session(live=True)
    assert len(feed(session, f"0 {POLL}\n0.01 < 00 B0 01") + session.tick(0.2)) == 2
    return session


def test_frames_come_out_at_once():
    session = running()
    assert [frame.number for frame in feed(session, f"1 {POLL}")] == [3]
    assert [frame.request for frame in feed(session, "1.01 < 00 B0 01")] == [3]
    assert not session.pending


def test_a_false_length_delays_a_busy_line_by_about_a_second():
    session = running()
    frames = feed(session, "1 < =02 10 00")
    for step in range(11):
        now = 1 + step / 10
        frames += feed(session, f"{now + 0.01} {POLL}\n{now + 0.02} < 00 B0 01") + session.tick(now + 0.05)
    assert [frame.kind for frame in frames] == ["junk", *["request", "response"] * 11]


def test_a_host_with_a_wrong_crc_shows_on_a_busy_line():
    session, frames = running(), []
    for step in range(15):
        frames += feed(session, f"{1 + step / 10} > =07 FF B0 01 00 56 1C") + session.tick(1.05 + step / 10)
    assert len(frames) >= 4
    assert all("swaps its bytes" in frame.findings[0].message for frame in frames)


def test_silence_ends_a_truncated_frame():
    session = running()
    assert feed(session, "1 < =11 00 B0 00 01") + session.tick(1.5) == []
    assert codes(session.tick(2.1)[0]) == ["truncated"]


def test_no_response_is_added_once_known_and_withdrawn_if_the_reply_comes():
    session = running()
    (request,) = feed(session, f"1 {POLL}")
    session.tick(6)
    assert (codes(request), list(session.amended), session.pending) == (["no-response"], [request], False)
    assert feed(session, "7 < 00 B0 01")[0].request == request.number
    assert not request.findings


def test_a_reply_that_overtakes_its_request_waits_for_it():
    session = running()
    frames = feed(session, "1.000 < 00 63 00") + feed(session, "1.004 > FF 63") + session.tick(1.1)
    assert [(frame.kind, frame.request) for frame in frames] == [("request", None), ("response", 3)]


def test_noise_is_shown_and_detection_goes_on():
    session = Session(live=True)
    frames = session.feed([Chunk(0.0, "host", b"\xfe\xfe\x80\x78")]) + session.tick(1.1)
    assert (frames[0].kind, "baud rate" in session.notices[0]) == ("junk", True)
    frames = feed(session, f"5 {POLL}") + session.tick(5.2)
    assert (frames[0].number, frames[0].command) == (2, "Inventory")


def test_swapped_sides_are_noticed_after_a_start_that_reads_both_ways():
    session = Session(live=True)
    frames = feed(session, "0 < FF 52 00\n0.01 > 00 52 00") + session.tick(0.2)
    for second in range(1, 9):
        frames += feed(session, f"{second} < FF B0 01 00\n{second}.01 > 00 B0 01") + session.tick(
            second + 0.2
        )
    assert any("sides-swapped" in codes(frame) for frame in frames)
    assert (frames[-1].direction, frames[-1].request) == ("reader", frames[-2].number)
