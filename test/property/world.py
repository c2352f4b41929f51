"""Random schemas and rows: typed ones, and messy documents."""
import json
import random
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, Optional

from databases import Database
from pools import HUGE, NUMBERS, TIMES, UUIDS, Pools

# SQL type: the model's kind
KINDS = {"smallint": "number", "int": "number", "bigint": "number", "numeric": "number", "amount": "number",
         "real": "real", "text": "text", "varchar(50)": "text", "word": "text", "citext": "text", "address": "text",
         "boolean": "boolean", "date": "date", "timestamp": "timestamp", "timestamptz": "timestamp", "time": "time",
         "uuid": "uuid"}
CITEXT_TYPES = ("citext", "address")
NUMBERS_OF = {"smallint": ["0", "1", "-1", "12", "32767", "-32768"],
              "int": ["0", "1", "2", "-1", "12", "100", "1000", "32768"],
              "bigint": ["0", "1", "12", "9007199254740992", "9007199254740993"],
              "numeric": NUMBERS, "amount": NUMBERS, "real": ["0", "0.1", "1.5", "-1.5", "12.5", "100"]}
EXTREMES: dict[Any, list[str]] = {
    **dict.fromkeys(["numeric", "amount", "real"], ["-Infinity", "Infinity", "NaN"]),
    **dict.fromkeys(["date", "timestamp", "timestamptz"], ["-infinity", "infinity"])}

PREFIXES = ["c", "Col", "e", "t_", "ID", "Öl", "鏤拭", "ï»¿"]
KEYS = ["a", "A", "b", "c", "a.b", "b.c", "Ö"]
NAMES = ["a", "A", "b", "B", "c", "a.b", "b.c", "a.b.c", "c.a", "ö"]

# A key, and a name that finds it.  ICU lowers the sigma before a dot as in the middle of a word.
ODD_KEYS = [("ID", "id"), ("鏤拭", "鏤拭"), ("ï»¿a", "ï»¿a"), ("ΚΟΣΤΟΣ.ΕΥΡΩ", "ΚΟΣΤΟΣ.ΕΥΡΩ")]


@dataclass(frozen=True)
class Column:
    name: str
    sql_type: Optional[str]  # None in a messy document
    kind: Optional[str]
    is_array: bool = False
    collation: Optional[str] = None
    in_document: bool = False  # there, neither citext nor a collation counts
    is_related: bool = False

    @property
    def definition(self) -> str:
        collation = f' COLLATE "{self.collation}"' if self.collation else ""
        return f'"{self.name}" {self.sql_type}{"[]" * self.is_array}{collation}'


@dataclass
class World:
    database: Database
    pools: Pools
    columns: list[Column]
    rows: list[Any]

    def as_documents(self) -> "World":
        return replace(self, columns=[replace(column, in_document=True) for column in self.columns])


def to_json(value: Any) -> str:
    """JSON with the exact digits of each number."""
    if isinstance(value, Decimal):
        return str(value)
    if isinstance(value, list):
        return "[" + ",".join(map(to_json, value)) + "]"
    if isinstance(value, dict):
        return "{" + ",".join(f"{to_json(key)}:{to_json(item)}" for key, item in value.items()) + "}"
    return json.dumps(value, ensure_ascii=False)


def random_column(rng: random.Random, database: Database, name: str, sql_type: str, is_array: bool = False) -> Column:
    collations = [each for each in database.collations
                  if sql_type not in CITEXT_TYPES or database.collation(each).is_deterministic]
    is_collated = KINDS[sql_type] == "text" and rng.random() < 0.5
    return Column(name, sql_type, KINDS[sql_type], is_array, rng.choice(collations) if is_collated else None)


def cell(rng: random.Random, pools: Pools, column: Column) -> Any:
    pool_of: dict[Any, list[Any]] = {
        "boolean": [True, False], "date": pools.dates, "timestamp": pools.locals, "timestamptz": pools.instants,
        "time": TIMES, "uuid": UUIDS, **{name: list(map(Decimal, texts)) for name, texts in NUMBERS_OF.items()}}
    pool = pool_of.get(column.sql_type, pools.texts) + [None]
    if rng.random() < 0.1:
        return None
    if rng.random() < 0.3:
        pool += EXTREMES.get(column.sql_type, [])
    return rng.choices(pool, k=rng.randint(0, 3)) if column.is_array else rng.choice(pool)


def typed_world(rng: random.Random, database: Database, pools: Pools, types: list[str], row_count: int) -> World:
    columns = [random_column(rng, database, rng.choice(database.holdable(PREFIXES)) + str(index), sql_type,
                             rng.random() < 0.25) for index, sql_type in enumerate(types)]
    return World(database, pools, columns,
                 [{column.name: cell(rng, pools, column) for column in columns} for _ in range(row_count)])


def messy_world(rng: random.Random, database: Database, pools: Pools, row_count: int) -> World:
    odd = [pair for pair in ODD_KEYS if database.holdable([pair[0]])]
    keys = KEYS + [key for key, _ in odd]
    scalars: list[list[Any]] = [pools.texts, pools.texts, NUMBERS, HUGE, pools.dates, pools.locals, pools.instants,
                                TIMES, UUIDS, [True, False, None, "x" * 3000], sum(pools.respellings.values(), ["n/a"])]

    def value(depth: int) -> Any:
        roll = rng.random()
        if depth > 0 and roll < 0.15:
            return [value(depth - 1) for _ in range(rng.randint(0, 3))]
        if depth > 0 and roll < 0.3:
            return {key: value(depth - 1) for key in rng.sample(KEYS, rng.randint(0, 3))}
        return Decimal(rng.choice(NUMBERS + HUGE)) if roll < 0.5 else rng.choice(rng.choice(scalars))

    def document() -> Any:
        if rng.random() < 0.05:
            return rng.choice([None, value(2)])
        return {key: value(2) for key in rng.sample(keys, rng.randint(4, 9))}

    columns = [Column(name, None, None) for name in NAMES + [name for _, name in odd]]
    return World(database, pools, columns, [document() for _ in range(row_count)])
