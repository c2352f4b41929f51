"""The rules in docs/dialects/odata.md, as an interpreter of an expression.  None is null, and so unknown."""

from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any, Optional
from zoneinfo import ZoneInfo

import model
from databases import Collation
from term_model import CLOCK_PARTS, DATE_PARTS, calculate, substring

ARITHMETIC = {"add": "add", "sub": "subtract", "mul": "multiply", "divby": "divide", "mod": "remainder",
              "round": "round", "floor": "floor", "ceiling": "ceiling"}


@dataclass(frozen=True)
class Expression:
    kind: str  # an operator or a function; or "literal", "path" or "list"
    args: tuple["Expression", ...] = ()
    value: Any = None  # of a literal; the steps of a path; the variable of a lambda
    is_integer: bool = False


@dataclass(frozen=True)
class Place:
    row: dict[str, Any]
    zone: ZoneInfo
    collation: Collation
    variables: dict[str, Any] = field(default_factory=dict)


def follow(steps: tuple[str, ...], place: Place) -> Any:
    value = place.row if steps[0] == "$it" else place.variables.get(steps[0], place.row.get(steps[0]))
    for step in steps[1:]:
        value = None if value is None else value[step]
    return value


def day_of(moment: date, zone: ZoneInfo) -> date:
    return moment.astimezone(zone).date() if isinstance(moment, datetime) else moment


def compare(op: str, a: Any, b: Any, zone: ZoneInfo) -> bool:
    if op == "ne":
        return not compare("eq", a, b, zone)
    if a is None or b is None:
        return op == "eq" and a is b
    if isinstance(a, date) and type(a) is not type(b):
        a, b = day_of(a, zone), day_of(b, zone)
    return model.order(op, a, b)


def shifted(moment: date, duration: timedelta) -> date:
    return moment + (duration if isinstance(moment, datetime) else timedelta(days=duration.days))


def apply(node: Expression, args: list[Any], place: Place) -> Any:
    """A function of values that are not null."""
    name, first = node.kind, args[0]
    if isinstance(args[-1], timedelta):
        return shifted(first, args[1] if name == "add" else -args[1])
    if name == "sub" and isinstance(first, date):
        return first - args[1]
    if name == "div":
        return calculate("quotient" if node.is_integer else "divide", args, False)
    if name in ARITHMETIC:
        return calculate(ARITHMETIC[name], args, False)
    if name in DATE_PARTS or name in CLOCK_PARTS:
        local = first.astimezone(place.zone) if isinstance(first, datetime) else first
        return Decimal({**DATE_PARTS, **CLOCK_PARTS}[name](local))
    others: dict[str, Any] = {
        "-": Decimal.copy_negate, "not": lambda a: not a, "date": lambda a: day_of(a, place.zone),
        "contains": lambda a, b: b in a, "substringof": lambda a, b: a in b, "startswith": str.startswith,
        "endswith": str.endswith, "tolower": place.collation.lower, "toupper": place.collation.upper, "trim": str.strip,
        "concat": lambda a, b: a + b, "substring": lambda a, *rest: substring(a, list(rest), False),
        "indexof": lambda a, b: Decimal(a.find(b)), "length": lambda a: Decimal(len(a)),
        "$count": lambda a: Decimal(len(a))}
    return others[name](*args)


def holds_for_elements(node: Expression, place: Place) -> bool:
    outcomes = [len(node.args) == 1 or evaluate(
        node.args[1], Place(place.row, place.zone, place.collation, {**place.variables, node.value: element})) is True
        for element in evaluate(node.args[0], place) or []]
    return any(outcomes) if node.kind == "any" else all(outcomes)


def junction(decisive: bool, outcomes: list[Optional[bool]]) -> Optional[bool]:
    return decisive if decisive in outcomes else None if None in outcomes else not decisive


def evaluate(node: Expression, place: Place) -> Any:
    if node.kind == "literal":
        return node.value
    if node.kind == "path":
        return follow(node.value, place)
    if node.kind in ("any", "all"):
        return holds_for_elements(node, place)

    args = [evaluate(arg, place) for arg in node.args]
    if node.kind == "list":
        return args
    if node.kind in ("and", "or"):
        return junction(node.kind == "or", args)
    if node.kind == "in":
        return any(compare("eq", args[0], item, place.zone) for item in args[1] or [])
    if node.kind in ("eq", "ne", "gt", "ge", "lt", "le"):
        return compare(node.kind, args[0], args[1], place.zone)
    return None if any(arg is None for arg in args) else apply(node, args, place)
