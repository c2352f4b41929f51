"""The rules in docs/canonical.md for version 2, as an interpreter of the JSON itself."""

import re
import unicodedata
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import ROUND_CEILING, ROUND_DOWN, ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal, localcontext
from typing import Any, Callable, Optional
from zoneinfo import ZoneInfo

import model
import moments
from databases import Collation

MAX_DIGITS = 1000
EXACT = Context(prec=5 * MAX_DIGITS)

Node = dict[str, Any]


@dataclass(frozen=True)
class Place:
    """Where a node is evaluated."""
    scopes: tuple[Any, ...]  # the row, and the element of each scope
    zone: ZoneInfo
    collation: Collation

    def field(self, ref: Node, key: str = "field") -> model.Field:
        start = self.scopes[-1 - ref.get("up", 0)]
        return model.Field(*model.reach(start, ref[key].split(".") if ref[key] else [], None))

    def inside(self, element: Any) -> "Place":
        return replace(self, scopes=self.scopes + (element,))


def bounded(number: Optional[Decimal]) -> Optional[Decimal]:
    if number is None or abs(number) >= Decimal(10) ** MAX_DIGITS:
        return None
    return number.quantize(Decimal(10) ** -MAX_DIGITS, ROUND_HALF_UP).normalize()


def divide(a: Decimal, b: Decimal) -> Decimal:
    """The server keeps 16 digits by an estimate from the first group of four in each."""
    def first_group(number: Decimal) -> tuple[int, int]:
        weight = number.adjusted() // 4 if number else 0
        return weight, int(abs(number).scaleb(-4 * weight))

    (weight_a, group_a), (weight_b, group_b) = first_group(a), first_group(b)
    estimate = 16 - 4 * (weight_a - weight_b - (group_a <= group_b))
    scale = max(estimate, *(-int(n.as_tuple().exponent) for n in (a, b)), 0)
    return (a / b).quantize(Decimal(10) ** -min(scale, MAX_DIGITS), ROUND_HALF_UP)


ARITHMETIC: dict[str, Callable[..., Optional[Decimal]]] = {
    "round": lambda a: a.to_integral_value(ROUND_HALF_UP), "floor": lambda a: a.to_integral_value(ROUND_FLOOR),
    "ceiling": lambda a: a.to_integral_value(ROUND_CEILING),
    "add": lambda a, b: a + b, "subtract": lambda a, b: a - b, "multiply": lambda a, b: a * b,
    "divide": lambda a, b: divide(a, b) if b else None, "remainder": lambda a, b: a % b if b else None,
    "quotient": lambda a, b: (a / b).to_integral_value(ROUND_DOWN) if b else None}

DATE_PARTS: dict[str, Callable[[datetime], int]] = {
    "year": lambda t: t.year, "quarter": lambda t: (t.month + 2) // 3, "month": lambda t: t.month,
    "day": lambda t: t.day, "weekday": lambda t: t.isoweekday()}
CLOCK_PARTS: dict[str, Callable[[datetime], int]] = {
    "hour": lambda t: t.hour, "minute": lambda t: t.minute, "second": lambda t: t.second}


def calculate(name: str, args: list[Any], is_strict: bool) -> Optional[Decimal]:
    with localcontext(EXACT):
        numbers = [bounded(None if is_strict and isinstance(arg, str) else model.number(arg)) for arg in args]
        return None if None in numbers else bounded(ARITHMETIC[name](*numbers))


def date_part(name: str, value: Any, zone: ZoneInfo) -> Any:
    moment = moments.read(value) or (moments.read_time(value) if name in CLOCK_PARTS else None)
    if moment is None:
        return None
    reading = moments.on_clock(moment, zone).first
    return str(reading.date()) if name == "date" else Decimal({**DATE_PARTS, **CLOCK_PARTS}[name](reading))


def substring(text: str, positions: list[Any], is_strict: bool) -> Optional[str]:
    numbers = [None if is_strict and isinstance(each, str) else model.number(each) for each in positions]
    whole = [int(min(n, Decimal(len(text)))) for n in numbers
             if n is not None and n >= 0 and n == n.to_integral_value()]
    return text[whole[0]:][:whole[1] if whole[1:] else None] if len(whole) == len(numbers) else None


def unaccent(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFD", text) if unicodedata.category(c) != "Mn")


def call(name: str, args: list[Any], place: Place, is_strict: bool) -> Any:
    if name in ARITHMETIC:
        return calculate(name, args, is_strict)
    if name in DATE_PARTS or name in CLOCK_PARTS or name == "date":
        return date_part(name, args[0], place.zone)
    if name == "count":
        return Decimal(len(args[0])) if isinstance(args[0], list) else None
    if name == "substring":
        return substring(args[0], args[1:], is_strict) if isinstance(args[0], str) else None
    of_text: dict[str, Callable[..., Any]] = {
        "lower": place.collation.lower, "upper": place.collation.upper, "unaccent": unaccent, "trim": str.strip,
        "length": lambda a: Decimal(len(a)), "index": lambda a, b: Decimal(a.find(b)), "concat": lambda a, b: a + b}
    return of_text[name](*args) if all(isinstance(arg, str) for arg in args) else None


def fields_of(term: Any, is_counted: bool = False) -> list[tuple[Node, bool]]:
    if not isinstance(term, dict) or "json" in term:
        return []
    if "field" in term:
        return [(term, is_counted)]
    return [found for arg in term["args"] for found in fields_of(arg, term["call"] == "count")]


def evaluate(term: Any, value_of: Callable[[Node], Any], place: Place, is_strict: bool = False) -> Any:
    if not isinstance(term, dict):
        return term
    if "field" in term:
        return value_of(term)
    return call(term["call"], [evaluate(arg, value_of, place, is_strict) for arg in term["args"]], place, is_strict)


def always(value: Any) -> Callable[[Node], Any]:
    return lambda _: value


def only_value(ref: Node, place: Place) -> Any:
    found = place.field(ref)
    return found.values[0] if len(found.values) == 1 and not found.behind_array else None


def same_json(a: Any, b: Any) -> bool:
    """Python takes True for 1."""
    if type(a) is not type(b) or not isinstance(a, (list, dict)):
        return type(a) is type(b) and a == b
    if isinstance(a, dict):
        return a.keys() == b.keys() and all(same_json(a[key], b[key]) for key in a)
    return len(a) == len(b) and all(map(same_json, a, b))


def is_like(text: str, pattern: str) -> bool:
    """Follow every position that the pattern so far can reach, since Python's regular expressions backtrack."""
    reached = {0}
    for part in re.findall(r"\\.|.", pattern, re.DOTALL):
        if part == "%":
            reached = set(range(min(reached, default=len(text) + 1), len(text) + 1))
        else:
            reached = {at + 1 for at in reached if at < len(text) and (part == "_" or text[at] == part[-1])}
    return len(text) in reached


def passes(test: Node, value: Any, other: Any, place: Place) -> bool:
    """Two values of one type, or else a strict test."""
    if type(value) is not type(other) or not isinstance(value, (str, Decimal, bool)):
        return False
    if isinstance(value, str) and "case" in test:
        value, other = place.collation.lower(value), place.collation.lower(other)
    if test["op"] in model.COMPARISONS:
        return model.order(test["op"], value, other)
    if not isinstance(value, str):
        return False
    return {"contains": other in value, "starts_with": value.startswith(other), "ends_with": value.endswith(other),
            "sql_like": test["op"] == "sql_like" and is_like(value, other)}[test["op"]]


def computed_sides(test: Node, place: Place) -> list[list[Any]]:
    """The values of the subject and of what it is compared with, for each element that gives them all one."""
    terms = [test.get("term", test)] + test.get("values", [])
    fields = [found for term in terms for found in fields_of(term)]
    sources: list[Callable[[Node], Any]] = [lambda ref: only_value(ref, place)]
    if len(fields) == 1:
        found = place.field(fields[0][0])
        sources = list(map(always, found.values if fields[0][1] else found.elements))
    sides = [[evaluate(term, source, place, "strict" in test) for term in terms] for source in sources]
    return [values for values in sides if not any(value is None or isinstance(value, list) for value in values)]


def json_outcome(test: Node, place: Place) -> Optional[bool]:
    """A stored null is a value here, so it is looked for under another name."""
    def marked(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(marked, value))
        return {key: marked(item) for key, item in value.items()} if isinstance(value, dict) else (
            ... if value is None else value)

    scopes = (None if place.scopes[0] is None else marked(place.scopes[0]), *map(marked, place.scopes[1:]))
    values = replace(place, scopes=scopes).field(test).values
    candidates = values + [item for value in values if isinstance(value, list) for item in value]
    if any(same_json(candidate, marked(literal["json"])) for candidate in candidates for literal in test["values"]):
        return True
    return False if place.field(test).values else None


def test_outcome(test: Node, place: Place) -> Optional[bool]:
    op, holds, values = test["op"], test.get("holds"), test.get("values", [])
    if any(isinstance(value, dict) and "json" in value for value in values):
        return json_outcome(test, place)

    if "term" in test or any(isinstance(value, dict) and "call" in value for value in values):
        sides = computed_sides(test, place)
        if op in ("null", "exists"):
            return bool(sides) == (op == "exists")
        results = [any(passes(test, side[0], other, place) for other in side[1:]) for side in sides]
    else:
        others = place.field(values[0]).elements if isinstance(values[0], dict) else values
        results = [any(passes(test, element, other, place) for other in others)
                   for element in place.field(test).elements]
        if isinstance(values[0], dict) and not place.field(values[0]).exists:
            results = []

    if holds == "some_fail":
        return not all(results)
    return any(results) != (holds == "none_pass") if results else None


def outcome(node: Node, place: Place) -> Optional[bool]:
    """True, false, or None for unknown.  Only true selects a row."""
    if "and" in node or "or" in node:
        decisive = "or" in node
        parts = [outcome(child, place) for child in node["or" if decisive else "and"]]
        return decisive if decisive in parts else None if None in parts else not decisive
    if "not" in node:
        return outcome(node["not"], place) is not True
    if "sql_not" in node:
        inner = outcome(node["sql_not"], place)
        return None if inner is None else not inner
    if "some" in node:
        return any(outcome(node["where"], place.inside(element)) for value in place.field(node, "some").values
                   if isinstance(value, list) for element in value)
    return test_outcome(node, place)
