"""Terms and scopes against their model: on columns, arrays, jsonb and relations, and on messy documents."""

import random
from decimal import Decimal
from typing import Any, Iterator
from zoneinfo import ZoneInfo

from cases import Case, Filter, Route, by_emitted_sql, by_every_call, by_every_class
from databases import Database
from pools import Pools, everyday_pools
from server import quote
from tables import any_table_sql, insert_sql
from term_model import Place, outcome
from terms import Generator, Shape
from topic_values import ROWS, store_documents
from world import Column, World, cell, messy_world, to_json

LINE = [Column("s", "text", "text"), Column("i", "int", "number"), Column("nums", "int", "number", True)]
ITEM = LINE + [Column("u", "word", "text"), Column("d", "numeric", "number"), Column("ts", "timestamptz", "timestamp"),
               Column("day", "date", "date"), Column("tags", "text", "text", True)]

NUMBER_ELEMENT = Shape({"number": [""]})
LINE_SHAPE = Shape({"text": ["s"], "number": ["i"]}, {"number": ["nums"]}, collections={"nums": NUMBER_ELEMENT})
ITEM_SHAPE = Shape({"text": ["s", "u"], "number": ["i", "d"], "stamp": ["ts"], "day": ["day"]},
                   {"text": ["tags"], "number": ["nums"]}, {"text": ["lines.s"], "number": ["lines.i"]},
                   {"tags": Shape({"text": [""]}), "nums": NUMBER_ELEMENT, "lines": LINE_SHAPE})


def pools_for(rng: random.Random, database: Database) -> Pools:
    """Where bytes are characters, or their order is not Unicode's, the model has only ASCII."""
    pools = everyday_pools(rng, database, 5)
    pools.texts = [text for text in pools.texts if text.isascii() or database.name not in ("sql_ascii", "euc_jp")]
    pools.respellings = {}
    return pools


def filters(rng: random.Random, world: World, shape: Shape) -> Iterator[tuple[Filter, list[int]]]:
    """Mostly ones that some rows pass and some do not, each with its rows."""
    generator = Generator(rng, world.pools, shape is not ITEM_SHAPE)
    while True:
        zone = rng.choice(world.pools.zones)
        places = [Place((row,), ZoneInfo(zone), world.database.collation()) for row in world.rows]
        node = generator.filter(shape, rng.choice(places))
        wanted = [n for n, place in enumerate(places) if outcome(node, place)]
        if 0 < len(wanted) < len(places) or rng.random() < 0.2:
            yield Filter("filterql", canonical(node), {"timezone": zone}), wanted


def canonical(node: dict[str, Any]) -> str:
    def plain(value: Any, key: str = "") -> Any:
        if isinstance(value, dict):
            return {name: plain(item, name) for name, item in value.items()}
        return list(map(plain, value)) if isinstance(value, list) else Decimal(value) if key == "up" else value

    return to_json({"filterql": Decimal(2), "where": plain(node)})


def document_routes(case: Filter, fields: dict[str, Any], wanted: list[int]) -> list[Route]:
    return by_every_call("documents", "doc", case, fields, wanted) + [
        by_emitted_sql("documents", case, {**fields, "document": "doc"}, wanted),
        *by_every_class(case.call("doc", fields), wanted, "scopes")]


def random_row(rng: random.Random, pools: Pools, columns: list[Column]) -> dict[str, Any]:
    """The model has no infinities."""
    row = {column.name: cell(rng, pools, column) for column in columns}
    return {name: None if name in ("d", "ts", "day") and str(value).lstrip("-")[0] in "iIN" else value
            for name, value in row.items()}


def store_items(rng: random.Random, rows: list[dict[str, Any]]) -> str:
    """The lines of an item are in a jsonb column, and in a table."""
    sql = any_table_sql(rng, "items", ITEM, rows)
    lines = [{**line, "item": Decimal(n)} for n, row in enumerate(rows) for line in row["lines"]]
    sql += "ALTER TABLE items ADD lines jsonb; CREATE TABLE lines (n int, item int, s text, i int, nums int[]);"
    sql += "".join(f"UPDATE items SET lines = {quote(to_json(row['lines']))} WHERE n = {n};"
                   for n, row in enumerate(rows))
    return sql + insert_sql("lines", LINE + [Column("item", "int", "number")], dict(enumerate(lines)))


def term_cases(rng: random.Random, database: Database) -> Iterator[Case]:
    pools = pools_for(rng, database)
    rows = [{**random_row(rng, pools, ITEM), "lines": [random_row(rng, pools, LINE) for _ in range(rng.randint(0, 3))]}
            for _ in range(ROWS)]
    database.session.run(store_items(rng, rows))
    world = World(database, pools, ITEM, rows)
    store_documents(world)

    types = {prefix + column.name: {"type": column.kind}
             for prefix, columns in (("", ITEM), ("lines.", LINE)) for column in columns}
    declared: dict[str, Any] = {"fields": dict(types, lines={})}
    related = {"key": ["n"], "fields": {"n": {}, **{column.name: {} for column in ITEM},
                                        "lines": {"relation": "lines", "on": {"n": "item"}}}}
    for case, wanted in filters(rng, world, ITEM_SHAPE):
        page = f"jsonb_path_query_array({case.call(quote('items'), related, 'filterql_page')}, '$.rows[*].n')"
        yield Case(by_every_call("items", "t", case, declared, wanted) + document_routes(case, declared, wanted) + [
            by_emitted_sql("items", case, declared, wanted), Route("relation", f"SELECT {page}", wanted)], rows)


def strict_cases(rng: random.Random, database: Database) -> Iterator[Case]:
    world = messy_world(rng, database, pools_for(rng, database), ROWS)
    store_documents(world)
    names = ["a", "A", "b", "c", "a.b", "b.c", "c.a"]
    element = Shape(dict.fromkeys(["text", "number", "stamp", "day"], names + [""] * 5))
    element.collections = dict.fromkeys(names + [""], element)
    root = Shape(dict.fromkeys(element.single, names), collections=dict.fromkeys(names, element))
    for case, wanted in filters(rng, world, root):
        yield Case(document_routes(case, {}, wanted), world.rows)
