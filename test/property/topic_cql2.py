"""CQL2 against SQL that means the same, in both encodings: on columns, arrays and jsonb, with many nulls."""

import random
from datetime import datetime
from typing import Any, Iterator
from urllib.parse import quote as percent_encoded

from cases import Case, Filter, Route,  by_emitted_sql, by_every_call
from cql2_filters import Generator
from databases import Database
from server import quote
from tables import any_table_sql, declarations
from topic_odata import DECIMALS, INTEGERS, random_row
from topic_terms import document_routes, pools_for
from topic_values import ROWS, store_documents
from world import Column, World, to_json

COLUMNS = [Column("s", "text", "text"), Column("u", "word", "text"), Column("i", "int", "number"),
           Column("d", "numeric", "number"), Column("ts", "timestamptz", "timestamp"),
           Column("te", "timestamptz", "timestamp"), Column("day", "date", "date"), Column("until", "date", "date"),
           Column("tags", "text", "text", True), Column("nums", "int", "number", True),
           Column("more", "int", "number", True), Column("b", "boolean", "boolean"), Column("c", "boolean", "boolean")]


def cql2_cases(rng: random.Random, database: Database) -> Iterator[Case]:
    pools = pools_for(rng, database)
    values: dict[str, list[Any]] = {
        "text": rng.choices(pools.texts, k=6), "integer": rng.sample(INTEGERS, 5), "decimal": DECIMALS,
        "boolean": [True, False],
        "stamp": sorted(pools.instants, key=datetime.fromisoformat), "day": sorted(rng.sample(pools.dates, 4))}
    rows = [random_row(rng, values, COLUMNS) for _ in range(ROWS)]
    database.session.run(any_table_sql(rng, "items", COLUMNS, rows))
    store_documents(World(database, pools, COLUMNS, rows))
    declared = declarations(COLUMNS)

    while True:
        written = Generator(rng, values).condition(3)
        json = to_json(written.json)
        text = rng.choice([written.text, written.text, json])
        if text.isascii() and rng.random() < 0.2:
            text = "filter=" + percent_encoded(text)
        case = Filter("cql2", text, {"timezone": rng.choice(pools.zones)})
        wanted = database.session.value(f"rows_of('items', $q${written.sql}$q$)")
        trees = " = ".join(f"filterql_parse({quote(each)}, 'cql2')::text" for each in (written.text, json))
        yield Case(by_every_call("items", "t", case, declared, wanted) + document_routes(case, declared, wanted) + [
            by_emitted_sql("items", case, declared, wanted),
            Route("one tree for both encodings", f"SELECT to_jsonb(array_remove(ARRAY[{trees}], true))", [])], rows)
