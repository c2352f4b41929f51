"""Walks from cursor to cursor, while rows are inserted and deleted between the pages.

An ORDER BY that is written here ranks every row that may ever exist.  Each page must be just the first rows that
exist, match, and rank after the last one shown.  So a row that exists throughout comes once, and in its place.
"""
import random
from dataclasses import dataclass, replace
from typing import Any, Iterator, Optional

from cases import ADVISED_SHARE, Case, Filter, Route
from databases import Database
from filters import make_filter
from paging import Listing, folds_sort, request_for
from server import quote
from sortables import ITEMS, Sortable, Sortables, allow, members
from tables import declarations
from world import Column

MOST_PAGES = 12
INDEXES = 5

# A cursor that was written under some of these is read under others
SETTINGS = {"TimeZone": ["UTC", "Pacific/Chatham", "America/Havana", "Asia/Kolkata"],
            "DateStyle": ["ISO, MDY", "German", "SQL, DMY", "SQL, MDY", "Postgres, DMY"],
            "IntervalStyle": ["postgres", "sql_standard", "iso_8601", "postgres_verbose"],
            "extra_float_digits": ["1", "0", "-15", "3"], "bytea_output": ["hex", "escape"],
            "enable_seqscan": ["on", "off"], "enable_sort": ["on", "off"]}

# The routes of a walk are written before it starts, so the cursor passes between them in a setting
CURSOR = "<cursor>"
FUNCTIONS_SQL = f"""
CREATE FUNCTION continued(request text) RETURNS text
RETURN replace(request, '{CURSOR}', current_setting('walk.cursor'));

CREATE FUNCTION turn(page jsonb) RETURNS jsonb LANGUAGE plpgsql AS $$ BEGIN
    PERFORM set_config('walk.cursor', coalesce(page->>'next_cursor', current_setting('walk.cursor')), false);
    RETURN jsonb_build_array(jsonb_path_query_array(page, '$.rows[*].n'), page->'total', page->'has_more',
                             jsonb_typeof(page->'next_cursor'));
END $$;

-- Without an allow-list, a statement for the option "document" returns only that column
CREATE FUNCTION numbers_of(query text) RETURNS jsonb RETURN answer_of(format(
    $$SELECT to_jsonb(array(SELECT coalesce(to_jsonb(q)->'n', to_jsonb(q)->'doc'->'n') FROM (%s) q))$$, query))
"""


@dataclass(frozen=True)
class Step:
    """One field of an order."""
    field: Sortable
    descending: bool
    nulls: Optional[str] = None
    folds: bool = False

    @property
    def sql(self) -> str:
        nulls = f" NULLS {self.nulls.upper()}" if self.nulls else ""
        return f"({self.field.folded if self.folds else self.field.sql}){' DESC' * self.descending}{nulls}"

    @property
    def settings(self) -> dict[str, Any]:
        how: dict[str, Any] = {"nulls": self.nulls} if self.nulls else {}
        if self.folds:
            how["case_sensitive"] = False
        return {**self.field.settings, **({"sortable": how} if how else {})}


def random_steps(rng: random.Random, groups: list[list[Sortable]], has_settings: bool) -> list[Step]:
    """Often all in one direction, for only such fields can share a row comparison."""
    chosen = [rng.choice(rng.choice(groups)) for _ in range(rng.choice([0, 1, 1, 2, 2, 3, 3, 4, 5, 6]))]
    share = rng.choice([0, 0.5, 0.5, 1])
    return [Step(each, rng.random() < share, rng.choice([None, None, "first", "last"]) if has_settings else None,
                 has_settings and each.folded is not None and rng.random() < 0.4)
            for each in {each.name: each for each in chosen}.values()]


def order_sql(steps: list[Step], key: list[str]) -> str:
    descending = bool(steps) and steps[-1].descending
    return ", ".join(step.sql for step in steps + [Step(Sortable(name, name), descending) for name in key])


class Walk:
    """One order, filter and set of options, and the requests for their pages."""

    def __init__(self, rng: random.Random, tables: Sortables, indexed: list[list[Step]]) -> None:
        self.rng = rng
        self.tables = tables
        self.has_document = rng.random() < 0.15
        self.has_allow_list = rng.random() < 0.85
        self.key = ["n"] if self.has_document else tables.key
        self.steps = self.choose_steps(indexed)
        self.filter, self.matching = self.choose_filter()
        self.size = rng.choice([1, 1, 2, 2, 3, 4, 7])
        self.options: dict[str, Any] = {"cursor": True}
        self.cursor_name = rng.choice(["cursor", "page[after]"]) if self.filter.dialect == "oro" else "cursor"
        self.includes = (self.filter.dialect == "oro" and self.has_allow_list and not self.has_document and
                         rng.random() < 0.6)
        self.sorts_by_option = rng.random() < 0.2 or (self.filter.dialect == "tape" and len(self.steps) > 1)
        self.choose_options()

    def choose_steps(self, indexed: list[list[Step]]) -> list[Step]:
        rng, tables = self.rng, self.tables
        columns = tables.sorted["items"]
        if self.has_document:
            return random_steps(rng, [[each for each in members(None) if self.has_allow_list or not each.settings]],
                                self.has_allow_list)
        if not self.has_allow_list:
            return random_steps(rng, [columns] * 3 + [tables.untyped_members()], False)
        if rng.random() < 0.3:
            steps = rng.choice(indexed)
            opposite: dict[Optional[str], str] = {"first": "last", "last": "first"}
            backwards = [replace(step, descending=not step.descending, nulls=opposite.get(step.nulls))
                         for step in steps]
            return rng.choice([steps, backwards])
        return random_steps(rng, [columns] * rng.choice([1, 4]) + [members("doc."), tables.related()], True)

    def choose_filter(self) -> tuple[Filter, set[int]]:
        """Most random filters leave too few rows for a walk.  Only an allow-list gives a document its types."""
        world = self.tables.world.as_documents() if self.has_document else self.tables.world
        if self.rng.random() < 0.6 and (self.has_allow_list or not self.has_document):
            for _ in range(10):
                case, meaning = make_filter(self.rng, world)
                matching = {n for n, row in enumerate(world.rows) if meaning(row)}
                if len(matching) >= ITEMS // 3:
                    return case, matching
        dialect = self.rng.choice(["ddeco", "kix", "oro", "shipstream", "tape", "filterql"])
        return Filter(dialect, '{"filters":[]}' * (dialect == "tape"), {}), set(range(ITEMS))

    def choose_options(self) -> None:
        rng, tables, options = self.rng, self.tables, self.options
        if self.has_document:
            options["document"] = "doc"
        if self.has_document or not tables.has_primary_key or rng.random() < 0.1:
            options["key"] = self.key
        if self.sorts_by_option and self.steps:
            options["sort"] = ",".join("-" * step.descending + step.field.name for step in self.steps)
        elif self.steps and rng.random() < 0.2:
            options["sort"] = "-n"  # which the client's sort replaces
        if rng.random() < 0.3:
            options["where"] = rng.choice([{"tenant": 1}, "tenant:eq:1"])
            self.matching &= {n for n, row in enumerate(tables.world.rows) if row["tenant"] == 1}
        if self.has_allow_list:
            options["fields"] = self.allow_list()

    def allow_list(self) -> dict[str, Any]:
        columns = self.tables.world.columns
        fields: dict[str, Any] = {name: {} for name in ["n"] + self.key + [column.name for column in columns]}
        if self.has_document:
            fields.update(declarations(columns)["fields"])
        for step in self.steps:
            allow(fields, step.field.name, step.settings)
        if self.includes:
            allow(fields, "team.org.n", {})
        return fields

    def request(self, has_cursor: bool) -> str:
        """An SQL expression."""
        sort = [] if self.sorts_by_option else [(Column(step.field.name, None, None), step.descending)
                                                for step in self.steps]
        more: dict[str, str] = {self.cursor_name: CURSOR} if has_cursor else {}
        if self.includes:
            more["include"] = "team,team.org"
        text = request_for(self.rng, self.filter, Listing(sort, self.size, 0), more).text
        return f"continued({quote(text)})"

    def page_routes(self, number: int, page: list[int], total: int, has_more: bool) -> list[Route]:
        """filterql_page comes last, because it moves the cursor on."""
        arguments = f"{self.request(number > 1)}, {self.filter.arguments(self.options)}"
        others = [Route(f"filterql_query, page {number}",
                        f"SELECT to_jsonb(array(SELECT n FROM filterql_query(NULL::items, {arguments})))", page),
                  Route(f"filterql_to_query, page {number}",
                        f"SELECT numbers_of(filterql_to_query('items', {arguments}))", page)]
        return others * (self.rng.random() < 0.3) + [
            Route(f"filterql_page, page {number}", f"SELECT turn(filterql_page('items', {arguments}))",
                  [page, total, has_more, "string" if has_more else "null"])]

    def before_page(self, number: int, present: set[int]) -> str:
        statements = [f"CALL hold(ARRAY{sorted(present)}::int[])"] + ["SET walk.cursor = ''"] * (number == 1)
        if number == 1 and self.rng.random() < ADVISED_SHARE:
            advice = f"filterql_indexes('items', {self.request(False)}, {self.filter.arguments(self.options)})"
            statements.append(f"CALL follow_advice({quote(advice)})")
        statements += [f"SET {name} = '{self.rng.choice(SETTINGS[name])}'"
                       for name in self.rng.sample(list(SETTINGS), 3)]
        return "".join(statement + "; " for statement in statements)

    def changed(self, present: set[int], last: int) -> set[int]:
        """Some rows come and some go, and often the one that the cursor came from goes."""
        present = present ^ set(self.rng.sample(range(ITEMS), self.rng.choice([0, 1, 2, 4])))
        return present - {last} if self.rng.random() < 0.3 else present

    def routes(self) -> list[Route]:
        folds = folds_sort(self.filter) and not self.sorts_by_option
        order = order_sql([replace(step, folds=step.folds or (folds and step.field.folded is not None))
                           for step in self.steps], self.key)
        ahead = self.tables.database.session.value(f"array(SELECT n FROM all_items items ORDER BY {order})")

        # A walk in small pages gets fewer rows, so that it mostly reaches the end
        share = min(0.85, 0.7 * MOST_PAGES * self.size / max(len(self.matching), 1))
        present = {n for n in range(ITEMS) if self.rng.random() < share}
        routes: list[Route] = []
        for number in range(1, MOST_PAGES + 1):
            found = [n for n in ahead if n in present and n in self.matching]
            page, has_more = found[:self.size], len(found) > self.size
            first, *rest = self.page_routes(number, page, len(present & self.matching), has_more)
            before = f"/* ORDER BY {order} */ {self.before_page(number, present)}"
            routes += [replace(first, sql=before + first.sql)] + rest
            if not has_more:
                break
            ahead = ahead[ahead.index(page[-1]) + 1:]
            present = self.changed(present, page[-1])
        return routes


def cursor_cases(rng: random.Random, database: Database) -> Iterator[Case]:
    tables = Sortables(rng, database)
    tables.store()
    database.session.run(FUNCTIONS_SQL)
    indexed = [random_steps(rng, [tables.sorted["items"]], True) for _ in range(INDEXES)]
    for steps in indexed:
        tables.create_index(order_sql(steps, tables.key))
    while True:
        yield Case(Walk(rng, tables, indexed).routes())
