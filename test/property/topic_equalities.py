"""The GIN classes against a scan, with equalities on documents that hide a few values in every way they can."""
import json
import random
from typing import Any, Iterator

from cases import GIN_CLASSES, Case, Route
from databases import Database
from server import quote

ROWS = 150
FILTERS = 6
KEYS = ["a", "a", "b", "b", "A", "a.b", "b.a", "0", "1", "a.0", 'q"\\', ""]
NAMES = ["a", "a", "b", "a.b", "a.b", "b.a", "a.b.a", "a.0", "a.0.b", "0", "a.1.0", 'q"\\']
FLAGS = {"strict": 0.4, "stepwise": 0.3, "untyped": 0.2, "any_case_name": 0.1, "split": 0.1, "periods": 0.1}
SETTINGS: list[dict[str, Any]] = [{"type": "text"}] * 3 + [
    {"type": "number"}, {"type": "boolean"}, {"ignore_accents": True}, {"case_sensitive": False},
    {"path": ["a", "b"]}, {"path": ["a.b"]}, {"path": "b.a"}]

# Of each family, some are equal under one rule and not under another
FAMILIES: list[list[Any]] = [
    [5, "5", 5.0, "5.0", "05", "5e0"], [-1.5, "-1.5", "-1.50"], [True, "true", "TRUE", "yes", 1, "1"],
    [False, "false", 0, "0", "-0"], ["k", "K", "\u212a", " k", "k\n"], ["e", "é", "É"], ["", " ", None],
    ["1-2", "1 -2"], ["2024", 2024, "2024-01-31", "2024-01-31T10:00:00"], ['"\\', "$", "x,k", "x"]]


class Maker:
    def __init__(self, rng: random.Random, database: Database) -> None:
        self.rng = rng
        self.scalars = [value for family in rng.sample(FAMILIES, 3) for value in family
                        if not isinstance(value, str) or database.holdable([value])]

    def value(self, depth: int) -> Any:
        rng = self.rng
        chance = rng.random() if depth > 0 else rng.uniform(0.27, 0.6)
        if depth < 5 and chance < 0.3:
            return [self.value(depth + 1) for _ in range(rng.choice([0, 1, 1, 2, 2]))]
        if depth < 4 and chance < 0.6:
            return {key: self.value(depth + 1) for key in rng.sample(KEYS, 4 if depth == 0 else 2)}
        return rng.choice(self.scalars)

    def document(self) -> Any:
        entries = [{"field_id": self.rng.choice([7, "7", 8]), "values": [{"value": self.value(3)}]}]
        value = self.value(0)
        return value | {"fields": entries} if isinstance(value, dict) and self.rng.random() < 0.2 else value

    def literal(self) -> Any:
        value = self.value(3) if self.rng.random() < 0.2 else self.rng.choice(self.scalars)
        return {"json": value} if isinstance(value, (list, dict)) else "k" if value is None else value

    def test(self, name: str) -> dict[str, Any]:
        rng = self.rng
        test: dict[str, Any] = {"field": name, "op": rng.choice(["eq"] * 6 + ["all", "same"]),
                                "values": [self.literal() for _ in range(rng.choice([1, 1, 2]))]}
        for key, choices in [("case", ["insensitive"]), ("booleans", ["digits", "words"]),
                             ("normalize", ["trim", "compact"]), ("holds", ["none_pass", "some_fail"])]:
            test |= {key: rng.choice(choices)} if rng.random() < 0.1 else {}
        if rng.random() < 0.1:
            test |= {"alias": "b", "location": {"path": ["fields", {"field_id": "7"}, "values"],
                                                "members": [{"path": ["value", "a"]}, {"path": ["value"]}]}}
        return test | {flag: True for flag, share in FLAGS.items() if rng.random() < share}

    def node(self, depth: int, names: list[str]) -> dict[str, Any]:
        rng = self.rng
        chance = rng.random() if depth < 2 else 1
        if chance < 0.2:
            return {rng.choice(["and", "or"]): [self.node(depth + 1, names) for _ in range(2)]}
        if chance < 0.25:
            return {"not": self.node(depth + 1, names)}
        if chance < 0.45:
            flags = dict.fromkeys(["stepwise", "containers"][:rng.choice([0, 0, 1, 2])], True)
            return {"some": rng.choice(["a", "b", "a.b", "a.0"]), **flags,
                    "where": self.node(depth + 1, ["", "", "a", "b", "0", "a.b"])}
        return self.test(rng.choice(names)) | ({"up": 1} if "" in names and rng.random() < 0.1 else {})

    def options(self) -> dict[str, Any]:
        if self.rng.random() < 0.7:
            return {}
        return {"fields": {name: self.rng.choice(SETTINGS) for name in NAMES}}


def equality_cases(rng: random.Random, database: Database) -> Iterator[Case]:
    def text(value: Any) -> str:
        return quote(json.dumps(value, ensure_ascii=False))

    maker = Maker(rng, database)
    is_analyzed = rng.random() < 0.3
    rows = ", ".join(f"({n}, {text(maker.document())}::jsonb)" for n in range(ROWS))
    database.session.run("".join(
        f"CREATE TABLE {name}_documents (n, doc) AS VALUES {rows};"
        f"CREATE INDEX ON {name}_documents USING gin (doc {name});" + f"ANALYZE {name}_documents;" * is_analyzed
        for name in GIN_CLASSES))
    while True:
        filters = ", ".join(text({"filterql": 2, "where": maker.node(0, NAMES)}) for _ in range(FILTERS))
        arguments = f"ARRAY[{filters}], {text(maker.options())}"
        yield Case([Route(name, f"SELECT misses_of('{name}_documents', 'doc', {arguments})", [], "equalities")
                    for name in GIN_CLASSES])
