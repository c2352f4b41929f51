"""Random schemas and rows: typed ones, and messy documents."""
import json
import random
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Optional

TEXTS = ["", "a", "A", "ab", "Ab c", " ab ", "Öl", "öl", "50%", "a_b", "a\\b", "o'k", 'q"q', "a,b", "x;y:z",
         "--", "/*", "*", "a*", "true", "yes", "a+b", "a&b=c", "日本", "one two three four five six seven",
         "One two three four five six eight", "007", "12", "12.50", "1e2", "2024-03", "b..c"]
NUMBERS = ["0", "1", "-1", "2", "1.5", "-1.5", "12", "12.5", "12.50", "100", "0.1", "1000", "32767", "32768",
           "-32769", "9007199254740992", "9007199254740993", "99999999999999999999", "0.00001"]
HUGE = ["1E+400", "-1E+400", "1E-400", "123456789012345678901234567890", "123456789012345678901234567891"]
DATES = ["2024-02-29", "2024-03-01", "2024-03-30", "2024-03-31", "2024-04-01", "2023-12-31", "2024-10-27"]
LOCALS = ["2024-03-31T00:00:00", "2024-03-31 12:30:00", "2024-03-30T23:59:59.5", "2024-03-01T00:30",
          "2024-02-29T23:30:00", "2024-10-27T23:00:00"]
INSTANTS = ["2024-03-31T00:00:00Z", "2024-03-30T23:00:00Z", "2024-03-31T23:30:00+02:00",
            "2024-03-01T04:00:00Z", "2024-02-29T22:00:00-05:00", "2024-10-27T22:59:59.999999Z"]
TIMES = ["00:00:00", "10:12:13", "10:12:00", "23:59:59"]
UUIDS = ["0b0e7c7e-1111-4a4a-9d9d-000000000001", "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11",
         "ffffffff-0000-4000-8000-00000000000f"]
ZONES = ["UTC", "Europe/Berlin", "America/New_York", "Asia/Kolkata"]

# SQL type: the model's kind, and what a column of it can hold
TYPES: dict[str, tuple[str, list[Any]]] = {
    "smallint": ("number", [Decimal(n) for n in ("0", "1", "-1", "12", "32767", "-32768")]),
    "int": ("number", [Decimal(n) for n in ("0", "1", "2", "-1", "12", "100", "1000", "32768")]),
    "bigint": ("number", [Decimal(n) for n in ("0", "1", "12", "9007199254740992", "9007199254740993")]),
    "numeric": ("number", [Decimal(n) for n in NUMBERS]),
    "real": ("real", [Decimal(n) for n in ("0", "0.1", "1.5", "-1.5", "12.5", "100")]),
    "text": ("text", TEXTS),
    "varchar(50)": ("text", TEXTS),
    "word": ("text", TEXTS),
    "citext": ("text", TEXTS),
    "boolean": ("boolean", [True, False]),
    "date": ("date", DATES),
    "timestamp": ("timestamp", LOCALS),
    "timestamptz": ("timestamp", INSTANTS),
    "time": ("time", TIMES),
    "uuid": ("uuid", UUIDS),
}

KEYS = ["a", "A", "b", "c", "a.b", "b.c", "Ö"]
NAMES = ["a", "A", "b", "B", "c", "a.b", "b.c", "a.b.c", "c.a", "ö"]


@dataclass(frozen=True)
class Column:
    name: str
    sql_type: Optional[str]  # None in a messy document
    kind: Optional[str]
    is_array: bool


@dataclass
class World:
    columns: list[Column]
    rows: list[Any]

    @property
    def is_typed(self) -> bool:
        return self.columns[0].kind is not None


def to_json(value: Any) -> str:
    """JSON with the exact digits of each number."""
    if isinstance(value, Decimal):
        return str(value)
    if isinstance(value, list):
        return "[" + ",".join(map(to_json, value)) + "]"
    if isinstance(value, dict):
        return "{" + ",".join(f"{to_json(key)}:{to_json(item)}" for key, item in value.items()) + "}"
    return json.dumps(value, ensure_ascii=False)


def quote(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def typed_world(rng: random.Random, row_count: int) -> World:
    columns = []
    for index in range(rng.randint(3, 7)):
        sql_type = rng.choice(list(TYPES))
        name = rng.choice(["c", "Col", "e", "t_"]) + str(index)
        columns.append(Column(name, sql_type, TYPES[sql_type][0], rng.random() < 0.25))

    def cell(column: Column) -> Any:
        pool = TYPES[str(column.sql_type)][1] + [None]
        if rng.random() < 0.1:
            return None
        return rng.choices(pool, k=rng.randint(0, 3)) if column.is_array else rng.choice(pool)

    return World(columns, [{column.name: cell(column) for column in columns} for _ in range(row_count)])


def messy_value(rng: random.Random, depth: int) -> Any:
    roll = rng.random()
    if depth > 0 and roll < 0.15:
        return [messy_value(rng, depth - 1) for _ in range(rng.randint(0, 3))]
    if depth > 0 and roll < 0.3:
        return {key: messy_value(rng, depth - 1) for key in rng.sample(KEYS, rng.randint(0, 3))}
    if roll < 0.5:
        return Decimal(rng.choice(NUMBERS + HUGE))
    pools: list[list[Any]] = [TEXTS, TEXTS, NUMBERS, HUGE, DATES, LOCALS, INSTANTS, TIMES, UUIDS,
                              [True, False, None, "x" * 3000]]
    return rng.choice(rng.choice(pools))


def messy_world(rng: random.Random, row_count: int) -> World:
    def document() -> Any:
        if rng.random() < 0.05:
            return rng.choice([None, messy_value(rng, 2)])
        return {key: messy_value(rng, 2) for key in rng.sample(KEYS, rng.randint(2, 6))}

    return World([Column(name, None, None, False) for name in NAMES], [document() for _ in range(row_count)])


def documents_sql(table: str, rows: list[Any]) -> str:
    values = ", ".join(f"({index}, {'NULL' if row is None else quote(to_json(row))})"
                       for index, row in enumerate(rows))
    return f"CREATE TABLE {table} (n int PRIMARY KEY, doc jsonb); INSERT INTO {table} VALUES {values};\n"
