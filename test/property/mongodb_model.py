"""What a MongoDB query means on a document.  A NULL column is left out of the document."""

import re
from datetime import datetime
from decimal import Decimal
from typing import Any, Iterator

MISSING = object()
TYPES: dict[type, str] = {str: "string", Decimal: "number", bool: "bool", list: "array", dict: "object",
                          type(None): "null"}
ORDERS = {"$gt": (1,), "$gte": (0, 1), "$lt": (-1,), "$lte": (-1, 0)}


def is_date(operand: Any) -> bool:
    return isinstance(operand, dict) and "$date" in operand


def has_operators(condition: Any) -> bool:
    first = next(iter(condition), "") if isinstance(condition, dict) else ""
    return first.startswith("$") and first not in ("$date", "$and", "$or", "$nor")


def order(value: Any, operand: Any) -> Any:
    """-1, 0 or 1; or None for two values of different types."""
    if is_date(operand) and isinstance(value, str) and re.match(r"\d{4}-.*T", value):
        return order(datetime.fromisoformat(value), datetime.fromisoformat(operand["$date"]))
    if operand is None:
        return 0 if value is None or value is MISSING else None
    if type(value) is not type(operand):
        return None
    if isinstance(operand, (list, dict)):
        return 0 if is_same(value, operand) else None
    return (value > operand) - (value < operand)


def is_same(a: Any, b: Any) -> bool:
    if isinstance(a, list) and isinstance(b, list):
        return len(a) == len(b) and all(map(is_same, a, b))
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(is_same(a[key], b[key]) for key in a)
    return type(a) is type(b) and bool(a == b)


def passes(value: Any, name: str, operand: Any) -> bool:
    if name in ORDERS:
        return order(value, operand) in ORDERS[name]
    if name == "$between":
        return passes(value, "$gte", operand[0]) and passes(value, "$lte", operand[1])
    if name == "$type":
        return TYPES.get(type(value)) in operand
    if name == "$mod":
        return isinstance(value, Decimal) and Decimal(int(value)) % operand[0] == operand[1]
    if name in ("$regex", "$like"):
        pattern = operand if name == "$regex" else "^" + operand.replace("_", ".").replace("%", ".*") + "$"
        return isinstance(value, str) and re.search(pattern, value, re.ASCII) is not None
    return any(order(value, item) == 0 for item in (operand if name == "$in" else [operand]))


class Model:
    def __init__(self, has_digit_keys: bool) -> None:
        """Under an allow-list that lacks them, digits are positions and no keys."""
        self.has_digit_keys = has_digit_keys

    def reach(self, value: Any, steps: list[str]) -> Iterator[tuple[Any, bool]]:
        """Each value at a path, and whether its items count too."""
        if not steps:
            yield value, True
        elif isinstance(value, list):
            for position, item in enumerate(value):
                if isinstance(item, dict):
                    yield from self.reach(item, steps)
                if str(position) == steps[0] and len(steps) == 1:
                    yield item, False
                elif str(position) == steps[0] and isinstance(item, (list, dict)):
                    yield from self.reach(item, steps[1:])
        elif isinstance(value, dict) and (self.has_digit_keys or not steps[0].isdigit()):
            yield from self.reach(value.get(steps[0], MISSING), steps[1:])
        else:
            yield MISSING, True

    def has_element(self, found: list[tuple[Any, bool]], condition: dict[str, Any]) -> bool:
        items = [item for value, _ in found if isinstance(value, list) for item in value]
        if has_operators(condition):
            return any(self.meets([(item, False)], condition) for item in items)
        return any(self.matches(item, condition) for item in items if isinstance(item, (list, dict)))

    def holds(self, found: list[tuple[Any, bool]], name: str, operand: Any) -> bool:
        if name in ("$ne", "$nin"):
            return not self.holds(found, "$eq" if name == "$ne" else "$in", operand)
        if name == "$not":
            return not self.meets(found, operand)
        if name == "$all":
            return bool(operand) and all(self.meets(found, item) for item in operand)
        if name == "$elemMatch":
            return self.has_element(found, operand)
        if name == "$exists":
            return bool(any(value is not MISSING for value, _ in found) == operand)
        if name == "$size":
            return any(isinstance(value, list) and len(value) == operand for value, _ in found)
        return any(passes(candidate, name, operand) for value, is_open in found
                   for candidate in [value] + (value if is_open and isinstance(value, list) else []))

    def meets(self, found: list[tuple[Any, bool]], condition: Any) -> bool:
        operators = condition if has_operators(condition) else {"$eq": condition}
        return all(self.holds(found, name, operand) for name, operand in operators.items())

    def member_holds(self, document: Any, name: str, condition: Any) -> bool:
        if name.startswith("$"):
            answers = [self.matches(document, query) for query in condition]
            return all(answers) if name == "$and" else any(answers) == (name == "$or")
        steps = name.split(".")
        if isinstance(document, list):
            document = {str(position): item for position, item in enumerate(document)}.get(steps.pop(0), MISSING)
        return self.meets(list(self.reach(document, steps)), condition)

    def matches(self, document: Any, query: dict[str, Any]) -> bool:
        return all(self.member_holds(document, name, condition) for name, condition in query.items())
