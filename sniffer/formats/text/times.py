"""Dates and times of day as logs write them, in any common locale."""

import re
from datetime import UTC, date, datetime, timedelta

DAY = 86400
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")

_DATE = r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)"
_HALF = r" ?[ap]\.? ?m\b\.?"
# The look-arounds keep 05:00:00:02:64:4E, which is bytes, from passing for a time.
STAMP = re.compile(
    rf"(?:(?<!\d)(?P<date>{_DATE})(?:[T_-]|,? +)|(?<![\w.])(?<!\b[0-9a-f]{{2}}:))"
    rf"(?P<hour>[01]?\d|2[0-3]):(?P<minute>[0-5]\d):(?P<second>[0-5]\d|60)(?P<half>{_HALF})?"
    r"(?:(?:\.|[,:](?=\d{3,9}Z?\b)|,(?=\d\d?[;\]]))(?P<fraction>\d{1,12}))?"
    rf"(?P<late_half>{_HALF})?(?P<zone>Z|[+-]\d\d:?\d\d\b)?(?!\d|:[0-9a-f]{{2}}(?::|\s*$))",
    re.I | re.A,
)


class Clock:
    """Turns one log's stamps into seconds: since the epoch with a date, else since the first midnight.

    A stamp without a zone is in local time.
    """

    def __init__(self) -> None:
        self._date_text = ""
        self._dates: list[date] = []
        self._hour: tuple[object, ...] = ()
        self._hour_start = 0.0
        self._latest = 0.0
        self._days = 0

    def find(self, text: str) -> float | None:
        stamp = STAMP.search(text)
        return self.seconds(stamp) if stamp else None

    def seconds(self, stamp: re.Match[str], fraction: str | None = None) -> float:
        """`fraction` stands in for the digits after the point, where a tool writes them oddly."""
        hour = int(stamp["hour"])
        if half := (stamp["half"] or stamp["late_half"] or "").strip().lower():
            hour = hour % 12 + (12 if half.startswith("p") else 0)
        in_hour = int(stamp["minute"]) * 60 + int(stamp["second"])
        part = float(f"0.{fraction or stamp['fraction'] or 0}")

        if stamp["date"] and stamp["date"] != self._date_text:
            self._turn_to(stamp["date"], month_first=bool(half) and "." not in half)
        if stamp["date"] and self._dates:
            return self._start_of(hour, stamp["zone"]) + in_hour + part
        time = hour * 3600 + in_hour
        if time < self._latest - DAY / 2:
            self._days += 1
        self._latest = time
        return self._days * DAY + time + part

    def _turn_to(self, text: str, *, month_first: bool) -> None:
        readings = _readings(text, month_first)
        # 06/08 may be June or August. Whichever was chosen, the night after it must last one day.
        steps = [new - old for old in self._dates for new in readings]
        if timedelta(1) in steps:
            readings.insert(0, self._day + timedelta(1))
        self._date_text, self._dates = text, readings

    @property
    def _day(self) -> date:
        return self._dates[0]

    def _start_of(self, hour: int, zone: str | None) -> float:
        if self._hour != (self._day, hour, zone):
            self._hour = (self._day, hour, zone)
            start = datetime(self._day.year, self._day.month, self._day.day, hour)
            if zone:
                self._hour_start = start.replace(tzinfo=UTC).timestamp() - _offset(zone)
            else:
                self._hour_start = start.timestamp()
        return self._hour_start


def _offset(zone: str) -> int:
    if zone in "Zz":
        return 0
    return (int(zone[1:3]) * 3600 + int(zone[-2:]) * 60) * (-1 if zone[0] == "-" else 1)


def _readings(text: str, month_first: bool) -> list[date]:
    """The dates that the text can mean, the likeliest first."""
    first, second, last = map(int, re.split(r"[-/.]", text))
    year = last if last > 99 else 2000 + last
    orders = [(year, second, first), (year, first, second)]
    if first > 31:
        orders = [(first, second, last)]
    elif month_first and "/" in text:
        orders.reverse()
    readings = []
    for year, month, day in orders:
        try:
            # Windows cannot convert local times outside these years.
            if 1970 < year < 3000:
                readings.append(date(year, month, day))
        except ValueError:
            continue
    return readings
