"""Filters on one table, as columns and as jsonb, against the model."""
import random
from dataclasses import replace
from typing import Any, Iterator

from cases import GIN_CLASSES, Case, Route, by_condition, by_emitted_sql, by_every_call, by_every_class
from databases import Database
from filters import make_filter
from pools import clock_pools, everyday_pools
from tables import any_table_sql, declarations, documents_sql
from world import CITEXT_TYPES, KINDS, Column, World, messy_world, typed_world

ROWS = 16
REPEATS = 120


def store_documents(world: World) -> None:
    """An indexed table has no other index, so that GIN is the only alternative to a scan."""
    world.database.session.run(documents_sql("documents", world.rows) + "".join(
        f"CREATE TABLE {name}_documents AS TABLE documents; CREATE INDEX ON {name}_documents USING gin (doc {name});"
        for name in GIN_CLASSES))


def index_sql(column: Column) -> str:
    keys = [f'"{column.name}"'] + [f'lower("{column.name}")'] * (column.kind == "text" and not column.is_array)
    return "".join(f"CREATE INDEX ON indexed_rows USING {'gin' if column.is_array else 'btree'} ({key});"
                   for key in keys)


def store_rows(rng: random.Random, world: World) -> None:
    world.database.session.run(any_table_sql(rng, "typed", world.columns, world.rows) +
                               "CREATE TABLE indexed_rows AS TABLE typed;" + "".join(map(index_sql, world.columns)))


def document_routes(seed: float, world: World, fields: dict[str, Any]) -> list[Route]:
    case, meaning = make_filter(random.Random(seed), world.as_documents(), REPEATS)
    wanted = [n for n, row in enumerate(world.rows) if meaning(row)]
    detected = replace(case, dialect="auto")
    return by_every_call("documents", "doc", case, fields, wanted) + [
        by_emitted_sql("documents", case, {**fields, "document": "doc"}, wanted),
        *by_every_class(detected.call("doc", fields), wanted, "filterql_ops")]


def row_routes(seed: float, world: World) -> list[Route]:
    case, meaning = make_filter(random.Random(seed), world, REPEATS)
    wanted = [n for n, row in enumerate(world.rows) if meaning(row)]
    return by_every_call("typed", "t", case, {}, wanted) + [
        by_emitted_sql("typed", case, {}, wanted),
        by_condition("typed: index", "indexed_rows", case.call("t"), wanted, "column")]


def cases_in(rng: random.Random, world: World) -> Iterator[Case]:
    """One seed makes one filter for both forms.  Its meaning differs where a column has a collation or is citext."""
    store_rows(rng, world)
    store_documents(world)
    while True:
        seed = rng.random()
        yield Case(row_routes(seed, world) + document_routes(seed, world, declarations(world.columns)), world.rows)


def typed_cases(rng: random.Random, database: Database) -> Iterator[Case]:
    types = rng.choices(list(KINDS), k=rng.randint(4, 8))
    return cases_in(rng, typed_world(rng, database, everyday_pools(rng, database), types, ROWS))


def text_cases(rng: random.Random, database: Database) -> Iterator[Case]:
    """A column in each collation, and two of citext."""
    types = rng.choices(["text", "varchar(50)", "word"], k=len(database.collations)) + list(CITEXT_TYPES)
    world = typed_world(rng, database, everyday_pools(rng, database, 2), types, ROWS)
    world.columns[:len(database.collations)] = [replace(column, collation=collation)
                                                for column, collation in zip(world.columns, database.collations)]
    return cases_in(rng, world)


def clock_cases(rng: random.Random, database: Database) -> Iterator[Case]:
    world = typed_world(rng, database, clock_pools(rng), ["timestamptz", "timestamptz", "timestamp", "date"], 2 * ROWS)
    return cases_in(rng, world)


def messy_cases(rng: random.Random, database: Database) -> Iterator[Case]:
    pools = everyday_pools(rng, database)
    if rng.random() < 0.3:
        pools = replace(clock_pools(rng), texts=pools.texts)
    world = messy_world(rng, database, pools, ROWS)
    store_documents(world)
    while True:
        yield Case(document_routes(rng.random(), world, {}), world.rows)
