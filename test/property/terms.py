"""Random filters in version 2 of the canonical form: calls, scopes, SQL's NOT, strict tests and JSON literals."""

import random
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Optional

import term_model
from pools import NUMBERS, Pools
from term_model import Node, Place

SMALL = [Decimal(n) for n in (0, 1, 2, 3, 12)]
MAX_TURNS_BACK = 2


@dataclass
class Shape:
    """The names in a scope, by the kind of their values.  In messy documents every name is of every kind."""
    single: dict[str, list[str]]
    several: dict[str, list[str]] = field(default_factory=dict)
    related: dict[str, list[str]] = field(default_factory=dict)  # through a collection of rows
    collections: dict[str, "Shape"] = field(default_factory=dict)


class Generator:
    """Literals are often what a term gives for a sample of the data, so that tests pass now and then."""

    def __init__(self, rng: random.Random, pools: Pools, is_messy: bool) -> None:
        self.rng = rng
        self.pools = pools
        self.is_messy = is_messy
        self.shapes: list[Shape] = []
        self.turns = 0

    def ref(self, key: str, names: list[list[str]]) -> Optional[Node]:
        """One of some names, which are given for each scope."""
        ups = [up for up in range(len(names)) if names[-1 - up] and (up == 0 or self.turns < MAX_TURNS_BACK)]
        if not ups:
            return None
        up = self.rng.choice(ups + ups[:1])
        return {key: self.rng.choice(names[-1 - up]), **({"up": up} if up else {})}

    def field(self, kind: str, groups: tuple[str, ...]) -> Optional[Node]:
        return self.ref("field", [[name for group in groups for name in getattr(shape, group).get(kind, [])]
                                  for shape in self.shapes])

    def literal(self, kind: str) -> Any:
        if kind == "number":
            return self.rng.choice(SMALL * 3 + list(map(Decimal, NUMBERS)))
        return self.rng.choice(self.pools.texts if kind == "text" else self.pools.dates)

    def call(self, kind: str, depth: int, leaf: Any) -> Optional[Node]:
        def of(name: str, *kinds: str) -> Node:
            return {"call": name, "args": [self.term(each, depth - 1, leaf) for each in kinds]}

        rng = self.rng
        if kind == "text":
            name = rng.choice(["lower", "lower", "upper", "unaccent", "trim", "concat", "substring"])
            return of(name, "text", *{"concat": ["text"], "substring": ["position"] * rng.randint(1, 2)}.get(name, []))
        if kind == "date":
            return of("date", "stamp")
        roll = rng.random()
        if roll < 0.2:
            return of("length", "text") if rng.random() < 0.6 else of("index", "text", "text")
        if roll < 0.4:
            return of(rng.choice(["year"] * 3 + list(term_model.DATE_PARTS)), rng.choice(["stamp", "day"]))
        if roll < 0.5:
            return of(rng.choice(list(term_model.CLOCK_PARTS)), "stamp")
        if roll < 0.6:
            counted = leaf("collection")
            return None if counted is None else {"call": "count", "args": [counted]}
        name = rng.choice(list(term_model.ARITHMETIC))
        return of(name, *["number"] * (1 if name in ("round", "floor", "ceiling") else 2))

    def term(self, kind: str, depth: int, leaf: Any) -> Any:
        """A position is a literal or has a field, since a constant that is none is an error."""
        if kind == "position":
            return (leaf("number") if self.rng.random() < 0.3 else None) or self.rng.choice(SMALL)
        if kind in ("stamp", "day"):
            return leaf(kind) or self.rng.choice(self.pools.instants)
        made = self.call(kind, depth, leaf) if depth > 0 and self.rng.random() < 0.6 else None
        return made or leaf(kind) or self.literal(kind)

    def computed_sides(self, kind: str) -> tuple[Node, Any]:
        """Either one field, which may be a collection, or any number of single values."""
        has_one = self.rng.random() < 0.6
        used: list[Node] = []

        def leaf(wanted: str) -> Optional[Node]:
            if used and (has_one or self.rng.random() < 0.3):
                return None
            if wanted == "collection":
                found = self.ref("field", [list(shape.collections) for shape in self.shapes])
            else:
                found = self.field(wanted, ("single", "several", "related") if has_one else ("single",))
            used.extend([found] if found else [])
            return found

        subject = None
        while subject is None:
            subject = self.call(kind, 2, leaf)
        if self.rng.random() < 0.7:
            return subject, None
        other = self.call(kind, 1, leaf) if self.is_messy or kind == "date" else self.term(kind, 1, leaf)
        return subject, other

    def pattern(self, text: str) -> str:
        escaped = ["\\" + c if c in "%_\\" else c for c in text]
        return "".join(self.rng.choice([c, c, c, c, "_", "%", "%" + c, c + "%"]) for c in escaped)

    def finish(self, test: Node, kind: str, samples: list[Any]) -> Node:
        """Give a test an operator, and values unless it has them."""
        rng = self.rng
        patterns = ["contains", "starts_with", "ends_with"] + ["sql_like"] * 2 * ("values" not in test)
        test["op"] = rng.choice(["eq", "eq"] + (patterns if kind == "text" else ["lt", "le", "gt", "ge"]))
        if "values" not in test:
            count = rng.choice([1, 1, 3]) if test["op"] == "eq" else 1
            pool = [each for each in samples if isinstance(each, Decimal if kind == "number" else str)]
            test["values"] = [rng.choice(pool) if pool and rng.random() < 0.7 else self.literal(kind)
                              for _ in range(count)]
            if test["op"] == "sql_like":
                test["values"] = [self.pattern(test["values"][0])]
        if kind == "text" and rng.random() < 0.25:
            test["case"] = "insensitive"
        return test

    def with_quantifier(self, test: Node) -> Node:
        holds = self.rng.choice([None] * 5 + ["none_pass", "some_fail"])
        return {**test, "holds": holds} if holds else test

    def computed_test(self, place: Place) -> Node:
        kind = self.rng.choice(["text", "text", "number", "number", "date"])
        subject, other = self.computed_sides(kind)
        test: Node = {"term": subject}
        if self.is_messy and self.rng.random() < 0.3:
            test["strict"] = True
        if other is None and self.rng.random() < 0.1:
            return {**test, "op": self.rng.choice(["null", "exists"])}
        if other is not None:
            test["values"] = [other]
        samples = [side[0] for side in term_model.computed_sides({"term": subject}, place)]
        return self.with_quantifier(self.finish(test, kind, samples))

    def plain_test(self, place: Place) -> Optional[Node]:
        kind = self.rng.choice(["text", "number"])
        is_pair = self.rng.random() < 0.3 and self.turns == 0
        groups = ("single", "several") + ("related",) * (not is_pair)
        subject, other = self.field(kind, groups), self.field(kind, groups) if is_pair else None
        if subject is None:
            return None
        test = {**subject, **({"strict": True} if self.is_messy else {}), **({"values": [other]} if other else {})}
        test = self.finish(test, kind, place.field(subject).elements)
        if self.is_messy and test["op"] != "sql_like" and self.rng.random() < 0.3:
            test["op"] = self.rng.choice(["eq", "lt", "ge"] if other or len(test["values"]) == 1 else ["eq"])
            test["values"] = test["values"] if other else [self.rng.choice(test["values"] + [True, False])]
        return test if other else self.with_quantifier(test)

    def json_test(self, place: Place) -> Optional[Node]:
        subject = self.field("text", ("single",))
        if subject is None:
            return None
        found = place.field(subject).values
        pool = [each for each in found + [item for value in found if isinstance(value, list) for item in value]
                if isinstance(each, (list, dict))]
        values: list[Any] = self.rng.choices(pool * 4 + [None, [], {}], k=self.rng.choice([1, 1, 2]))
        return {**subject, "op": "eq", "values": [{"json": value} for value in values]}

    def scope(self, depth: int, place: Place) -> Optional[Node]:
        node = self.ref("some", [list(shape.collections) for shape in self.shapes])
        if node is None:
            return None
        up = node.get("up", 0)
        elements = [item for value in place.field(node, "some").values if isinstance(value, list) for item in value]
        self.shapes.append(self.shapes[-1 - up].collections[node["some"]])
        self.turns += up > 0
        node["where"] = self.node(depth - 1, place.inside(self.rng.choice(elements or [None])))
        self.turns -= up > 0
        self.shapes.pop()
        return node

    def node(self, depth: int, place: Place) -> Node:
        roll = self.rng.random() if depth > 0 else 1
        if roll < 0.2:
            kind = self.rng.choice(["and", "or"])
            return {kind: [self.node(depth - 1, place) for _ in range(self.rng.randint(2, 3))]}
        if roll < 0.32:
            return {self.rng.choice(["not", "sql_not", "sql_not"]): self.node(depth - 1, place)}
        made = self.scope(depth, place) if roll < 0.65 else None
        if made is None and self.rng.random() < (0.7 if self.is_messy else 0.45):
            made = self.json_test(place) if self.is_messy and self.rng.random() < 0.3 else self.plain_test(place)
        return made or self.computed_test(place)

    def filter(self, shape: Shape, place: Place) -> Node:
        """Now and then one that is too large to stay plain conditions."""
        self.shapes = [shape]
        if self.rng.random() < 0.04:
            return {"not": {"and": [{"not": {"and": [self.node(1, place) for _ in range(3)]}} for _ in range(40)]}}
        return self.node(4, place)
