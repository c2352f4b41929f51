"""The rules in docs/semantics.md, written apart from the extension and as plainly as they read."""
import re
import struct
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from typing import Any, Optional, Union
from zoneinfo import ZoneInfo

TICK = timedelta(microseconds=1)
NUMBER = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?")
STAMP = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)?")
UUID = re.compile(r"[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}")

Span = tuple[datetime, datetime]


@dataclass(frozen=True)
class Days:
    """A literal that the filter itself says is a date: the instants from first up to end."""
    first: datetime
    end: datetime


Literal = Union[str, bool, Decimal, Days]


@dataclass(frozen=True)
class Rules:
    """How one field is compared."""
    kind: Optional[str]  # None for untyped jsonb
    zone: ZoneInfo
    folds: bool
    spellings: tuple[tuple[str, str], ...] = (("false", "true"),)
    periods: bool = False


def midnight(day: date, zone: ZoneInfo) -> datetime:
    return datetime.combine(day, time(), zone).astimezone(timezone.utc)


def day_span(day: date, zone: ZoneInfo) -> Span:
    return midnight(day, zone), midnight(day + timedelta(days=1), zone)


def number(value: Any) -> Optional[Decimal]:
    if isinstance(value, Decimal):
        return value
    return Decimal(value) if isinstance(value, str) and NUMBER.fullmatch(value) else None


def span(value: Any, zone: ZoneInfo) -> Optional[Span]:
    """The instants that a date or timestamp stands for."""
    if isinstance(value, Days):
        return value.first, value.end
    try:
        if isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value):
            return day_span(date.fromisoformat(value), zone)
        if isinstance(value, str) and STAMP.fullmatch(value):
            moment = datetime.fromisoformat(value)
            moment = moment.replace(tzinfo=moment.tzinfo or zone).astimezone(timezone.utc)
            return moment, moment + TICK
    except ValueError:
        pass
    return None


def clock(value: Any) -> Optional[Span]:
    if not isinstance(value, str) or not re.fullmatch(r"([01]\d|2[0-3]):[0-5]\d(:[0-5]\d)?", value):
        return None
    moment = datetime.combine(date(2000, 1, 1), time.fromisoformat(value))
    return moment, moment + TICK


def literal_span(literal: Literal, op: str, rules: Rules) -> Optional[Span]:
    """With periods, a partial date is a period under equality, and else its first instant."""
    found = span(literal, rules.zone)
    if not rules.periods or not isinstance(literal, str):
        return found
    if re.fullmatch(r"\d{4}-(0[1-9]|1[0-2])", literal):
        first = date.fromisoformat(literal + "-01")
        found = midnight(first, rules.zone), midnight((first + timedelta(days=31)).replace(day=1), rules.zone)
    elif found and re.fullmatch(r".{11}\d\d:\d\d", literal):
        found = found[0], found[0] + timedelta(minutes=1)
    return found if not found or op == "eq" else (found[0], found[0] + TICK)


def literal_clock(literal: Literal, op: str, rules: Rules) -> Optional[Span]:
    found = clock(literal)
    if found and rules.periods and op == "eq" and len(str(literal)) == 5:
        return found[0], found[0] + timedelta(minutes=1)
    return found


def order(op: str, a: Any, b: Any) -> bool:
    return bool({"eq": a == b, "lt": a < b, "le": a <= b, "gt": a > b, "ge": a >= b}[op])


def span_order(op: str, value: Span, literal: Span) -> bool:
    before, after = value[1] <= literal[0], value[0] >= literal[1]
    return {"eq": not before and not after, "lt": before, "le": not after, "gt": after, "ge": not before}[op]


def spelling(literal: Any) -> str:
    return str(literal).lower() if isinstance(literal, bool) else str(literal)


def text_passes(op: str, value: str, literal: str, rules: Rules) -> bool:
    if op in ("regex", "iregex"):
        return bool(re.search(literal, value, re.IGNORECASE if op == "iregex" else 0))
    if rules.folds:
        value, literal = value.lower(), literal.lower()
    if op == "like":
        return bool(re.fullmatch(".*".join(map(re.escape, literal.split("*"))), value, re.DOTALL))
    patterns = {"contains": literal in value, "starts_with": value.startswith(literal),
                "ends_with": value.endswith(literal)}
    return patterns[op] if op in patterns else order(op, value, literal)


def boolean_passes(value: Any, literal: Any, rules: Rules) -> bool:
    """One side is a boolean, and the other must spell it."""
    if isinstance(value, bool):
        return any(spelling(literal).lower() == pair[value] for pair in rules.spellings)
    if isinstance(value, Decimal):
        return any(number(pair[literal]) == value for pair in rules.spellings)
    return any(text_passes("eq", value, pair[literal], rules) for pair in rules.spellings)


def single(value: Decimal) -> float:
    return float(struct.unpack("f", struct.pack("f", value))[0])


def passes(op: str, value: Any, literal: Any, rules: Rules) -> bool:
    """Does one element pass a positive test?"""
    if value is None or isinstance(value, (dict, list)) or literal is None or isinstance(literal, dict):
        return False
    if op not in ("eq", "lt", "le", "gt", "ge") or rules.kind == "text":
        return isinstance(value, str) and text_passes(op, value, spelling(literal), rules)
    if rules.kind == "uuid":
        return order(op, value.lower(), literal.lower())
    if rules.kind == "real":
        return order(op, single(value), single(Decimal(literal)))
    if isinstance(value, bool) or isinstance(literal, bool):
        return op == "eq" and not isinstance(literal, Days) and boolean_passes(value, literal, rules)

    both_strings = isinstance(value, str) and isinstance(literal, str)
    if number(value) is not None and number(literal) is not None and (not both_strings or op != "eq"):
        return order(op, number(value), number(literal))
    for own, other in ((span(value, rules.zone), literal_span(literal, op, rules)),
                       (clock(value), literal_clock(literal, op, rules))):
        if own and other:
            return span_order(op, own, other)
    return both_strings and text_passes(op, value, literal, rules)


def between(value: Any, low: str, high: str, rules: Rules) -> bool:
    return passes("ge", value, low, rules) and passes("le", value, high, rules)


def member(value: dict[str, Any], key: str, any_case: bool) -> list[Any]:
    if key in value:
        return [value[key]]
    alike = [value[name] for name in value if any_case and name.lower() == key.lower()]
    return alike if len(alike) == 1 else []


def reach(value: Any, steps: list[str], any_case: bool) -> tuple[list[Any], bool]:
    """The values at a dotted name, and whether an array was on the way."""
    if not steps:
        return [] if value is None else [value], False
    if isinstance(value, list):
        return [found for item in value for found in reach(item, steps, any_case)[0]], True
    if isinstance(value, dict):
        for count in range(len(steps), 0, -1):
            for found in member(value, ".".join(steps[:count]), any_case):
                return reach(found, steps[count:], any_case)
    return [], False


@dataclass
class Field:
    """What a row has at one field."""
    values: list[Any]
    behind_array: bool

    @property
    def elements(self) -> list[Any]:
        def flat(value: Any) -> list[Any]:
            return [leaf for item in value for leaf in flat(item)] if isinstance(value, list) else [value]
        return flat(self.values)

    @property
    def is_array(self) -> bool:
        return self.behind_array or any(isinstance(value, list) for value in self.values)

    @property
    def exists(self) -> bool:
        return any(value != [] for value in self.values)

    @property
    def is_empty(self) -> bool:
        return all(value in ("", [], {}) for value in self.values)


def field(row: Any, name: str, any_case: bool = False) -> Field:
    return Field(*reach(row, name.split("."), any_case))
