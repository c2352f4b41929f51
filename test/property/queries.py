"""Statements of many shapes, composed at random, with calls on filters in them.

Every source of rows has the same columns, so that any filter fits any of them.
"""
import random
from typing import Callable

from cases import Filter
from filters import make_filter
from world import Column, World

COLUMNS = [Column("a", "int", "number"), Column("b", "int", "number"), Column("s", "text", "text"),
           Column("u", "text", "text"), Column("f", "boolean", "boolean")]
NAMES = ["n", "doc"] + [column.name for column in COLUMNS]

# The tables, views and functions that topic_shapes.py makes
TABLES = ["plain", "plain", "other", "parted", "parted_1", "parent", "ONLY parent", "parent_0", "swapped", "united",
          "guarded", "inlined()"]

# A call: its subject, whether that is a row, and its filter
Call = tuple[str, bool, Filter]


class Composer:
    """Makes one statement, in which @0@, @1@ and so on stand for the calls.  Scopes are lists of aliases."""

    def __init__(self, rng: random.Random, world: World) -> None:
        self.rng = rng
        self.world = world
        self.calls: list[Call] = []
        self.ctes: list[str] = []
        self.name_count = 0

    def pick(self, *makers: Callable[[], str]) -> str:
        return self.rng.choice(makers)()

    def either(self, *texts: str) -> str:
        return self.rng.choice(texts)

    def name(self) -> str:
        self.name_count += 1
        return f"x{self.name_count}"

    def telling_filter(self) -> Filter:
        """Mostly one that some rows pass and some do not."""
        for _ in range(4):
            case, meaning = make_filter(self.rng, self.world, 70)
            if 0 < sum(map(meaning, self.world.rows)) < len(self.world.rows):
                break
        return case if self.rng.random() < 0.93 else Filter("shipstream", "", {})

    def call_on(self, subject: str, is_row: bool) -> str:
        self.calls.append((subject, is_row, self.telling_filter()))
        return f"@{len(self.calls) - 1}@"

    def call(self, alias: str) -> str:
        if self.rng.random() < 0.2:
            return self.call_on(f"{alias}.doc", False)
        return self.call_on(self.either(alias, alias, f"{alias}.*"), True)

    def outputs(self, *aliases: str, in_order: bool = False) -> str:
        """A select list in any order, where a name may have the value of its twin, or a constant."""
        values = {name: f"{self.rng.choice(aliases)}.{name}" for name in NAMES}
        for one, two in (("a", "b"), ("s", "u")):
            if self.rng.random() < 0.4:
                values[one], values[two] = values[two], values[one]
        if self.rng.random() < 0.2:
            values["a"] = self.either("1", "NULL::int", f"coalesce({values['a']}, 12)")
        return ", ".join(f"{values[name]} AS {name}" for name in (NAMES if in_order else self.rng.sample(NAMES, 7)))

    def where(self, scope: list[str], depth: int) -> str:
        return f" WHERE {self.condition(scope, depth)}" if self.rng.random() < 0.3 else ""

    def select(self, depth: int, in_order: bool = False) -> str:
        alias = self.name()
        return (f"SELECT {self.outputs(alias, in_order=in_order)} FROM {self.source(alias, depth)}"
                f"{self.where([alias], 0)}")

    def join(self, left: str, right: str, depth: int) -> str:
        kind = self.either("JOIN", "LEFT JOIN", "LEFT JOIN", "RIGHT JOIN", "FULL JOIN")
        also = f" AND {self.condition([left, right], 0)}" if self.rng.random() < 0.4 else ""
        return f"{self.source(left, depth)} {kind} {self.source(right, depth)} ON {left}.n = {right}.n + 2{also}"

    def cte(self, depth: int) -> str:
        name, body = self.name(), self.select(depth)
        self.ctes.append(f"{name} AS {self.either('', 'MATERIALIZED ', 'NOT MATERIALIZED ')}({body})")
        return name

    def recursive(self, depth: int) -> str:
        name, alias, first = self.name(), self.name(), self.select(depth, True)
        self.ctes.append(f"{name} AS ({first} UNION ALL SELECT n + 20, doc, b, a, u, s, f FROM {name} {alias} "
                         f"WHERE n < 5 AND {self.call(alias)})")
        return name

    def source(self, alias: str, depth: int) -> str:
        """An item of FROM that has the columns."""
        if depth <= 0 or self.rng.random() < 0.2:
            return f"{self.rng.choice(TABLES)} {alias}"
        depth -= 1
        one, two = self.name(), self.name()
        return self.pick(
            lambda: f"({self.select(depth)})",
            lambda: f"({self.select(depth)} OFFSET 0)",
            lambda: f"({self.select(depth, True)} {self.either('UNION ALL', 'UNION ALL', 'UNION')} "
                    f"{self.select(depth, True)})",
            lambda: self.cte(depth),
            lambda: f"(WITH {one} AS {self.either('', 'MATERIALIZED ')}({self.select(depth)}) "
                    f"SELECT * FROM {one} {two}{self.where([two], 0)})",
            lambda: f"(SELECT {self.outputs(one, two)} FROM {self.join(one, two, depth)})",
            lambda: f"({self.source(one, depth)} {self.either('JOIN', 'RIGHT JOIN', 'FULL JOIN')} "
                    f"(VALUES (1), (2), (4), (40)) {two}(n) USING (n))",
            lambda: self.recursive(depth),
            lambda: f"(SELECT * FROM ({self.select(depth, True)}) {one}(n, doc, b, a){self.where([one], 0)})",
            lambda: f"(SELECT ({one}.whole).* FROM nested {one} WHERE {self.call_on(f'{one}.whole', True)})",
            lambda: f"unnest(array(SELECT {one} FROM plain {one}))") + f" {alias}"

    def subquery_test(self, outer: str, scope: list[str], depth: int) -> str:
        inner, beside = self.name(), self.either("", "", f"(VALUES (1), (2)) {self.name()}, ", "single, ")
        source = beside + self.source(inner, 1)
        test = self.condition([inner] * 3 + scope * (self.rng.random() < 0.3), depth)
        return self.either(f"EXISTS (SELECT FROM {source} WHERE {inner}.n = {outer}.n AND {test})",
                           f"EXISTS (SELECT FROM {source} WHERE {inner}.n = {outer}.n AND {test})",
                           f"NOT EXISTS (SELECT FROM {source} WHERE {inner}.n = {outer}.n AND {test})",
                           f"({outer}.n IN (SELECT {inner}.n FROM {source} WHERE {test}))",
                           f"(SELECT bool_or({test} AND {inner}.n > 0) FROM {source} WHERE {inner}.n = {outer}.n)")

    def condition(self, scope: list[str], depth: int) -> str:
        alias = self.rng.choice(scope)
        if depth > 0 and self.rng.random() < 0.6:
            return self.subquery_test(alias, scope, depth - 1)
        return self.pick(lambda: self.call(alias), lambda: self.call(alias), lambda: self.call(alias),
                         lambda: f"(NOT {self.call(alias)})",
                         lambda: f"({self.call(alias)} {self.either('AND', 'OR')} {self.condition(scope, 0)})")

    def result(self, number: str, test: str) -> str:
        """A query gives a number and a boolean, under names that a filter could mistake for its fields."""
        one, two = self.rng.sample(["a", "b", "n", "s", "k"], 2)
        return f"SELECT {number} AS {one}, {test} AS {two}"

    def scan(self) -> str:
        alias = self.name()
        return (f"{self.result(f'{alias}.n', self.condition([alias], 2))} FROM {self.source(alias, 2)}"
                f"{self.where([alias], 1)}")

    def joined(self) -> str:
        scope = [self.name(), self.name()]
        return (f"{self.result(f'{scope[0]}.n', self.condition(scope, 1))} FROM {self.join(scope[0], scope[1], 1)}"
                f"{self.where(scope, 1)}")

    def lateral(self) -> str:
        outer, inner, side = self.name(), self.name(), self.name()
        body = (f"SELECT {self.outputs(outer, inner)}, {self.condition([outer, inner], 1)} AS e "
                f"FROM {self.source(inner, 1)} WHERE {inner}.n = {outer}.n + 1{self.either('', ' OFFSET 0')}")
        return (f"{self.result(f'{outer}.n', self.pick(lambda: f'{side}.e', lambda: self.call(side)))} "
                f"FROM {self.source(outer, 1)} {self.either('JOIN', 'LEFT JOIN')} LATERAL ({body}) {side} ON true")

    def grouped(self) -> str:
        alias = self.name()
        call = self.call(alias)
        test = self.either(call, f"(NOT {call})")
        keys = self.either(call, f"ROLLUP ({call})", f"CUBE ({call}, {alias}.a)", f"{alias}.f, ROLLUP ({call})",
                           f"GROUPING SETS (({call}), ({alias}.b), ())")
        having = self.pick(lambda: "", lambda: f" HAVING {test}", lambda: f" HAVING {call} IS NOT FALSE",
                           lambda: f" HAVING bool_or({self.call(alias)})")
        count = self.pick(lambda: "count(*)", lambda: f"count(*) FILTER (WHERE {self.call(alias)})")
        return f"{self.result(f'({count})::int', test)} FROM {self.source(alias, 1)} GROUP BY {keys}{having}"

    def grouped_by_subject(self) -> str:
        """The call stands above the grouping: on a key, or on a row that the primary key determines."""
        alias = self.name()
        subject, is_row, keys = self.rng.choice([
            (alias, True, f"{alias}.n"), (alias, True, f"{alias}.n, ROLLUP ({alias}.a, {alias}.s)"),
            (alias, True, f"ROLLUP ({alias})"), (f"{alias}.doc", False, f"ROLLUP ({alias}.doc)"),
            (f"{alias}.doc->'inner'", False, f"ROLLUP ({alias}.doc->'inner')")])
        having = f" HAVING {self.call_on(subject, is_row)}" if self.rng.random() < 0.4 else ""
        return (f"{self.result('count(*)::int', self.call_on(subject, is_row))} FROM plain {alias} "
                f"GROUP BY {keys}{having}")

    def set_returning(self) -> str:
        alias = self.name()
        subject = self.rng.choice([(f"jsonb_array_elements({alias}.doc->'list')", False),
                                   (f"unnest(array(SELECT p FROM plain p WHERE p.n < {alias}.n))", True)])
        return f"{self.result(f'{alias}.n', self.call_on(*subject))} FROM {self.source(alias, 1)}"

    def windowed(self) -> str:
        alias = self.name()
        count = f"(count(*) OVER (PARTITION BY {self.call(alias)}))::int"
        return f"{self.result(count, self.call(alias))} FROM {self.source(alias, 1)}"

    def query(self, depth: int) -> str:
        """A query, perhaps where the planner pulls it up into another."""
        if depth == 0 or self.rng.random() < 0.4:
            return self.pick(self.scan, self.scan, self.scan, self.joined, self.lateral, self.grouped,
                             self.grouped_by_subject, self.set_returning, self.windowed)
        inner, alias, side = self.query(depth - 1), self.name(), self.name()
        return self.pick(
            lambda: f"({inner}) UNION ALL SELECT 0, false",
            lambda: f"({inner}) UNION ALL ({self.query(0)})",
            lambda: f"{self.result('m', 'e')} FROM ({inner}) {alias}(m, e) WHERE {self.either('e', 'e IS NOT TRUE')}",
            lambda: f"{self.result('m', f'{side}.e')} FROM single LEFT JOIN ({inner}) {alias}(m, e) ON true, "
                    f"LATERAL (SELECT {alias}.e OFFSET 0) {side}")

    def gathered(self, body: str) -> str:
        """The rows of a query, sorted, as one value."""
        ctes = ", ".join(self.ctes + [f"result(m, e) AS {self.either('', 'MATERIALIZED ')}({body})"])
        return (f"WITH RECURSIVE {ctes} "
                f"SELECT coalesce(jsonb_agg(jsonb_build_array(m, e) ORDER BY m, e), '[]') FROM result")

    def change(self) -> str:
        alias, table = self.name(), self.either("plain", "parted", "parent")
        command = self.either(f"UPDATE {table} {alias} SET a = b, b = a", f"DELETE FROM {table} {alias}")
        body = f"{command} WHERE {self.condition([alias], 1)} RETURNING {alias}.n, {self.condition([alias], 1)}"
        return f"BEGIN; {self.gathered(body)}; ROLLBACK"

    def upsert(self) -> str:
        scope = [self.name(), "excluded"]
        body = (f"INSERT INTO plain AS {scope[0]} (n, a, s, doc) SELECT n, b, u, doc FROM other ON CONFLICT (n) "
                f"DO UPDATE SET f = {self.condition(scope, 0)} WHERE {self.condition(scope, 1)} RETURNING n, f")
        return f"BEGIN; {self.gathered(body)}; ROLLBACK"

    def merge(self) -> str:
        scope = [self.name(), self.name()]
        return (f"BEGIN; MERGE INTO {self.either('plain', 'parted')} {scope[0]} "
                f"USING {self.either('other', 'swapped', 'parted')} {scope[1]} ON {scope[0]}.n = {scope[1]}.n + 1 "
                f"WHEN MATCHED AND {self.condition(scope, 0)} THEN UPDATE SET f = {self.condition(scope, 0)}, a = 7; "
                f"{self.gathered('SELECT n + a, f FROM plain UNION ALL SELECT n + a, f FROM parted')}; ROLLBACK")

    def policy(self) -> str:
        table = self.either("plain", "parted", "parent")
        return (f"BEGIN; ALTER TABLE {table} ENABLE ROW LEVEL SECURITY; "
                f"CREATE POLICY seen ON {table} USING ({self.condition([table], 0)}); "
                f"SET LOCAL ROLE pg_read_all_data; {self.gathered(self.query(0))}; ROLLBACK")

    def trigger(self) -> str:
        table, timing = self.either("plain", "plain", "other", "parted"), self.either("BEFORE", "AFTER")
        event, rows, command = self.rng.choice([
            ("UPDATE", ["OLD", "OLD", "NEW"], f"UPDATE {table} SET a = b, b = a"),
            ("DELETE", ["OLD"], f"DELETE FROM {table}"),
            ("INSERT", ["NEW"], f"INSERT INTO {table} (n, a, s) SELECT n + 100, b, u FROM parent")])
        when = f"WHEN ({self.condition(rows, 0)})" if self.rng.random() < 0.4 else ""
        return (f"BEGIN; CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $f$ BEGIN "
                f"INSERT INTO notes VALUES ({rows[0]}.n, {self.condition(rows, 0)}); RETURN {rows[-1]}; END $f$; "
                f"CREATE TRIGGER note {timing} {event} ON {table} FOR EACH ROW {when} EXECUTE FUNCTION note(); "
                f"{command}; {self.gathered('TABLE notes')}; ROLLBACK")

    def view(self) -> str:
        body = self.gathered(self.query(1))
        return f"BEGIN; CREATE VIEW stored AS {body}; TABLE stored; ROLLBACK"

    def statement(self) -> str:
        if self.rng.random() < 0.7:
            return self.gathered(self.query(2))
        return self.pick(self.change, self.upsert, self.merge, self.policy, self.trigger, self.trigger, self.view)
