"""Random OData expressions that fit their types, and their text."""

import random
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any, Optional

from odata_model import Expression

PRECEDENCE = {"or": 1, "and": 2, "eq": 3, "ne": 3, "gt": 4, "ge": 4, "lt": 4, "le": 4, "add": 5, "sub": 5, "mul": 6,
              "div": 6, "divby": 6, "mod": 6, "not": 7, "-": 7, "in": 8}
DURATIONS = [timedelta(days=1), timedelta(hours=1), timedelta(days=-2, seconds=0.5), timedelta(hours=23, minutes=30)]
NULL = Expression("literal")

# For each kind, the calls that give it, with the kinds that they take
CALLS: dict[str, list[tuple[str, ...]]] = {
    "text": [("tolower", "text"), ("tolower", "text"), ("toupper", "text"), ("trim", "text"),
             ("concat", "text", "text"), ("substring", "text", "position"),
             ("substring", "text", "position", "position")],
    "integer": [("length", "text"), ("length", "array"), ("$count", "collection"), ("indexof", "text", "text"),
                ("year", "stamp"), ("month", "day"), ("day", "stamp"), ("hour", "stamp"), ("-", "integer"),
                *[(name, "integer", "integer") for name in ("add", "sub", "mul", "div", "div", "mod")]],
    "decimal": [("round", "decimal"), ("floor", "decimal"), ("ceiling", "integer"), ("-", "decimal"),
                ("add", "decimal", "integer"), ("mul", "integer", "decimal"), ("divby", "integer", "integer"),
                ("div", "integer", "decimal"), ("mod", "decimal", "decimal")],
    "stamp": [("add", "stamp", "duration"), ("sub", "stamp", "duration")],
    "day": [("date", "stamp"), ("add", "day", "duration"), ("sub", "day", "duration")]}


@dataclass
class Shape:
    """The paths in a row or an element, by their kinds.  An element that is a scalar has the path ""."""
    single: dict[str, list[str]]
    arrays: dict[str, "Shape"] = field(default_factory=dict)
    relations: dict[str, "Shape"] = field(default_factory=dict)


class Generator:
    def __init__(self, rng: random.Random, literals: dict[str, list[Any]], row: Shape) -> None:
        self.rng = rng
        self.literals: dict[str, list[Any]] = {
            **literals, "position": list(map(Decimal, range(4))), "duration": DURATIONS}
        self.scopes = [("$it", row)]

    def path(self, name: str, depth: int) -> Expression:
        """A field of the row needs $it only where a variable hides it."""
        steps = tuple(filter(None, name.split("/")))
        if depth > 0 or steps[0] in dict(self.scopes) or self.rng.random() < 0.1:
            steps = (self.scopes[depth][0], *steps)
        return Expression("path", value=steps)

    def depth(self) -> int:
        return self.rng.choice([len(self.scopes) - 1] * 3 + list(range(len(self.scopes))))

    def collection(self, with_relations: bool) -> Optional[tuple[Expression, Shape]]:
        depth = self.depth()
        shape = self.scopes[depth][1]
        choices = {**shape.arrays, **(shape.relations if with_relations else {})}
        name = self.rng.choice(list(choices)) if choices else None
        return None if name is None else (self.path(name, depth), choices[name])

    def literal(self, kind: str, null_share: float = 0.08) -> Expression:
        if kind not in ("position", "duration") and self.rng.random() < null_share:
            return NULL
        return Expression("literal", value=self.rng.choice(self.literals[kind]), is_integer=kind == "integer")

    def leaf(self, kind: str) -> Expression:
        depth = self.depth()
        names = self.scopes[depth][1].single.get(kind)
        return self.path(self.rng.choice(names), depth) if names and self.rng.random() < 0.75 else self.literal(kind)

    def value(self, kind: str, height: int) -> Expression:
        if kind == "boolean" and height > 0 and self.rng.random() < 0.6:
            return self.condition(height - 1)
        if kind not in CALLS or height == 0 or self.rng.random() < 0.55:
            return self.leaf(kind)
        name, *kinds = self.rng.choice(CALLS[kind])
        if kinds[0] in ("array", "collection"):
            found = self.collection(kinds[0] == "collection")
            return self.leaf(kind) if found is None else Expression(name, found[:1])
        return Expression(name, tuple(self.value(each, height - 1) for each in kinds), is_integer=kind == "integer")

    def comparison(self, height: int) -> Expression:
        rng = self.rng
        kind = rng.choice(["text", "text", "integer", "integer", "decimal", "stamp", "day", "boolean", "boolean"])
        if kind in ("stamp", "day") and rng.random() < 0.2:
            difference = Expression("sub", (self.value(kind, 1), self.value(kind, 1)))
            return Expression(rng.choice(["eq", "ne", "gt", "ge", "lt", "le"]), (difference, self.literal("duration")))
        sides = [self.value(kind, min(height + 1, 2) if kind != "boolean" else height)]
        if rng.random() < 0.15:
            items = tuple(self.literal(kind, 0.25) for _ in range(rng.randint(0, 3)))
            return Expression("in", (sides[0], Expression("list", items)))
        other = {"integer": "decimal", "stamp": "day"}.get(kind, kind) if rng.random() < 0.2 else kind
        sides.append(self.literal(other) if rng.random() < 0.5 else self.value(other, min(height, 1)))
        rng.shuffle(sides)

        # The model knows no collation's order, and two boolean fields have none
        is_ordered = kind != "text" and not (kind == "boolean" and sides[0].kind == sides[1].kind == "path")
        return Expression(rng.choice(["eq", "ne"] + ["gt", "ge", "lt", "le"] * is_ordered), tuple(sides))

    def on_elements(self, height: int) -> Optional[Expression]:
        found = self.collection(True) if len(self.scopes) < 3 else None
        if found is None:
            return None
        collection, shape = found
        roll = self.rng.random()
        if roll < 0.1:
            return Expression("any", (collection,))
        if roll < 0.3 and [""] in shape.single.values():
            return Expression("in", (self.leaf(next(iter(shape.single))), collection))
        variable = self.rng.choice([name for name in ("x", "s", "i") if name not in dict(self.scopes)])
        self.scopes.append((variable, shape))
        body = self.condition(height - 1)
        self.scopes.pop()
        return Expression(self.rng.choice(["any", "all"]), (collection, body), variable)

    def condition(self, height: int) -> Expression:
        roll = self.rng.random() if height > 0 else 0.55 + 0.45 * self.rng.random()
        if roll < 0.2:
            return Expression(self.rng.choice(["and", "or"]), (self.condition(height - 1), self.condition(height - 1)))
        if roll < 0.37:
            return Expression("not", (self.condition(height - 1),))
        if roll < 0.55:
            return self.on_elements(height) or self.comparison(height)
        if roll < 0.61:
            return self.leaf("boolean")
        if roll < 0.73:
            name = self.rng.choice(["contains", "startswith", "endswith", "substringof"])
            return Expression(name, (self.value("text", 1), self.value("text", 1)))
        return self.comparison(height)


def literal_text(node: Expression) -> str:
    value = node.value
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, str):
        return "'" + value.replace("'", "''") + "'"
    if isinstance(value, timedelta):
        size = abs(value)
        return f"duration'{'-' * (size != value)}P{size.days}DT{size.seconds}.{size.microseconds:06}S'"
    return value.isoformat() if isinstance(value, (date, datetime)) else str(value)


def write(node: Expression, rng: random.Random, least: int = 0) -> str:
    """With the brackets that an operand of this precedence needs, and now and then more."""
    own = PRECEDENCE.get(node.kind, 9)
    name = node.kind.upper() if rng.random() < 0.1 else node.kind
    if node.kind == "literal":
        return literal_text(node)
    if node.kind == "path":
        return "/".join(node.value)
    if node.kind == "list":
        return "(" + ",".join(map(literal_text, node.args)) + ")"

    first = write(node.args[0], rng, own % 9)
    if node.kind == "$count":
        text = f"{first}/$count"
    elif node.kind in ("any", "all"):
        text = f"{first}/{name}({node.value + ': ' + write(node.args[1], rng) if node.args[1:] else ''})"
    elif own == 9:
        text = f"{name}({','.join([first] + [write(arg, rng) for arg in node.args[1:]])})"
    elif len(node.args) == 1:
        text = f"{name} {first}"
    else:
        text = f"{first} {name} {write(node.args[1], rng, own + 1)}"
    return f"({text})" if own < least or rng.random() < 0.05 else text
