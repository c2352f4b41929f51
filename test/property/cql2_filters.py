"""Random CQL2 filters, each as text, as JSON and as SQL that means the same."""

import random
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Callable

from server import quote

# The standard's definitions, for [a,b] against [c,d]
TEMPORAL = {"before": "{b} < {c}", "after": "{a} > {d}", "equals": "{a} = {c} AND {b} = {d}",
            "disjoint": "{b} < {c} OR {a} > {d}", "intersects": "NOT ({b} < {c} OR {a} > {d})", "meets": "{b} = {c}",
            "overlaps": "{a} < {c} AND {c} < {b} AND {b} < {d}", "starts": "{a} = {c} AND {b} < {d}",
            "during": "{a} > {c} AND {b} < {d}", "finishes": "{a} > {c} AND {b} = {d}"}
MIRRORS = {"metBy": "meets", "overlappedBy": "overlaps", "startedBy": "starts", "contains": "during",
           "finishedBy": "finishes"}
ARRAY = {"equals": "{0} @> {1} AND {0} <@ {1}", "contains": "{0} @> {1}", "containedBy": "{0} <@ {1}",
         "overlaps": "{0} && {1}"}
ARITHMETIC = {"+": "{} + {}", "-": "{} - {}", "*": "{} * {}", "/": "{} / nullif({}, 0)", "%": "{} % nullif({}, 0)",
              "div": "div({}, nullif({}, 0))"}
PRECEDENCE = {"or": 1, "and": 2, "not": 3, "isNull": 4, "+": 6, "-": 6, "*": 7, "/": 7, "%": 7, "div": 7}
COMPARING, ATOMIC = 5, 9


@dataclass
class Written:
    text: str
    json: Any
    sql: str
    precedence: int = ATOMIC

    def above(self, precedence: int) -> str:
        return self.text if self.precedence > precedence else f"({self.text})"


def operation(name: str, args: list[Written], text: str, sql: str) -> Written:
    return Written(text, {"op": name, "args": [arg.json for arg in args]}, f"({sql})", PRECEDENCE.get(name, COMPARING))


def listed(items: list[Written], sql: str = "{}") -> Written:
    return Written(f"({', '.join(item.text for item in items)})", [item.json for item in items],
                   sql.format(", ".join(item.sql for item in items)))


class Generator:
    """For the columns of topic_cql2.py, whose values are drawn from these."""

    def __init__(self, rng: random.Random, values: dict[str, list[Any]]) -> None:
        self.rng = rng
        self.values = values

    def word(self, keyword: str) -> str:
        return self.rng.choice([keyword.upper(), keyword.lower()])

    def call(self, name: str, args: list[Written], sql: str) -> Written:
        written = operation(name, args, f"{self.word(name)}({', '.join(arg.text for arg in args)})", sql)
        written.precedence = ATOMIC
        return written

    def field(self, names: str, sql: str = '"{}"') -> Written:
        name = self.rng.choice(names.split())
        return Written(self.rng.choice([name, f'"{name}"']), {"property": name}, sql.format(name))

    def string(self, value: str, is_pattern: bool = False) -> Written:
        text = (value if is_pattern else value.replace("\\", "\\\\")).replace("'", self.rng.choice(["''", "\\'"]))
        return Written(f"'{text}'", value, f"{quote(value)}::text")

    def folded(self, inner: Written) -> Written:
        return self.call("casei", [inner], f"lower({inner.sql})") if self.rng.random() < 0.3 else inner

    def text(self, is_field: bool = False) -> Written:
        is_field = is_field or self.rng.random() < 0.3
        return self.folded(self.field("s u") if is_field else self.string(self.rng.choice(self.values["text"])))

    def number(self, is_field: bool = False, depth: int = 2) -> Written:
        if depth > 0 and self.rng.random() < 0.3:
            name = self.rng.choice(list(ARITHMETIC))
            left, right = self.number(is_field, depth - 1), self.number(False, depth - 1)
            return operation(name, [left, right],
                             f"{left.above(PRECEDENCE[name] - 1)} {name} {right.above(PRECEDENCE[name])}",
                             ARITHMETIC[name].format(left.sql, right.sql))
        if is_field or self.rng.random() < 0.3:
            return self.field("i d", '"{}"::numeric')
        value: Decimal = self.rng.choice(self.values["integer"] + self.values["decimal"])
        return Written(str(value), value, f"({value})::numeric")

    def instant(self, kind: str, is_field: bool = False) -> Written:
        if is_field or self.rng.random() < 0.3:
            return self.field("day until" if kind == "date" else "ts te")
        value = self.rng.choice(self.values["day" if kind == "date" else "stamp"])
        return Written(f"{self.word(kind)}('{value}')", {kind: value},
                       f"'{value}'::{'date' if kind == 'date' else 'timestamptz'}")

    def boolean(self, is_field: bool = False) -> Written:
        value = self.rng.random() < 0.5
        if is_field or self.rng.random() < 0.3:
            return self.field("b c")
        return Written(self.word(str(value)), value, str(value))

    def scalars(self) -> Callable[..., Written]:
        kind = self.rng.choice(["date", "timestamp"])
        makers: list[Callable[..., Written]] = [self.text, self.number, self.number, self.boolean,
                                                lambda is_field=False: self.instant(kind, is_field)]
        return self.rng.choice(makers)

    def comparison(self) -> Written:
        scalar = self.scalars()
        name = self.rng.choice(["=", "<>"] + ["<", "<=", ">", ">="] * (scalar != self.text))
        left, right = self.rng.sample([scalar(True), scalar()], 2)
        return operation(name, [left, right], f"{left.text} {name} {right.text}", f"{left.sql} {name} {right.sql}")

    def suffixed(self, name: str, args: list[Written], text: str, sql: str) -> Written:
        """With the NOT of a NOT LIKE b, or without, in the place of the @."""
        plain = operation(name, args, args[0].above(COMPARING - 1) + " " + text.replace("@", "", 1), sql)
        if self.rng.random() < 0.6:
            return plain
        negated = operation("not", [plain], args[0].above(COMPARING - 1) + " " + text.replace("@", "NOT ", 1),
                            f"NOT {plain.sql}")
        negated.precedence = plain.precedence
        return negated

    def like(self) -> Written:
        subject, sample = self.text(True), self.rng.choice(self.values["text"])
        steps = [self.rng.choice(["%", "_"]) if self.rng.random() < 0.3 else "\\" * (c in "%_\\") + c for c in sample]
        pattern = self.folded(self.string("".join(steps) + self.rng.choice(["", "%"]), True))
        return self.suffixed("like", [subject, pattern], f"@{self.word('like')} {pattern.text}",
                             f"{subject.sql} LIKE {pattern.sql}")

    def between(self) -> Written:
        args = [self.number(True), self.number(), self.number()]
        return self.suffixed("between", args, f"@BETWEEN {args[1].text} AND {args[2].text}",
                             "(CASE WHEN ({1}) IS NOT NULL AND ({2}) IS NOT NULL THEN {0} BETWEEN {1} AND {2} END)"
                             .format(*(arg.sql for arg in args)))

    def among(self) -> Written:
        scalar = self.scalars()
        subject, items = scalar(True), listed([scalar() for _ in range(self.rng.randint(1, 4))])
        return self.suffixed("in", [subject, items], f"@IN {items.text}", f"{subject.sql} IN ({items.sql})")

    def null(self, depth: int) -> Written:
        operand = self.condition(depth - 1) if depth > 0 and self.rng.random() < 0.3 else self.scalars()(True)
        return self.suffixed("isNull", [operand], "IS @NULL", f"{operand.sql} IS NULL")

    def span(self, kind: str, is_field: bool) -> tuple[Written, str, str]:
        """An instant or an interval, and its ends in SQL."""
        ends = [self.instant(kind, is_field), self.instant(kind)]
        if self.rng.random() < 0.4:
            return ends[0], ends[0].sql, ends[0].sql
        for index, end in enumerate(ends):
            is_second_literal = index == 1 and kind in end.json and isinstance(ends[0].json, str)
            if self.rng.random() < 0.15 or (is_second_literal and not self.is_ordered(ends[0].json, end.json[kind])):
                ends[index] = Written("'..'", "..", f"'{'-' * (index == 0)}infinity'::{end.sql.split('::')[-1]}"
                                      if kind in end.json else f"'{'-' * (index == 0)}infinity'::date")
            elif kind in end.json:
                ends[index] = Written(f"'{end.json[kind]}'", end.json[kind], end.sql)
        both = listed(ends)
        return Written(self.word("interval") + both.text, {"interval": both.json}, ""), ends[0].sql, ends[1].sql

    def is_ordered(self, first: str, second: str) -> bool:
        """The moments among the values are in order."""
        moments = [".."] + self.values["day"] + self.values["stamp"]
        return moments.index(first) <= moments.index(second)

    def temporal(self) -> Written:
        kind, name = self.rng.choice(["date", "timestamp"]), self.rng.choice(list(TEMPORAL) + list(MIRRORS))
        sides = self.rng.sample([self.span(kind, True), self.span(kind, False)], 2)
        (_, a, b), (_, c, d) = reversed(sides) if name in MIRRORS else sides
        return self.call(f"t_{name}", [side[0] for side in sides],
                         TEMPORAL[MIRRORS.get(name, name)].format(a=a, b=b, c=c, d=d))

    def arrays(self) -> Written:
        name = self.rng.choice(list(ARRAY))
        if self.rng.random() < 0.5:
            items = [self.text() for _ in range(self.rng.randint(0, 3))]
            sides = [self.field("tags"), listed(items, "ARRAY[{}]::text[]")]
        else:
            numbers = [Written(str(value), value, str(value))
                       for value in self.rng.sample(self.values["integer"], self.rng.randint(0, 4))]
            sides = [self.field("nums"), self.rng.choice([self.field("more"), listed(numbers, "ARRAY[{}]::int[]")])]
        self.rng.shuffle(sides)
        return self.call(f"a_{name}", sides, ARRAY[name].format(*(side.sql for side in sides)))

    def condition(self, depth: int) -> Written:
        roll = self.rng.random() if depth > 0 else 1
        if roll < 0.25:
            inner = self.condition(depth - 1)
            return operation("not", [inner], f"{self.word('not')} {inner.above(PRECEDENCE['not'])}", f"NOT {inner.sql}")
        if roll < 0.55:
            name = self.rng.choice(["and", "or"])
            args = [self.condition(depth - 1) for _ in range(self.rng.randint(2, 3))]
            return operation(name, args, f" {self.word(name)} ".join(arg.above(PRECEDENCE[name]) for arg in args),
                             f" {name} ".join(arg.sql for arg in args))
        return self.rng.choice([self.comparison, self.comparison, self.like, self.between, self.among, self.temporal,
                                self.temporal, self.arrays, self.arrays, lambda: self.null(depth)])()
