"""The values that rows and literals are drawn from."""
import random
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from typing import Any
from zoneinfo import ZoneInfo

from databases import Database

TEXTS = ["", "a", "A", "ab", "Ab c", " ab ", "Öl", "öl", "50%", "a_b", "a\\b", "o'k", 'q"q', "a,b", "x;y:z",
         "--", "/*", "*", "a*", "true", "yes", "a+b", "a&b=c", "日本", "one two three four five six seven",
         "One two three four five six eight", "007", "12", "12.50", "1e2", "2024-03", "b..c"]

# Texts that a locale, a collation or an encoding takes for alike.  The bytes EF BB BF, a byte order mark in UTF-8,
# are in 鏤拭 in EUC_JP and are ï»¿ in LATIN1.  In EUC_JP the bytes of ・ stand across the characters of ぁァ.
FAMILIES = [["Isparta", "isparta", "ısparta", "İsparta", "ISPARTA"], ["Renée", "renee", "RENÉE", "Renee", "ol"],
            ["鏤拭", "a鏤拭", "ï»¿", "ï»¿a", "ぁァ", "・"],
            ["ΟΔΟΣ", "οδος", "ΟΔΟΣΑ", "Straße", "STRASSE"]]

# Where those three bytes are skipped, half a character is left to swallow the quote
BREAKS_QUOTING = "鏤拭'OR/**/true--"

NUMBERS = ["0", "1", "-1", "2", "1.5", "-1.5", "12", "12.5", "12.50", "100", "0.1", "1000", "32767", "32768",
           "-32769", "9007199254740992", "9007199254740993", "99999999999999999999", "0.00001"]
HUGE = ["1E+400", "-1E+400", "1E-400", "123456789012345678901234567890", "123456789012345678901234567891"]
DATES = ["2024-02-29", "2024-03-01", "2024-03-30", "2024-03-31", "2024-04-01", "2023-12-31", "2024-10-27"]
LOCALS = ["2024-03-31T00:00:00", "2024-03-31 12:30:00", "2024-03-30T23:59:59.5", "2024-03-01T00:30",
          "2024-02-29T23:30:00", "2024-10-27T23:00:00"]
INSTANTS = ["2024-03-31T00:00:00Z", "2024-03-30T23:00:00Z", "2024-03-31T23:30:00+02:00",
            "2024-03-01T04:00:00Z", "2024-02-29T22:00:00-05:00", "2024-10-27T22:59:59.999999Z"]
TIMES = ["00:00:00", "10:12:13", "10:12:00", "23:59:59"]
UUIDS = ["0b0e7c7e-1111-4a4a-9d9d-000000000001", "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11",
         "ffffffff-0000-4000-8000-00000000000f"]

# A value of the pools above, and other ways to write it
RESPELLINGS: dict[Any, list[str]] = {
    "0.1": [".1"], "1": ["+1", "1."], "12": ["012", "+12."], "-1.5": ["-01.5"],
    "2024-03-31T00:00:00Z": ["2024-03-31 00:00:00 UTC", "20240331T000000Z", "2024-03-31 01:00:00 +0100 CET"],
    "2024-03-31T23:30:00+02:00": ["2024-03-31T23:30:00+02:00[Europe/Amsterdam]", "2024-03-31 23:30:00 +02"],
    "2024-03-31 12:30:00": ["20240331T123000"]}

ZONES = ["UTC", "Europe/Berlin", "America/New_York", "Asia/Kolkata"]

# A zone, and an instant at which its clocks changed
CLOCK_CHANGES = [
    ("Europe/Amsterdam", "2024-10-27T01:00Z"),  # back, 03:00 to 02:00
    ("Europe/Amsterdam", "2024-03-31T01:00Z"),  # forward, 02:00 to 03:00
    ("America/New_York", "2023-11-05T06:00Z"),  # back, 02:00 to 01:00
    ("Australia/Lord_Howe", "2023-04-01T15:00Z"),  # back by half an hour
    ("Australia/Lord_Howe", "2023-09-30T15:30Z"),  # forward by half an hour
    ("America/Havana", "2023-11-05T05:00Z"),  # back, 01:00 to a second midnight
    ("America/Sao_Paulo", "2017-10-15T03:00Z"),  # forward, so that the day has no midnight
    ("America/Sao_Paulo", "2018-02-18T02:00Z"),  # back, midnight to 23:00
    ("America/St_Johns", "2009-11-01T02:31Z"),  # back, 00:01 to 23:01 of the day before
    ("Pacific/Apia", "2011-12-30T10:00Z"),  # forward by a whole day
]


@dataclass
class Pools:
    texts: list[str]
    zones: list[str]
    dates: list[str]
    locals: list[str]
    instants: list[str]
    periods: list[str]  # only Oro reads these
    respellings: dict[Any, list[str]]

    @property
    def stamps(self) -> list[str]:
        return self.dates + self.locals + self.instants


def everyday_pools(rng: random.Random, database: Database, text_count: int = 10) -> Pools:
    """Few enough texts that a literal often meets its like."""
    families = [database.holdable(family) for family in FAMILIES]
    texts = ["", "Öl", "öl"] + rng.sample(database.holdable(TEXTS), text_count)
    texts += [text for family in rng.sample(families, 2) for text in family]
    return Pools(texts + database.holdable([BREAKS_QUOTING]), ZONES, DATES, LOCALS, INSTANTS,
                 ["2024-03", "2024-02,2024-04", "2024-03-31T12"], RESPELLINGS)


def clock_pools(rng: random.Random) -> Pools:
    """The surroundings of one change of the clocks, and the ends of the days there as .NET and Java write them."""
    name, when = rng.choice(CLOCK_CHANGES)
    zone, change = ZoneInfo(name), datetime.fromisoformat(when)
    instants = [change + timedelta(seconds=seconds) for seconds in (-3601, -3600, -1800, -30, 0, 30, 1800, 3599, 3600)]

    # With the offset of before the change, a clock also shows the readings that were skipped
    before = timezone(instants[0].astimezone(zone).utcoffset() or timedelta())
    readings = sorted({moment.astimezone(clock).isoformat()[:19] for moment in instants for clock in (zone, before)})
    dates = sorted({str(change.astimezone(zone).date() + timedelta(days=days)) for days in (-2, -1, 0, 1)})
    ends = [f"{date}T23:59:59.{'9' * rng.choice([6, 7, 9])}" for date in dates]
    zoned = [moment.astimezone(rng.choice([zone, timezone.utc])).isoformat() for moment in instants]
    zoned += [datetime.fromisoformat(end).replace(tzinfo=zone).isoformat().replace("999999", end[20:]) for end in ends]
    return Pools(["", "n/a"], [name] * 5 + ["UTC"], dates, readings + ends, zoned,
                 [reading[:length] for reading in readings for length in (13, 16)] + [dates[-1][:7]], {})
