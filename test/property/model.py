"""The rules in docs/semantics.md, written apart from the extension and as plainly as they read."""
import re
import struct
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Callable, Optional
from zoneinfo import ZoneInfo

import moments
from databases import Collation

COMPARISONS = ("eq", "lt", "le", "gt", "ge")
NUMBER = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?")
LITERAL_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
YEAR_OR_MONTH = re.compile(r"(?!0000)[0-9]{4}(-(0[1-9]|1[0-2]))?")
DATED = re.compile(r"[0-9]{4}-[0-9]{2}(-|$)")
UUID = re.compile(r"[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}")


@dataclass(frozen=True)
class Dated:
    """A literal that the filter itself says is a date or a timestamp."""
    text: str


@dataclass(frozen=True)
class Rules:
    """How one field is compared."""
    kind: Optional[str]  # None for untyped jsonb
    zone: ZoneInfo
    case_sensitive: Optional[bool]  # the option
    ignores_case: bool  # the rule of the dialect
    is_citext: bool
    own_collation: Collation
    default_collation: Collation
    spellings: tuple[tuple[str, str], ...] = (("false", "true"),)
    periods: bool = False
    orders_text: bool = False
    refers: bool = False  # the literal is the stored value of another field


def number(value: Any, spelled: re.Pattern[str] = NUMBER) -> Optional[Decimal]:
    if isinstance(value, Decimal):
        return value
    return Decimal(value) if isinstance(value, str) and spelled.fullmatch(value) else None


def rank(value: Any, kind: Optional[str]) -> int:
    """Where a typed field's value stands beside the finite ones, which have 0."""
    if kind not in ("number", "real", "date", "timestamp") or not isinstance(value, str):
        return 0
    return {"-infinity": -1, "infinity": 1, "nan": 2}.get(value.lower(), 0)


def order(op: str, a: Any, b: Any) -> bool:
    return bool({"eq": a == b, "lt": a < b, "le": a <= b, "gt": a > b, "ge": a >= b}[op])


def spelling(literal: Any) -> str:
    return str(literal).lower() if isinstance(literal, bool) else str(literal)


def folds(rules: Rules) -> bool:
    return (rules.ignores_case or rules.is_citext) if rules.case_sensitive is None else not rules.case_sensitive


def collation_for(op: str, rules: Rules) -> Collation:
    """A nondeterministic collation serves no pattern, and no exact test if it is itself blind to case."""
    own = rules.own_collation
    if own.is_deterministic or (op in COMPARISONS and not (rules.case_sensitive and own.ignores_case)):
        return own
    return rules.default_collation


def text_passes(op: str, value: str, literal: str, rules: Rules) -> bool:
    collation = collation_for(op, rules)
    lower = rules.default_collation.lower if rules.is_citext else collation.lower
    if op in ("regex", "iregex"):
        return bool(re.search(literal, lower(value) if op == "iregex" else value))
    if folds(rules) and not collation.ignores_case:
        value, literal = lower(value), lower(literal)
    if op == "eq" and collation.is_deterministic:
        return value == literal
    if op in COMPARISONS:
        return order(op, collation.compare(value, literal), 0)
    if op == "like":
        return bool(re.fullmatch(".*".join(map(re.escape, literal.split("*"))), value, re.DOTALL))
    return {"contains": literal in value, "starts_with": value.startswith(literal),
            "ends_with": value.endswith(literal)}[op]


def boolean_passes(value: Any, literal: Any, rules: Rules) -> bool:
    """One side is a boolean, and the other must spell it."""
    if isinstance(value, bool):
        return any(spelling(literal).lower() == pair[value] for pair in rules.spellings)
    if isinstance(value, Decimal):
        return any(number(pair[literal]) == value for pair in rules.spellings)
    return any(text_passes("eq", value, pair[literal], rules) for pair in rules.spellings)


def single(value: Decimal) -> float:
    return float(struct.unpack("f", struct.pack("f", value))[0])


def moment_passes(op: str, value: moments.Moment, literal: moments.Moment, rules: Rules) -> bool:
    """With periods, a partial date is a period under equality, and else its first instant."""
    if rules.refers and not moments.is_instant(literal):
        literal = moments.on_clock(literal, rules.zone)  # a stored time with no zone is both passes of the clock
    if rules.periods and op != "eq":
        literal = moments.start(literal, value, rules.zone)
    return order(op, moments.sign(value, literal, rules.zone), 0)


def passes(op: str, value: Any, literal: Any, rules: Rules) -> bool:
    """Does one element pass a positive test?"""
    if value is None or isinstance(value, (dict, list)) or literal is None or isinstance(literal, dict):
        return False
    if op not in COMPARISONS or rules.kind == "text":
        return isinstance(value, str) and text_passes(op, value, spelling(literal), rules)
    if rank(value, rules.kind) or rank(literal, rules.kind):
        return order(op, rank(value, rules.kind), rank(literal, rules.kind))
    if rules.kind == "uuid":
        return order(op, value.lower(), literal.lower())
    if rules.kind == "real":
        return order(op, single(value), single(Decimal(literal)))
    if isinstance(value, bool) or isinstance(literal, bool):
        return op == "eq" and not isinstance(literal, Dated) and boolean_passes(value, literal, rules)

    both_strings = isinstance(value, str) and isinstance(literal, str)
    amount = number(literal, NUMBER if rules.refers else LITERAL_NUMBER)
    if both_strings and op != "eq" and amount is not None and LITERAL_NUMBER.fullmatch(value) and not rules.refers:
        return order(op, Decimal(value), amount)
    if number(value) is not None and amount is not None and (not both_strings or op != "eq"):
        return order(op, number(value), amount)
    read = moments.read_partial if rules.periods else moments.read
    stamp = read(literal.text if isinstance(literal, Dated) else literal)
    clock = moments.read_time(literal, rules.periods)
    for own, other in ((moments.read(value), stamp), (moments.read_time(value), clock)):
        if own and other:
            return moment_passes(op, own, other, rules)
    if op != "eq" and both_strings and rules.periods and YEAR_OR_MONTH.fullmatch(literal) and DATED.match(value):
        return text_passes(op, value, literal, rules)
    if op != "eq" and (stamp or clock or (amount is not None and not rules.orders_text)):
        return False
    return both_strings and text_passes(op, value, literal, rules)


def between(value: Any, low: str, high: str, rules: Rules) -> bool:
    return passes("ge", value, low, rules) and passes("le", value, high, rules)


def member(value: dict[str, Any], key: str, fold: Optional[Callable[[str], str]]) -> list[Any]:
    if key in value:
        return [value[key]]
    alike = [value[name] for name in value if fold and fold(name) == fold(key)]
    return alike if len(alike) == 1 else []


def reach(value: Any, steps: list[str], fold: Optional[Callable[[str], str]]) -> tuple[list[Any], bool]:
    """The values at a dotted name, and whether an array was on the way."""
    if not steps:
        return [] if value is None else [value], False
    if isinstance(value, list):
        return [found for item in value for found in reach(item, steps, fold)[0]], True
    if isinstance(value, dict):
        for count in range(len(steps), 0, -1):
            for found in member(value, ".".join(steps[:count]), fold):
                return reach(found, steps[count:], fold)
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


def field(row: Any, name: str, any_case: Optional[Collation] = None) -> Field:
    """Names that ignore case do so by the database's collation, but I is i in Turkish too."""
    def fold(key: str) -> str:
        assert any_case
        return any_case.lower(key.replace("I", "i"))

    return Field(*reach(row, name.split("."), fold if any_case else None))
