"""The index on stored filters against a scan, with tests, values and options that are made to lie near each other."""
import json
import random
from typing import Any, Iterator

from cases import Case, Route
from databases import Database
from pools import (DATES, FAMILIES, HUGE, INSTANTS, LOCALS, NUMBERS, RESPELLINGS, TEXTS, TIMES, UUIDS, ZONES,
                   clock_pools)
from server import quote

ROWS = 24
FILTERS = 8
NAMES = ["a", "B", "a.b", "7"]

ODD = ["TRUE", "no", "0", "2024", "10", "10:12", "2024-03-31T12", "2024-03-31t00:00z", " 12", "1 2", "1E2", "-0",
       "16777217", "12.504", "NaN", "infinity", "\u212a", "k", "\u017f", "s", "a\u00a0b", "1..12", "1,2..100",
       "2024-03-01..2024-03-31", "A0EEBC999C0B4EF8BB6D6BB9BD380A11", "x" * 40 + "a", "x" * 40 + "b"]

# A column's type, and the kind of strings that it reads
TYPES = {"text": "any", "char(50)": "any", "citext": "any", "name": "any", "jsonb": "json", "json": "json",
         "numeric": "number", "real": "number", "money": "number", "float8": "number", "interval": "number",
         "date": "moment", "timestamp": "moment", "timestamptz": "moment", "time": "time", "uuid": "uuid",
         "boolean": "boolean"}

FLAGS = ["ordered_text", "untyped", "split", "periods", "strict", "any_case_name", "stepwise"]
OPERATORS = ["eq"] * 5 + ["lt", "le", "gt", "ge"] * 2 + ["all", "same", "starts_with", "like", "sql_like", "regex"]
SETTINGS: list[dict[str, Any]] = [{"ignore_accents": True}, {"case_sensitive": False}, {"list": True}] + [
    {"type": name} for name in ["text", "number", "boolean", "date", "timestamp", "time", "uuid"]]


class Maker:
    def __init__(self, rng: random.Random, database: Database) -> None:
        clock = clock_pools(rng)
        moments = rng.choice([DATES + LOCALS + INSTANTS, clock.dates + clock.locals + clock.instants])
        numbers = [number for number in NUMBERS if len(number) < 12] + ["16777216", "12.504"]
        self.rng = rng
        self.zones = ZONES + clock.zones
        self.kinds = {"number": numbers, "moment": moments, "time": TIMES, "uuid": UUIDS, "boolean": ["true", "false"]}
        self.kinds["any"] = database.holdable(
            rng.sample(TEXTS + ODD + HUGE + NUMBERS + sum(RESPELLINGS.values(), []), 16) + rng.choice(FAMILIES) +
            rng.sample(moments, 6))
        self.kinds["json"] = self.kinds["any"]

    def scalar(self) -> Any:
        text = self.rng.choice(self.rng.choice([self.kinds["any"]] * 3 + list(self.kinds.values())))
        is_bare = text in self.kinds["number"] + self.kinds["boolean"] and self.rng.random() < 0.6
        return json.loads(text) if is_bare else text

    def value(self, depth: int = 0) -> Any:
        chance = self.rng.random()
        if depth < 2 and chance < 0.15:
            return [self.value(depth + 1) for _ in range(self.rng.randint(0, 2))]
        return {self.rng.choice("bB0"): self.value(depth + 1)} if depth < 2 and chance < 0.3 else self.scalar()

    def document(self) -> dict[str, Any]:
        entry = {"field_id": self.rng.choice([7, "7"]), "values": [{"value": self.scalar()}]}
        return {name: self.value() for name in NAMES if self.rng.random() < 0.7} | (
            {"fields": [entry]} if self.rng.random() < 0.3 else {})

    def cell(self, kind: str) -> str:
        return quote(json.dumps(self.value(), ensure_ascii=False) if kind == "json"
                     else self.rng.choice(self.kinds[kind]))

    def literal(self, has_ranges: bool) -> Any:
        chance = self.rng.random()
        if has_ranges and chance < 0.2:
            pool = self.kinds[self.rng.choice(["number", "moment"])]
            return {"from": self.rng.choice(pool), "to": self.rng.choice(pool)}
        if chance > 0.85:
            return {"time": self.rng.choice(self.kinds["moment"])} | self.rng.choice(
                [{}, {}, {"period": "day"}, {"period": "week"}, {"shift": "+1d"}])
        return self.scalar()

    def test(self, name: str) -> dict[str, Any]:
        rng = self.rng
        op = rng.choice(OPERATORS)
        start = rng.choice(self.kinds["any"])[:rng.choice([1, 2, 4, 5, 9, 50])]
        patterns = {"starts_with": start, "like": start + rng.choice(["", "*"]), "sql_like": start + "%",
                    "regex": "^" + start}
        count = rng.randint(1, 2) if op in ("eq", "all", "same") else 1
        values = [patterns[op]] if op in patterns else [self.literal(op == "eq") for _ in range(count)]
        test: dict[str, Any] = {"field": name, "op": op, "values": values}
        for key, choices in [("case", ["insensitive"]), ("booleans", ["digits", "words"]),
                             ("normalize", ["trim", "compact"])]:
            test |= {key: rng.choice(choices)} if rng.random() < 0.25 else {}
        test |= {"syntax": "pcre"} if op == "regex" else {}
        test |= {flag: True for flag in FLAGS if rng.random() < 0.15}
        if name == "7" and rng.random() < 0.7:
            test |= {"alias": "B", "location": {"path": ["fields", {"field_id": "7"}, "values"],
                                                "members": [{"path": ["value"]}]}}
        return test

    def node(self, depth: int = 0) -> dict[str, Any]:
        chance = self.rng.random()
        if depth < 2 and chance < 0.25:
            return {self.rng.choice(["and", "or"]): [self.node(depth + 1) for _ in range(self.rng.randint(2, 3))]}
        if chance > 0.93:
            return {"some": "a", "where": self.rng.choice([self.test(""), self.test("b"), self.test("B") | {"up": 1}])}
        return self.test(self.rng.choice(NAMES + ["a", "a", "b", "a.0"]))

    def filter(self) -> str:
        return quote(json.dumps({"filterql": 2, "where": self.node()}, ensure_ascii=False, separators=(",", ":")))

    def options(self) -> dict[str, Any]:
        rng = self.rng
        options: dict[str, Any] = {"timezone": rng.choice(self.zones)}
        options |= {"case_sensitive": rng.random() < 0.5} if rng.random() < 0.3 else {}
        if rng.random() < 0.5:
            options["fields"] = {name: rng.choice(SETTINGS + [{}] * len(SETTINGS)) |
                                 ({"path": rng.choice(NAMES)} if rng.random() < 0.2 else {}) for name in NAMES}
        return options


def store(maker: Maker, database: Database) -> None:
    types = maker.rng.choices(list(TYPES), k=len(NAMES))
    columns = [f'"{name}" {type_}' + f' COLLATE "{maker.rng.choice(database.collations)}"' * (type_ == "text")
               for name, type_ in zip(NAMES, types)]
    rows = [f"({n}, {quote(json.dumps(maker.document(), ensure_ascii=False))}, "
            f"{', '.join(maker.cell(TYPES[type_]) for type_ in types)})" for n in range(ROWS)]
    database.session.run(f"CREATE TABLE subjects (n int, doc jsonb, {', '.join(columns)});"
                         f"INSERT INTO subjects VALUES {', '.join(rows)}")


def alert_cases(rng: random.Random, database: Database) -> Iterator[Case]:
    maker = Maker(rng, database)
    store(maker, database)
    while True:
        filters = ", ".join(maker.filter() for _ in range(FILTERS))
        subject = rng.choice(["doc", "doc", "t", "t", "t"])
        more = {"document": "doc"} if subject == "t" and rng.random() < 0.3 else {}
        options = quote(json.dumps(maker.options() | more))
        misses = f"SELECT misses_of('subjects', '{subject}', ARRAY[{filters}], {options})"
        yield Case([Route("misses", misses, [], "stored"),
                    Route("readers", f"SELECT read_otherwise(ARRAY[{filters}])", [])])
