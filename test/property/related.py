"""A random world of related tables.  To the model, a row of items holds the rows that its joins find.

    orgs <- teams <- items <- parts
                       ^---- links -> tags
"""
import random
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, Optional

from databases import Database
from pools import everyday_pools
from tables import altered_sql, any_table_sql, create_sql, insert_sql
from world import KINDS, Column, World, cell, random_column

ITEMS = 14
NUMBERS = [Decimal(n) for n in (0, 1, 2, 12, 100, 1000)]
CODES = ["k1", "k2", "k3", "k4", "k5", "k6"]


@dataclass(frozen=True)
class Keying:
    """The key of teams and the column of items that refers to it, each as a type and a collation."""
    key: tuple[str, Optional[str]]
    reference: tuple[str, Optional[str]]
    keys: tuple[Any, ...]
    references: tuple[Any, ...]  # how each key is spelled in items
    needs_constraint: bool = False  # the setting "on" alone could not say how the two compare


KEYINGS = [Keying(("int", None), ("int", None), tuple(NUMBERS), tuple(NUMBERS)),
           Keying(("bigint", None), ("smallint", None), tuple(NUMBERS), tuple(NUMBERS)),
           Keying(("amount", None), ("int", None), tuple(NUMBERS), tuple(NUMBERS)),
           Keying(("text", "C"), ("text", "turkish"), tuple(CODES), tuple(CODES), True),
           Keying(("citext", None), ("citext", None), tuple(CODES), tuple(code.upper() for code in CODES)),
           Keying(("text", "no_case"), ("text", "no_case"), tuple(CODES), tuple(code.upper() for code in CODES)),
           Keying(("char(2)", None), ("varchar(50)", None), tuple(CODES), tuple(code + " " for code in CODES), True)]


def flag(name: str) -> Column:
    return Column(name, "boolean", "boolean")


def link(name: str) -> Column:
    return Column(name, "int", "number")


class Related:
    """Makes the tables, the option "fields" that declares their relations, and the model's world."""

    def __init__(self, rng: random.Random, database: Database) -> None:
        self.rng = rng
        self.database = database
        self.pools = everyday_pools(rng, database, 4)
        self.pools.texts += ["k1", "K2", "k3", "k6"]

        # Foreign keys are valid, or NOT VALID, or absent.  Only the first rules out dangling references.
        self.constraint = rng.choice(["", "", " NOT VALID", None])
        self.is_secured = rng.random() < 0.5
        usable = [None] + database.collations
        self.keying = rng.choice([each for each in KEYINGS if each.key[1] in usable and each.reference[1] in usable and
                                  not (each.needs_constraint and self.constraint is None)])
        self.key = Column("code", self.keying.key[0], KINDS.get(self.keying.key[0], "text"), False, self.keying.key[1])
        self.columns: dict[str, list[Column]] = {}
        self.rows: dict[str, list[dict[str, Any]]] = {}
        self.make_tables()

    def make_table(self, table: str, count: int, more: dict[Column, list[Any]]) -> None:
        """Two random columns, and more with the values given."""
        types = ["text", self.rng.choice(list(KINDS))]
        columns = [random_column(self.rng, self.database, f"c{index}", name) for index, name in enumerate(types)]
        more = {flag("hidden"): [self.rng.random() < 0.25 for _ in range(count)], **more}
        self.columns[table] = columns + list(more)
        self.rows[table] = [{"n": Decimal(n), **{column.name: cell(self.rng, self.pools, column) for column in columns},
                             **{column.name: values[n] for column, values in more.items()}} for n in range(count)]

    def references(self, count: int, keys: list[Any], dangling: Any) -> list[Any]:
        return self.rng.choices(keys + [None] + [dangling] * (self.constraint != ""), k=count)

    def make_tables(self) -> None:
        def numbers(count: int) -> list[Any]:
            return [Decimal(n) for n in range(count)]

        *keys, _ = self.keying.keys
        *references, dangling = self.keying.references
        reference = replace(self.key, name="team_code", sql_type=self.keying.reference[0],
                            collation=self.keying.reference[1])
        self.make_table("orgs", 3, {})
        self.make_table("teams", len(keys), {self.key: keys, link("org_n"): self.references(5, numbers(3), 12)})
        self.make_table("items", ITEMS, {reference: self.references(ITEMS, references, dangling)})
        self.make_table("parts", 22, {link("item_n"): self.references(22, numbers(ITEMS), 100),
                                      flag("shown"): self.rng.choices([True, True, False, None], k=22)})
        self.make_table("tags", 4, {})
        pairs = self.rng.sample([(item, tag) for item in numbers(ITEMS) for tag in numbers(4)], 20)
        self.make_table("links", 20, {link("item_n"): [item for item, _ in pairs],
                                      link("tag_n"): [tag for _, tag in pairs]})

    def table_sql(self, table: str) -> str:
        columns, rows = self.columns[table], self.rows[table]
        if table == "items" and self.constraint is None:
            return any_table_sql(self.rng, "stored_items", columns, rows) + "CREATE VIEW items AS TABLE stored_items;"
        if table in ("items", "parts", "orgs"):
            sql = altered_sql(self.rng, table, columns, rows)
        else:
            sql = create_sql(self.rng, table, columns) + insert_sql(table, columns, dict(enumerate(rows)))
        sql += f"ALTER TABLE {table} ADD PRIMARY KEY ({'code' if table == 'teams' else 'n'});\n"
        if self.is_secured and table != "items":
            sql += (f"ALTER TABLE {table} ENABLE ROW LEVEL SECURITY;"
                    f"CREATE POLICY seen ON {table} USING (hidden IS NOT TRUE);\n")
        return sql

    def store(self) -> None:
        sql = "".join(map(self.table_sql, self.rows)) + "ALTER TABLE links ADD FOREIGN KEY (tag_n) REFERENCES tags;"
        if self.constraint is not None:
            sql += "".join(f"ALTER TABLE {table} ADD FOREIGN KEY ({column}) REFERENCES {other}{self.constraint};\n"
                           for table, column, other in [("teams", "org_n", "orgs"), ("items", "team_code", "teams"),
                                                        ("parts", "item_n", "items"), ("links", "item_n", "items")])
        if self.constraint is not None and self.rng.random() < 0.3:
            # A foreign key does not reach into children, where its key may come again
            sql += "CREATE TABLE subteams () INHERITS (teams); INSERT INTO subteams TABLE teams;"
            sql += "UPDATE subteams SET c0 = 'k1', c1 = NULL, hidden = false;"
        self.database.session.run(sql)
        if self.is_secured:
            self.database.session.set({"role": "pg_read_all_data"})

    def fields(self) -> dict[str, Any]:
        """A second name for each relation stands for its key, since the model cannot keep both under one name."""
        def relation(table: str, on: dict[str, str], **more: Any) -> dict[str, Any]:
            return {"relation": table, "fields": ["n", "c0", "c1"], **more, **({"on": on} if needs_on else {})}

        needs_on = self.constraint is None
        org = relation("orgs", {"org_n": "n"})
        team = relation("teams", {"team_code": "code"}, fields={"n": {}, "code": {}, "c0": {}, "c1": {}, "org": org})
        parts, tags = relation("parts", {"n": "item_n"}), relation("tags", {"n": "item_n"}, through="links")
        return {"n": {}, "c0": {}, "c1": {}, "team": team, "team_key": team, "parts": parts, "part_keys": parts,
                "shown_parts": {**parts, "where": "shown:true"}, "tags": tags, "tag_keys": tags}

    def found(self, table: str, column: str, value: Any) -> list[dict[str, Any]]:
        return [row for row in self.rows[table]
                if value is not None and row[column] == value and not (self.is_secured and row["hidden"])]

    def nested(self, item: dict[str, Any]) -> dict[str, Any]:
        key = dict(zip(self.keying.references, self.keying.keys)).get(item["team_code"])
        team = next(iter(self.found("teams", "code", key)), None)
        if team:
            team = {**team, "org": next(iter(self.found("orgs", "n", team["org_n"])), None)}
        parts = self.found("parts", "item_n", item["n"])
        links = self.found("links", "item_n", item["n"])
        tags = [tag for row in links for tag in self.found("tags", "n", row["tag_n"])]
        return {**item, "team": team, "team_key": team and team["code"],
                "parts": parts, "part_keys": [part["n"] for part in parts] or None,
                "shown_parts": [part for part in parts if part["shown"]],
                "tags": tags, "tag_keys": [tag["n"] for tag in tags] or None}

    def world(self) -> World:
        columns = [replace(self.key, name=name) for name in ("team_key", "team.code")]
        columns += [replace(link(name), is_array=True) for name in ("part_keys", "tag_keys")] + [link("team.org.n")]
        for name, table, is_many in [("team", "teams", False), ("team.org", "orgs", False), ("parts", "parts", True),
                                     ("shown_parts", "parts", True), ("tags", "tags", True)]:
            columns += [replace(column, name=f"{name}.{column.name}", is_array=is_many)
                        for column in self.columns[table][:2]]
        columns = self.columns["items"][:2] + [replace(column, is_related=True) for column in columns]
        return World(self.database, self.pools, columns, [self.nested(item) for item in self.rows["items"]])
