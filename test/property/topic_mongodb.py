"""MongoDB against its model: on columns, arrays and jsonb, with an allow-list and without one."""

import random
from decimal import Decimal
from typing import Any, Iterator

from cases import Case, Filter, by_emitted_sql, by_every_call
from databases import Database
from mongodb_model import TYPES, Model, has_operators
from server import quote
from tables import any_table_sql
from topic_odata import random_row
from topic_terms import document_routes, pools_for
from topic_values import ROWS, store_documents
from world import Column, World, to_json

COLUMNS = [Column("s", "word", "text"), Column("i", "int", "number"), Column("d", "numeric", "number"),
           Column("c", "boolean", "boolean"), Column("ts", "timestamptz", "timestamp"),
           Column("tags", "text", "text", True), Column("nums", "int", "number", True)]
IN_JSONB = ["x", "y"]
INTEGERS = list(map(Decimal, [0, 1, 2, 3, -4]))
DECIMALS = INTEGERS + [Decimal("2.5"), Decimal("1.0")]
STAMPS = ["2024-01-31T23:30:00+00:00", "2024-02-01T00:30:00+01:00", "2024-06-15T10:00:00+00:00"]


class Generator:
    def __init__(self, rng: random.Random, database: Database) -> None:
        self.rng = rng
        self.texts = ["", "a", "ab", "B", "1", "mid"] + database.holdable(["é"] * (database.name != "sql_ascii"))
        self.keys = ["a", "b"] + database.holdable(["Ö"])

    def several(self, least: int, most: int) -> range:
        return range(self.rng.randint(least, most))

    def value(self, depth: int) -> Any:
        roll = self.rng.random()
        if depth > 0 and roll < 0.35:
            return [self.value(depth - 1) for _ in self.several(0, 3)]
        if depth > 0 and roll < 0.7:
            keys = self.rng.sample(self.keys + ["0", "a.b"], self.rng.randint(0, 3))
            return {key: self.value(depth - 1) for key in keys}
        return self.rng.choice([*self.texts, *DECIMALS, STAMPS[0], True, False, None])

    def operand(self, column: str, depth: int = 0) -> Any:
        """A string for a timestamp column would be read as one, and for its jsonb as text."""
        if self.rng.random() < (0.7 if column == "ts" else 0.05):
            return {"$date": self.rng.choice(STAMPS)}
        if column in ("tags", "nums") and depth > 0:
            items: list[Any] = [*self.texts] if column == "tags" else [*INTEGERS]
            return self.rng.choices(items + [None], k=self.rng.randint(0, 2))
        return self.rng.choice([None, Decimal(1), True]) if column == "ts" else self.value(depth)

    def operator(self, column: str, depth: int) -> dict[str, Any]:
        rng = self.rng
        bound = self.operand(column)

        # A column of text has its collation's order
        bound = Decimal(1) if isinstance(bound, str) and column in ("s", "tags") else bound
        choices: list[tuple[str, Any]] = [
            (rng.choice(["$eq", "$ne"]), self.operand(column, rng.choice([0, 1]))), (rng.choice(["$eq", "$ne"]), None),
            (rng.choice(["$gt", "$gte", "$lt", "$lte"]), bound), ("$between", sorted(rng.sample(DECIMALS, 2))),
            (rng.choice(["$in", "$nin", "$all"]),
             [self.operand(column, rng.choice([0, 0, 1])) for _ in self.several(0, 3)]),
            ("$exists", rng.random() < 0.5), ("$type", rng.sample(list(TYPES.values()), rng.choice([1, 1, 2, 5]))),
            ("$size", rng.choice(INTEGERS[:3])), ("$mod", [rng.choice(INTEGERS[2:]), rng.choice(INTEGERS[:2])])]
        if column != "ts":
            choices += [("$regex", rng.choice(["^a", "^a.", "(?i)^b", "^(?i:M)id", r"\d", "^$"])),
                        ("$like", rng.choice(["a%", "_", "%b"]))]
        if depth > 0:
            choices += [("$not", self.operators(column, depth - 1)), ("$elemMatch", self.operators(column, depth - 1))]
        if depth > 0 and column in IN_JSONB:
            choices += [("$elemMatch", self.query(depth - 1, column))] * 3
        return dict([rng.choice(choices)])

    def operators(self, column: str, depth: int) -> dict[str, Any]:
        return self.operator(column, depth) | (self.operator(column, depth) if self.rng.random() < 0.2 else {})

    def member(self, depth: int, within: str) -> tuple[str, Any]:
        rng = self.rng
        if depth > 0 and rng.random() < 0.2:
            return rng.choice(["$and", "$or", "$nor"]), [self.query(depth - 1, within) for _ in self.several(1, 3)]
        column = within or rng.choice([each.name for each in COLUMNS] + IN_JSONB * 4)
        steps = [] if within else [column]
        if column in IN_JSONB:
            steps += rng.choices(self.keys + ["a", "0", "1"], k=rng.choice([0, 0, 1, 1, 2]) + bool(within))
        elif column in ("tags", "nums") and rng.random() < 0.3:
            steps.append(rng.choice("01"))
        return ".".join(steps), self.operand(column) if rng.random() < 0.2 else self.operators(column, depth)

    def query(self, depth: int, within: str = "") -> dict[str, Any]:
        return dict(self.member(depth, within) for _ in range(self.rng.choice([1, 1, 1, 2])))


def names_under(prefix: str, condition: Any) -> set[str]:
    """The fields that an allow-list must have for what is asked of one."""
    if not has_operators(condition):
        return {prefix}
    names: set[str] = set()
    for name, operand in condition.items():
        if name == "$elemMatch" and not has_operators(operand):
            names |= names_in(prefix, operand)
        else:
            names |= names_under(prefix, operand) if name == "$not" else {prefix}
            names |= names_under(prefix, operand) if name == "$elemMatch" else set()
    return names


def names_in(prefix: str, query: dict[str, Any]) -> set[str]:
    names: set[str] = set()
    for path, condition in query.items():
        if path.startswith("$"):
            names = names.union(*(names_in(prefix, each) for each in condition))
        else:
            steps = [step for step in [prefix, *path.split(".")] if step and not step.isdigit()]
            names |= names_under(".".join(steps), condition)
    return names


def mongodb_cases(rng: random.Random, database: Database) -> Iterator[Case]:
    generator = Generator(rng, database)
    values: dict[str, list[Any]] = {"text": generator.texts + STAMPS[:1], "integer": INTEGERS, "decimal": DECIMALS,
                                    "boolean": [True, False], "stamp": STAMPS}
    rows = [random_row(rng, values, COLUMNS) for _ in range(ROWS)]
    sql = any_table_sql(rng, "items", COLUMNS, rows) + "ALTER TABLE items ADD x jsonb, ADD y jsonb;"
    rows = [{name: value for name, value in row.items() if value is not None} for row in rows]
    for n, row in enumerate(rows):
        for name in IN_JSONB[:rng.choice([0, 1, 2, 2, 2, 2])]:
            row[name] = generator.value(4)
            sql += f"UPDATE items SET {name} = {quote(to_json(row[name]))} WHERE n = {n};"
    database.session.run(sql)
    store_documents(World(database, pools_for(rng, database), COLUMNS, rows))

    while True:
        query = generator.query(2)
        options = {"fields": sorted(names_in("", query))} if rng.random() < 0.5 else {}
        wanted = [n for n, row in enumerate(rows) if Model(not options).matches(row, query)]
        case = Filter("mongodb", to_json(query), options)
        if 0 < len(wanted) < len(rows) or rng.random() < 0.2:
            yield Case(by_every_call("items", "t", case, {}, wanted) + document_routes(case, {}, wanted) + [
                by_emitted_sql("items", case, {}, wanted)], rows)
