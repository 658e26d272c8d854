"""How long a reply may take.

`reply_time` is what the vendor's tracker makes of the manual, the configuration and the request, in seconds.
It is None where none of them says.
"""

from typing import Final

from dissectors.core.findings import NOTE, WARNING, Finding
from sniffer.session.frame import Frame
from sniffer.session.matching import BACK_TO_BACK

# Added to a stated time: for a long request's time at 9600 baud, and for the delays of adapters.
MARGIN: Final = 0.5
# Where no time is stated, a reply is overdue after so many seconds. Formatting a card takes some of them.
OVERDUE: Final = 3.5
# A capture that goes on for so many seconds after its last request was not just cut off before the reply.
SILENCE_AT_END: Final = 1.0
# After this many later records a request waits no longer. It bounds what a file holds back.
LONGEST_WAIT: Final = 256
# A bound for callers who never collect the amended requests: four full queues.
MOST_AMENDED: Final = 4 * LONGEST_WAIT

NO_RESPONSE: Final = Finding(
    "no-response",
    WARNING,
    "No reply to this request. Check the reader's power, address and line settings, and the host's time-out.",
)
ENDS_BEFORE_REPLY: Final = Finding("no-response", NOTE, "The capture ends before any reply to this request.")


def is_mere_list(request: Frame, *, reader_heard: bool) -> bool:
    """Requests without times and without any reply are someone's notes, and say nothing of a reader."""
    return request.time is None and not reader_heard


def is_overdue(request: Frame, now: float | None, reply_time: float | None) -> bool:
    if request.time is None or now is None:
        return False
    return now - request.time > (OVERDUE if reply_time is None else reply_time + MARGIN)


def is_lost_at_end(
    request: Frame, end: float | None, reply_time: float | None, *, host_went_on: bool
) -> bool:
    """Whether the capture would have shown the reply."""
    if end is None or request.time is None:
        return host_went_on
    silence = SILENCE_AT_END if reply_time is None else reply_time + MARGIN
    return end - request.time > (BACK_TO_BACK if host_went_on else silence)
