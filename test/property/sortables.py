"""A random world to sort: fields of many types with many ties, each beside the SQL that sorts as it should.

    orgs <- teams <- items, which holds some of the rows of all_items at a time
"""
import random
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, Optional

from databases import Database
from pools import INSTANTS, TIMES, UUIDS, everyday_pools
from tables import create_sql, insert_sql
from world import CITEXT_TYPES, KINDS, Column, World, cell, random_column, to_json

ITEMS, TEAMS, ORGS = 30, 6, 3

TYPES_SQL = """
CREATE TYPE mood AS ENUM ('sad', 'ok', 'glad', 'it''s');
CREATE TYPE pair AS (a int, b text);
CREATE DOMAIN twin AS pair;
CREATE DOMAIN feeling AS mood;
CREATE DOMAIN positive AS int CHECK (VALUE > 0);
"""

# Some values are equal though spelled apart, and some differ only where a session's settings can hide it
FLOATS = ["NaN", "Infinity", "-Infinity", "0", "-0", "0.1", "1e-40"]
PAIRS = ["(1,a)", "(1,)", "(,a)", "(,)", '(1,"")', '(2,"b,c")']
DECIMALS = ["NaN", "Infinity", "-Infinity", "1.5", "1.50", "-1", "1e-30", "0", "99999999999999999999"]
MOODS = ["sad", "ok", "glad", "it's"]
STAMPS = ["infinity", "-infinity", "2024-03-01 00:30", "2024-01-03 00:30", "2024-03-01 00:30:00.000001",
          "0044-03-15 12:00 BC"]
VALUES: dict[str, list[str]] = {
    "smallint": ["-32768", "0", "1", "32767"], "int": ["-2147483648", "-1", "2", "10"], "positive": ["1", "2", "10"],
    "bigint": ["-9223372036854775808", "0", "9007199254740992", "9007199254740993"],
    "numeric": DECIMALS, "amount": DECIMALS, "numeric(5,2)": ["NaN", "1.5", "-0.01", "100"],
    "real": FLOATS + ["0.10000001", "16777216"], "float8": FLOATS + ["0.10000000000000002", "1.7976931348623157e308"],
    "money": ["-1.5", "0", "0.01", "1000"], "boolean": ["true", "false"], "uuid": UUIDS,
    "mood": MOODS, "feeling": MOODS, "pair": PAIRS, "twin": PAIRS,
    "date": ["infinity", "-infinity", "2024-03-01", "2024-01-03", "0044-03-15 BC", "12024-01-31"], "timestamp": STAMPS,
    "timestamptz": ["infinity", "1880-01-01 00:00Z", "2023-11-05 04:30Z", "2023-11-05 05:30Z"] + INSTANTS[-2:],
    "time": TIMES + ["24:00"], "timetz": ["10:00+01", "09:00+00", "10:00-05:30", "23:59:59.999999+00"],
    "interval": ["1 mon", "30 days", "24:00", "1 day", "-1 day +02:00", "-1 day -02:00", "-1 year +3 days", "0"],
    "bytea": ["\\x", "\\x00", "\\x0000", "\\x5c27", "\\xff"], "inet": ["10.0.0.1", "10.0.0.1/8", "9.0.0.0/8", "::1"],
    "bit(3)": ["000", "001", "100"], "int4range": ["empty", "[1,3)", "[1,2]", "(,5)", "[1,)"],
    "int[]": ["{}", "{1}", "{1,2}", "{1,NULL}", "{NULL}", "{{1},{2}}", "[0:1]={1,2}"],
    "text[]": ["{}", '{""}', "{a}", "{A}", '{"NULL"}', "{NULL}", '{"a,b",c}'],
    "varchar(5)[]": ["{}", "{a}", "{A,b}", "{NULL}"], "float8[]": ["{NaN}", "{0.1}", "{0.10000000000000002}"],
    "char(4)": ["", "a", "a ", "A", " a", "ab", "a\t"]}
TEXT_TYPES = ["text", "text", "text", "varchar(50)", "word", "citext", "citext", "address"]

# A key of the document: its declared type, its values, and how to sort by it.  Words are not numbers or dates.
WORDS = ["", "a", "A", "b", "Ab", "ab", "o'k", "Öl", "öl", "I", "i"]
MEMBERS: dict[str, tuple[Optional[str], list[Any], str]] = {
    "price": ("number", [Decimal("1.5"), Decimal("1.50"), "1.5", 2, "10", "NaN", "Infinity", "-Infinity"],
              "(doc->>'price')::numeric"),
    "label": ("text", WORDS + ["10", "9"], "doc->>'label'"),
    "seen": ("timestamp", INSTANTS + ["2024-03-31T02:00:00+02:00", "infinity"], "(doc->>'seen')::timestamptz"),
    "day": ("date", ["2024-03-01", "2024-01-03", "-infinity", "0044-03-15 BC"], "(doc->>'day')::date"),
    "done": ("boolean", [True, False], "(doc->>'done')::boolean"),
    "size": (None, [9, 10, "10", Decimal("-0.5"), 9007199254740992, 9007199254740993], "(doc->>'size')::numeric"),
    "mixed": (None, WORDS[:4] + [1, 2, True, False, {}, {"a": 1}], "nullif(doc->'mixed', 'null')")}
FOLDED = {"mixed": "lower(nullif(doc->'mixed', 'null')::text)::jsonb"}


@dataclass(frozen=True)
class Sortable:
    name: str
    sql: str  # its value in a row of items
    folded: Optional[str] = None  # for text, that in lower case
    settings: dict[str, Any] = field(default_factory=dict)


def of_column(column: Column) -> Sortable:
    """citext is blind to case as it is."""
    folded = column.name if column.sql_type in CITEXT_TYPES else f"lower({column.name})"
    return Sortable(column.name, column.name, folded if column.kind == "text" else None)


def through(relation: str, source: str, inner: Sortable) -> Sortable:
    return Sortable(f"{relation}.{inner.name}", f"(SELECT {inner.sql} FROM {source})",
                    inner.folded and f"(SELECT {inner.folded} FROM {source})", inner.settings)


def members(prefix: Optional[str]) -> list[Sortable]:
    """The keys of the column doc, by paths with a prefix, or else as those of the option "document"."""
    return [Sortable(name, sql, f"lower({sql})" if declared == "text" else FOLDED.get(name),
                     {**({"path": prefix + name} if prefix else {}), **({"type": declared} if declared else {})})
            for name, (declared, _, sql) in MEMBERS.items()]


# The table of each relation, its reference, and its setting "where".  Only owner_n and parent_n are NOT NULL.
RELATIONS = {"team": ("teams", "team_n", None), "owner": ("teams", "owner_n", None),
             "shown_owner": ("teams", "owner_n", "shown"), "org": ("orgs", "org_n", None),
             "parent": ("orgs", "parent_n", None), "shown_parent": ("orgs", "parent_n", "shown")}
REFERRING = {"teams": "items", "orgs": "teams"}


class Sortables:
    """Makes the tables.  The model's world has only the columns that filters test."""

    def __init__(self, rng: random.Random, database: Database) -> None:
        self.rng = rng
        self.database = database
        self.pools = everyday_pools(rng, database, 4)
        self.shape = rng.choice(["table", "table", "partitioned", "view"])
        self.key = rng.choice([["n"], ["k1", "k2"], ["k2", "k1"]])
        self.has_primary_key = self.shape != "view" and rng.random() < 0.8
        self.columns: dict[str, list[Column]] = {}
        self.rows: dict[str, list[dict[str, Any]]] = {}
        self.required: dict[str, list[str]] = {}
        self.sorted: dict[str, list[Sortable]] = {}

        self.make_table("orgs", ORGS, 3)
        self.make_table("teams", TEAMS, 4)
        self.make_table("items", ITEMS, 14)
        self.add_key_columns()
        self.world = self.add_filtered_columns()
        for table in self.rows:
            self.add_documents(table)

    def add(self, table: str, column: Column, values: list[Any], is_required: bool = False) -> None:
        self.columns[table].append(column)
        self.required[table] += [column.name] * is_required
        for row, value in zip(self.rows[table], values):
            row[column.name] = value

    def add_sorted_column(self, table: str, name: str) -> None:
        rng = self.rng
        if rng.random() < 0.3:
            column = random_column(rng, self.database, name, rng.choice(TEXT_TYPES))
            text = rng.choice(self.pools.texts)
            pool = self.database.holdable([text, text.upper(), text.lower(), text + " "] + self.pools.texts[-6:] + [""])
        else:
            sql_type = rng.choice(list(VALUES))
            column, pool = Column(name, sql_type, "text" if sql_type == "char(4)" else None), VALUES[sql_type]
        values: list[Optional[str]] = list(rng.sample(pool, min(len(pool), rng.choice([2, 3, 4, 9]))))
        is_required = rng.random() < 0.45
        values += [None] * (0 if is_required else rng.randint(1, 2))
        self.add(table, column, rng.choices(values, k=len(self.rows[table])), is_required)
        self.sorted[table].append(of_column(column))

    def make_table(self, table: str, count: int, column_count: int) -> None:
        self.columns[table], self.required[table], self.sorted[table] = [], [], []
        self.rows[table] = [{"n": n} for n in range(count)]
        for index in range(column_count):
            self.add_sorted_column(table, f"s{index}")
        self.add(table, Column("shown", "boolean", "boolean"), self.rng.choices([True, True, False, None], k=count))
        for other, nullable, required in [("teams", "team_n", "owner_n"), ("orgs", "org_n", "parent_n")]:
            if REFERRING[other] == table:
                keys: list[Optional[int]] = list(range(len(self.rows[other])))
                self.add(table, Column(nullable, "int", "number"), self.rng.choices(keys + [None, None], k=count))
                self.add(table, Column(required, "int", "number"), self.rng.choices(keys, k=count), True)

    def add_key_columns(self) -> None:
        """Only together do k1 and k2 tell rows apart.  Without a primary key, one of them may be null."""
        sql_type = self.rng.choice(["text", "citext", "uuid", "mood", "date"])
        firsts: list[Optional[str]] = list(VALUES.get(sql_type, ["a", "B", "c"])[:3])
        is_required = self.has_primary_key or self.rng.random() < 0.5
        firsts += [None] * (not is_required)
        pairs = self.rng.sample([(first, second) for first in firsts for second in range(ITEMS // 3)], ITEMS)
        self.add("items", Column("k1", sql_type, None), [first for first, _ in pairs], is_required)
        self.add("items", Column("k2", "int", None), [second for _, second in pairs], True)
        self.sorted["items"] += [Sortable("n", "n"), of_column(Column("k1", sql_type, KINDS.get(sql_type))),
                                 Sortable("k2", "k2")]

    def add_filtered_columns(self) -> World:
        columns = [random_column(self.rng, self.database, f"c{index}", sql_type)
                   for index, sql_type in enumerate(["text"] + self.rng.sample(list(KINDS), 2))]
        for column in columns:
            self.add("items", column, [cell(self.rng, self.pools, column) for _ in range(ITEMS)])
        self.add("items", Column("tenant", "int", "number"), self.rng.choices([1, 1, 1, 1, 2, None], k=ITEMS))
        self.sorted["items"] += map(of_column, columns)
        return World(self.database, self.pools, columns, self.rows["items"])

    def add_documents(self, table: str) -> None:
        """A document of items also has what the option "document" needs: a key, and what filters test."""
        copied = ["n", "tenant"] + [column.name for column in self.world.columns] if table == "items" else []
        pools = {name: self.rng.sample(values, min(len(values), 4)) for name, (_, values, _) in MEMBERS.items()}
        documents = [{**{name: row[name] for name in copied},
                      **{name: self.rng.choice(pool + [None]) for name, pool in pools.items()
                         if self.rng.random() < 0.85}} for row in self.rows[table]]
        self.add(table, Column("doc", self.rng.choice(["jsonb", "jsonb", "json"] if not copied else ["jsonb"]), None),
                 [to_json(each) if copied or self.rng.random() < 0.9 else None for each in documents])

    def table_sql(self, table: str, name: str, clause: str = "") -> str:
        return create_sql(self.rng, name, self.columns[table], clause) + "".join(
            f"ALTER TABLE {name} ALTER {column} SET NOT NULL;\n" for column in self.required[table])

    def store(self) -> None:
        """hold(numbers) inserts and deletes, so that items has just those rows."""
        stored = "stored_items" if self.shape == "view" else "items"
        sql = TYPES_SQL
        for table, name in [("orgs", "orgs"), ("teams", "teams"), ("items", "all_items")]:
            sql += self.table_sql(table, name) + f"ALTER TABLE {name} ADD PRIMARY KEY (n);"
            sql += insert_sql(name, self.columns[table], dict(enumerate(self.rows[table])))

        if self.shape == "partitioned":
            sql += self.table_sql("items", stored, f"PARTITION BY RANGE ({'n' if 'n' in self.key else 'k2'})")
            sql += ("CREATE TABLE low PARTITION OF items FOR VALUES FROM (0) TO (6);"
                    "CREATE TABLE high PARTITION OF items FOR VALUES FROM (6) TO (99);")
        else:
            sql += self.table_sql("items", stored) + "CREATE VIEW items AS TABLE stored_items;" * (stored != "items")
        sql += f"ALTER TABLE items ADD PRIMARY KEY ({', '.join(self.key)});" * self.has_primary_key
        for table, reference in sorted({relation[:2] for relation in RELATIONS.values()}):
            sql += f"ALTER TABLE {stored if table == 'teams' else 'teams'} ADD FOREIGN KEY ({reference}) "
            sql += f"REFERENCES {table};\n"

        names = ", ".join(["n"] + [column.name for column in self.columns["items"]])
        self.database.session.run(sql + f"""
            CREATE PROCEDURE hold(numbers int[]) LANGUAGE plpgsql AS $$ BEGIN
                DELETE FROM items WHERE n <> ALL (numbers);
                INSERT INTO items ({names}) SELECT {names} FROM all_items
                    WHERE n = ANY (numbers) AND n NOT IN (SELECT n FROM items);
            END $$""")

    def create_index(self, order: str) -> None:
        self.database.session.run(f"CREATE INDEX ON {'stored_items' if self.shape == 'view' else 'items'} ({order})")

    def related(self, table: str = "items") -> list[Sortable]:
        """The fields that are one or two hops from a table."""
        found = []
        for name, (other, reference, where) in RELATIONS.items():
            if REFERRING[other] == table:
                source = f"{other} WHERE {other}.n = {table}.{reference}" + f" AND {other}.{where}" * bool(where)
                inner = self.sorted[other] + members("doc.")[:2] + self.related(other)
                found += [through(name, source, each) for each in inner]
        return found

    def untyped_members(self) -> list[Sortable]:
        """Those that need no settings, by the names that they have without an allow-list."""
        return [replace(each, name=f"doc.{each.name}") for each in members(None) if not each.settings]


def allow(fields: dict[str, Any], name: str, settings: dict[str, Any]) -> None:
    """Put a field into an allow-list, with the relations that lead to it."""
    *relations, last = name.split(".")
    for relation in relations:
        table, reference, where = RELATIONS[relation]
        declared = {"relation": table, "on": {reference: "n"}, "fields": {"n": {}}}
        fields = fields.setdefault(relation, {**declared, **({"where": {where: True}} if where else {})})["fields"]
    fields[last] = settings
