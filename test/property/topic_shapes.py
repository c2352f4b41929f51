"""Calls in statements of many shapes.

There is no model here.  The right answer is that of the same statement where each call is hidden from the planner
and is given the row as jsonb.
"""
import json
import random
import re
from dataclasses import replace
from typing import Callable, Iterator

from cases import Case, Filter, Route
from databases import Database
from pools import everyday_pools
from queries import COLUMNS, Call, Composer
from server import quote
from tables import altered_sql, declarations, family_sql
from world import Column, World, cell

ROWS = 9


def as_jsonb(subject: str, is_row: bool, case: Filter) -> str:
    if is_row:
        return case.call(f"to_jsonb({subject})", declarations(COLUMNS), "opaque")
    return case.call(subject, None, "opaque")


SPELLINGS: dict[str, Callable[[str, bool, Filter], str]] = {
    "opaque, as jsonb": as_jsonb,
    "opaque": lambda subject, _, case: case.call(subject, None, "opaque"),
    "run time": lambda subject, _, case: f"filterql_match({subject}, later({quote(case.text)}), {case.arguments()})",
    "constant": lambda subject, _, case: case.call(subject)}


def spell(statement: str, calls: list[Call], spelling: Callable[[str, bool, Filter], str]) -> str:
    return re.sub(r"@(\d+)@", lambda found: spelling(*calls[int(found[1])]), statement)


def store(rng: random.Random, world: World) -> None:
    columns = COLUMNS + [Column("doc", "jsonb", None)]

    def rows() -> list[dict[str, object]]:
        def document() -> object:
            values = {**rng.choice(world.rows), "inner": rng.choice(world.rows), "list": rng.sample(world.rows, 2)}
            return json.dumps(values, default=int, ensure_ascii=False) if rng.random() < 0.9 else None
        return [{**row, "doc": document()} for row in rng.sample(world.rows, ROWS)]

    world.database.session.run(
        altered_sql(rng, "plain", columns, rows()) + altered_sql(rng, "other", columns, rows()) +
        family_sql(rng, "parted", columns, rows(), True) + family_sql(rng, "parent", columns, rows(), False) + """
        ALTER TABLE plain ADD PRIMARY KEY (n);
        CREATE VIEW swapped AS SELECT doc, u AS s, b AS a, f, a AS b, s AS u, n FROM other;
        CREATE VIEW united AS SELECT n, a, b, s, u, f, doc FROM plain WHERE n < 5
            UNION ALL SELECT n, b, a, u, s, f, doc FROM parted WHERE n > 3;
        CREATE VIEW guarded WITH (security_barrier) AS SELECT * FROM parent WHERE n <> 3;
        CREATE FUNCTION inlined() RETURNS SETOF plain STABLE BEGIN ATOMIC SELECT * FROM plain WHERE n <> 3; END;
        CREATE TABLE nested AS SELECT plain AS whole FROM plain UNION ALL SELECT NULL;
        CREATE TABLE single AS SELECT 1 AS one;
        CREATE TABLE notes (m int, e boolean);""" + "ANALYZE plain, other, parted, parent, single" * rng.randint(0, 1))


def shape_cases(rng: random.Random, database: Database) -> Iterator[Case]:
    pools = everyday_pools(rng, database)
    pools = replace(pools, texts=rng.sample(pools.texts, 6))
    rows = [{column.name: cell(rng, pools, column) for column in COLUMNS} for _ in range(ROWS)]
    world = World(database, pools, COLUMNS, rows)
    store(rng, world)
    while True:
        composer = Composer(rng, world)
        statement = composer.statement()
        yield Case([Route(name, spell(statement, composer.calls, spelling)) for name, spelling in SPELLINGS.items()])
