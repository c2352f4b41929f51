"""The model's dates and times.  A datetime with no zone is a reading of the clock in the option "timezone"."""
import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone
from typing import Any, Optional, Union
from zoneinfo import ZoneInfo

TICK = timedelta(microseconds=1)
STAMP = re.compile(r"(?P<clock>\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d([.,]\d+)?)?|\d{8}T\d{6})"
                   r"( ?(?P<zone>Z|UTC|GMT|[+-]\d\d(:?\d\d)?)(\[[\w/]+\]| [A-Z]+)?)?")


@dataclass(frozen=True)
class Period:
    """The readings of the clock from first up to end."""
    first: datetime
    end: datetime


Moment = Union[datetime, Period]


def day(which: date) -> Period:
    return Period(datetime.combine(which, time()), datetime.combine(which + timedelta(days=1), time()))


def read(value: Any) -> Optional[Moment]:
    """A date or a timestamp.  Python drops the digits beyond microseconds, so nines never reach the next day."""
    try:
        if isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value):
            return day(date.fromisoformat(value))
        if isinstance(value, str) and (found := STAMP.fullmatch(value)):
            return datetime.fromisoformat(found["clock"] + re.sub("UTC|GMT", "Z", found["zone"] or ""))
    except ValueError:
        pass
    return None


def read_partial(value: Any) -> Optional[Moment]:
    """The same in Oro, where a month, an hour and a minute are periods too."""
    if isinstance(value, str) and re.fullmatch(r"\d{4}-(0[1-9]|1[0-2])", value):
        first = datetime.fromisoformat(value + "-01")
        return Period(first, (first + timedelta(days=31)).replace(day=1))
    if isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d[T ]\d\d(:\d\d)?", value):
        first = datetime.fromisoformat(value)
        return Period(first, first + timedelta(minutes=1 if ":" in value else 60))
    return read(value)


def read_time(value: Any, is_partial: bool = False) -> Optional[Moment]:
    if not isinstance(value, str) or not re.fullmatch(r"([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d+)?)?", value):
        return None
    first = datetime.combine(date(2000, 1, 1), time.fromisoformat(value))
    return Period(first, first + timedelta(minutes=1)) if is_partial and len(value) == 5 else first


def is_instant(moment: Moment) -> bool:
    return isinstance(moment, datetime) and moment.tzinfo is not None


def on_clock(moment: Moment, zone: ZoneInfo) -> Period:
    if isinstance(moment, Period):
        return moment
    reading = moment.astimezone(zone).replace(tzinfo=None) if moment.tzinfo else moment
    return Period(reading, reading + TICK)


def instant(moment: datetime, zone: ZoneInfo) -> datetime:
    """As the server reads it: the second of two equal readings, and a skipped one by the offset before the change."""
    if moment.tzinfo:
        return moment
    return max(moment.replace(tzinfo=zone, fold=fold).astimezone(timezone.utc) for fold in (0, 1))


def first_instant(reading: datetime, zone: ZoneInfo) -> datetime:
    """When the clock first shows this, or jumps past it."""
    found = min(reading.replace(tzinfo=zone, fold=fold).astimezone(timezone.utc) for fold in (0, 1))
    while on_clock(found, zone).first < reading:
        found += timedelta(minutes=1)
    return found


def sign(value: Moment, literal: Moment, zone: ZoneInfo) -> int:
    """Is the value before the literal (-1), after it (1), or do they meet?"""
    if isinstance(value, datetime) and is_instant(value) and isinstance(literal, datetime):
        return (value > instant(literal, zone)) - (value < instant(literal, zone))
    own, other = on_clock(value, zone), on_clock(literal, zone)
    return (own.first >= other.end) - (own.end <= other.first)


def start(literal: Moment, value: Moment, zone: ZoneInfo) -> Moment:
    """A period's first instant, in the terms of a value.  One that was skipped has none, and stays a period."""
    if not isinstance(literal, Period):
        return literal
    if not is_instant(value):
        return literal.first
    first = first_instant(literal.first, zone)
    return first if on_clock(first, zone).first < literal.end else literal
