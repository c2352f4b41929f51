"""SQL that stores a world's rows.  Each table numbers them in the column n."""
import random
import re
from typing import Any

from server import quote
from world import Column, to_json


def documents_sql(table: str, rows: list[Any]) -> str:
    values = ", ".join(f"({index}, {'NULL' if row is None else quote(to_json(row))})"
                       for index, row in enumerate(rows))
    return f"CREATE TABLE {table} (n int PRIMARY KEY, doc jsonb); INSERT INTO {table} VALUES {values};\n"


def as_text(value: Any) -> str:
    """A value as a column's type reads it.  The server would round 23:59:59.9999999 up to the next day."""
    return re.sub(r"(?<=:59\.9{6})9+", "", value) if isinstance(value, str) else to_json(value)


def constant(value: Any) -> str:
    if isinstance(value, list):
        return quote("{" + ",".join("NULL" if item is None else to_json(as_text(item)) for item in value) + "}")
    return "NULL" if value is None else quote(as_text(value))


def insert_sql(table: str, columns: list[Column], rows: dict[int, Any]) -> str:
    names = ", ".join(["n"] + [f'"{column.name}"' for column in columns])
    values = ", ".join(f"({', '.join([str(n)] + [constant(row[column.name]) for column in columns])})"
                       for n, row in rows.items())
    return f"INSERT INTO {table} ({names}) VALUES {values};\n" if rows else ""


def create_sql(rng: random.Random, table: str, columns: list[Column], clause: str = "") -> str:
    """An empty table with the columns in any order, among dropped ones."""
    dropped = [f"gone{index}" for index in range(rng.randint(0, 2))]
    parts = ["n int NOT NULL"] + [column.definition for column in columns]
    parts += [f"{name} {rng.choice(['int', 'text', 'float8'])} DEFAULT '7'" for name in dropped]
    rng.shuffle(parts)
    return (f"CREATE TABLE {table} ({', '.join(parts)}) {clause};\n" +
            "".join(f"ALTER TABLE {table} DROP {name};\n" for name in dropped))


def altered_sql(rng: random.Random, table: str, columns: list[Column], rows: list[Any]) -> str:
    """A table that got some columns, with defaults, after its first rows.  Those rows are given the defaults."""
    added = rng.sample(columns, rng.randint(1, 2))
    first = [column for column in columns if column not in added]
    old_count = len(rows) // 3
    sql = create_sql(rng, table, first) + insert_sql(table, first, dict(enumerate(rows[:old_count])))
    for column in added:
        default = rng.choice(rows)[column.name]
        sql += f"ALTER TABLE {table} ADD {column.definition} DEFAULT {constant(default)};\n"
        for row in rows[:old_count]:
            row[column.name] = default
    return sql + insert_sql(table, columns, dict(enumerate(rows[old_count:], old_count)))


def family_sql(rng: random.Random, table: str, columns: list[Column], rows: list[Any], is_partitioned: bool) -> str:
    """A parent and its children TABLE_0 and TABLE_1, each with the columns in an order of its own."""
    sql = create_sql(rng, table, columns, "PARTITION BY LIST ((n % 2))" if is_partitioned else "")
    homes = [f"{table}_0", f"{table}_1"]
    for index, child in enumerate(homes):
        sql += create_sql(rng, child, columns)
        sql += (f"ALTER TABLE {table} ATTACH PARTITION {child} FOR VALUES IN ({index});\n" if is_partitioned
                else f"ALTER TABLE {child} INHERIT {table}; ALTER TABLE {child} ADD extra int DEFAULT 1;\n")
    homes += [] if is_partitioned else [table]
    return sql + "".join(insert_sql(home, columns, dict(list(enumerate(rows))[index::len(homes)]))
                         for index, home in enumerate(homes))


def any_table_sql(rng: random.Random, table: str, columns: list[Column], rows: list[Any]) -> str:
    if rng.random() < 0.6:
        return altered_sql(rng, table, columns, rows)
    return family_sql(rng, table, columns, rows, rng.random() < 0.5)


def declarations(columns: list[Column]) -> dict[str, Any]:
    """The option that gives a document's values the types of the columns."""
    return {"fields": {column.name: {"type": "number" if column.kind == "real" else column.kind,
                                     "array": column.is_array} for column in columns}}
