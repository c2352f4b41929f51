#!/usr/bin/env python3
"""Print SQL for a table of messy documents, a table of spare ones, and a table of random filters."""
import json
import random
import sys
from dataclasses import replace
from typing import Any

from databases import Database
from filters import make_filter
from pools import TEXTS, everyday_pools
from server import quote
from tables import documents_sql
from world import Column, messy_world


def as_tape_record(rng: random.Random, row: Any) -> Any:
    """The same values where a Tape record has them, beside the flat keys of some."""
    if not isinstance(row, dict):
        return row

    def element(value: Any) -> Any:
        return rng.choice([{"value": value}, {"value": {"record_id": value}}, {"start_date": value},
                           {"start_utc": value, "start_time": "00:00"}])

    fields = [{"field_id": key, "values": [element(item) for item in (value if isinstance(value, list) else [value])]}
              for key, value in row.items()]
    return {"fields": fields, **(row if rng.random() < 0.3 else {})}


def main() -> None:
    rng = random.Random(8)
    database = Database("utf8", {})
    world = messy_world(rng, database, everyday_pools(rng, database, len(TEXTS)), 400)
    for table, rows in (("documents", world.rows[:200]), ("spares", world.rows[200:])):
        print(documents_sql(table, [as_tape_record(rng, row) if rng.random() < 0.25 else row for row in rows]))

    print("CREATE TABLE filters (filter text, options jsonb); INSERT INTO filters VALUES")
    values = []
    for _ in range(int(sys.argv[1])):
        kinds = ["text", "number", "boolean", "date", "timestamp", "time", "uuid"] if rng.random() < 0.3 else []
        columns = [Column(column.name, None, rng.choice(kinds) if kinds else None) for column in world.columns]
        case, _ = make_filter(rng, replace(world, columns=columns))
        if kinds:
            case.options["fields"] = {column.name: {"type": column.kind} for column in columns}
        values.append(f"({quote(case.text)}, {quote(json.dumps(case.options))})")
    print(",\n".join(values) + ";")


if __name__ == "__main__":
    main()
