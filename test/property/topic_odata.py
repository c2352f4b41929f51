"""OData against its model: on columns, arrays, jsonb and relations, with many nulls."""

import random
from datetime import date, datetime
from decimal import Decimal
from typing import Any, Iterator, Optional
from urllib.parse import quote as percent_encoded
from zoneinfo import ZoneInfo

from cases import Case, Filter, Route, by_emitted_sql, by_every_call
from databases import Database
from odata_filters import Generator, Shape, write
from odata_model import Place, evaluate
from server import quote
from tables import any_table_sql, insert_sql
from topic_terms import document_routes, pools_for
from topic_values import ROWS, store_documents
from world import Column, World, to_json

# Each decimal is spelled with a point, since in jsonb that is all that tells it from an integer
INTEGERS = list(map(Decimal, [0, 1, 2, 3, 7, -7, 12, 31, 2024]))
DECIMALS = list(map(Decimal, ["0.0", "1.0", "2.5", "-2.5", "3.5", "12.50"]))

LINE = [Column("s", "text", "text"), Column("i", "int", "number"), Column("b", "boolean", "boolean"),
        Column("nums", "int", "number", True)]
OWNER = [Column("s", "text", "text"), Column("i", "bigint", "number")]
ITEM = LINE + [Column("u", "word", "text"), Column("d", "numeric", "number"), Column("c", "boolean", "boolean"),
               Column("ts", "timestamptz", "timestamp"), Column("day", "date", "date"),
               Column("tags", "text", "text", True)]

NUMS = {"nums": Shape({"integer": [""]})}
ITEM_SHAPE = Shape({"text": ["s", "u", "owner/s"], "integer": ["i", "owner/i"], "decimal": ["d"], "boolean": ["b", "c"],
                    "stamp": ["ts"], "day": ["day"]}, {**NUMS, "tags": Shape({"text": [""]})},
                   {"lines": Shape({"text": ["s"], "integer": ["i"], "boolean": ["b"]}, NUMS)})


def random_row(rng: random.Random, values: dict[str, list[Any]], columns: list[Column]) -> dict[str, Any]:
    def one(column: Column) -> Any:
        kind = {"int": "integer", "bigint": "integer", "numeric": "decimal", "timestamptz": "stamp", "date": "day"}
        return None if rng.random() < 0.25 else rng.choice(values[kind.get(str(column.sql_type), str(column.kind))])

    return {column.name: one(column) if not column.is_array else None if rng.random() < 0.15
            else [one(column) for _ in range(rng.randint(0, 3))] for column in columns}


def as_modelled(row: dict[str, Any]) -> dict[str, Any]:
    return {**row, "ts": row["ts"] and datetime.fromisoformat(row["ts"]),
            "day": row["day"] and date.fromisoformat(row["day"])}


def store_items(rng: random.Random, rows: list[dict[str, Any]]) -> str:
    """The lines and the owner of an item are in jsonb columns, and in tables."""
    item = Column("item", "int", "number")
    lines = [{**line, "item": Decimal(n)} for n, row in enumerate(rows) for line in row["lines"]]
    sql = any_table_sql(rng, "items", ITEM, rows) + "ALTER TABLE items ADD lines jsonb, ADD owner jsonb;"
    sql += "".join(f"UPDATE items SET lines = {quote(to_json(row['lines']))}, owner = {quote(to_json(row['owner']))} "
                   f"WHERE n = {n};" for n, row in enumerate(rows))
    sql += "CREATE TABLE lines (n int, item int, s text, i int, b boolean, nums int[]);"
    sql += "CREATE TABLE owners (n int PRIMARY KEY, s text, i bigint);"
    return sql + insert_sql("lines", LINE + [item], dict(enumerate(lines))) + insert_sql(
        "owners", OWNER, {n: row["owner"] for n, row in enumerate(rows) if row["owner"]})


def is_within_limits(database: Database, text: str) -> bool:
    """One too many uses of outer fields is not worth the generator's care."""
    problems = f"filterql_validate({quote(text)}, dialect => 'odata')"
    return not database.session.value(f"EXISTS (SELECT FROM {problems} WHERE message LIKE '%outer fields%')")


def random_filter(rng: random.Random, world: World, values: dict[str, list[Any]]) -> Optional[tuple[Filter, list[int]]]:
    """Mostly one that some rows pass and some do not."""
    zone = rng.choice(world.pools.zones)
    condition = Generator(rng, values, ITEM_SHAPE).condition(3)
    wanted = [n for n, row in enumerate(world.rows)
              if evaluate(condition, Place(row, ZoneInfo(zone), world.database.collation())) is True]
    text = write(condition, rng)
    if text.isascii() and rng.random() < 0.2:
        text = "$filter=" + percent_encoded(text)
    if (0 < len(wanted) < len(world.rows) or rng.random() < 0.15) and is_within_limits(world.database, text):
        return Filter("odata", text, {"timezone": zone}), wanted
    return None


def odata_cases(rng: random.Random, database: Database) -> Iterator[Case]:
    pools = pools_for(rng, database)
    values: dict[str, list[Any]] = {"text": pools.texts, "integer": INTEGERS, "decimal": DECIMALS,
                                    "boolean": [True, False], "stamp": pools.instants, "day": pools.dates}
    rows = [{**random_row(rng, values, ITEM),
             "lines": [random_row(rng, values, LINE) for _ in range(rng.randint(0, 3))],
             "owner": random_row(rng, values, OWNER) if n == 0 or rng.random() < 0.7 else None} for n in range(ROWS)]
    database.session.run(store_items(rng, rows))
    store_documents(World(database, pools, ITEM, rows))
    world = World(database, pools, ITEM, list(map(as_modelled, rows)))
    values.update(stamp=list(map(datetime.fromisoformat, pools.instants)),
                  day=list(map(date.fromisoformat, pools.dates)))

    types = {prefix + column.name: {"type": column.kind, "array": column.is_array}
             for prefix, columns in (("", ITEM), ("lines.", LINE), ("owner.", OWNER)) for column in columns}
    declared: dict[str, Any] = {"fields": dict(types, lines={})}
    related = {"key": ["n"], "fields": {"n": {}, **{column.name: {} for column in ITEM},
                                        "lines": {"relation": "lines", "on": {"n": "item"}},
                                        "owner": {"relation": "owners", "on": {"n": "n"}}}}
    while True:
        case, wanted = random_filter(rng, world, values) or (None, [])
        if case is not None:
            page = f"jsonb_path_query_array({case.call(quote('items'), related, 'filterql_page')}, '$.rows[*].n')"
            yield Case(by_every_call("items", "t", case, declared, wanted) + document_routes(case, declared, wanted) + [
                by_emitted_sql("items", case, declared, wanted), Route("relation", f"SELECT {page}", wanted)], rows)
