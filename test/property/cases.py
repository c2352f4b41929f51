"""A case: one question, and the routes that must all give its right answer."""
import json
from dataclasses import dataclass
from typing import Any, Optional

from server import quote

GIN_CLASSES = ["filterql_ops", "jsonb_path_ops", "jsonb_ops"]

# Of the requests, so many get the indexes that filterql_indexes advises
ADVISED_SHARE = 0.1


@dataclass
class Filter:
    dialect: str
    text: str
    options: dict[str, Any]

    def arguments(self, more: Optional[dict[str, Any]] = None) -> str:
        """What follows the filter in a call."""
        return f"{quote(json.dumps({**self.options, **(more or {})}, ensure_ascii=False))}, '{self.dialect}'"

    def call(self, subject: str, more: Optional[dict[str, Any]] = None, function: str = "filterql_match") -> str:
        return f"{function}({subject}, {quote(self.text)}, {self.arguments(more)})"


@dataclass
class Route:
    name: str
    sql: str  # prints one JSON value
    wanted: Any = None  # None for the answer of the case's first route
    index: Optional[str] = None  # the kind of index that it invites; it then prints the answer and whether it used one


@dataclass
class Case:
    routes: list[Route]
    rows: Optional[list[Any]] = None  # where the answers are row numbers, the rows, for the report


def by_condition(name: str, table: str, condition: str, wanted: list[int], index: Optional[str] = None) -> Route:
    function = "indexed_rows_of" if index else "rows_of"
    return Route(name, f"SELECT {function}('{table}', $q${condition}$q$)", wanted, index)


def by_every_class(condition: str, wanted: list[int], kind: str) -> list[Route]:
    """Each table has one GIN index on its documents.  The use of filterql_ops is counted as this kind."""
    return [by_condition(f"documents: {name}", f"{name}_documents", condition, wanted,
                         kind if name == "filterql_ops" else name) for name in GIN_CLASSES]


def by_emitted_sql(table: str, case: Filter, more: dict[str, Any], wanted: list[int]) -> Route:
    emitted = f"filterql_to_sql({quote(case.text)}, {case.arguments(more)}, '{table}', 't')"
    return Route(f"{table}: emitted SQL", f"SELECT rows_of('{table}', {emitted})", wanted)


def by_every_call(table: str, subject: str, case: Filter, more: dict[str, Any], wanted: list[int]) -> list[Route]:
    """The run-time route takes the filter as it reads back from its canonical text and from jsonb."""
    stored = f"filterql_parse({quote(case.text)}, '{case.dialect}')::text::filterql::jsonb::filterql"
    options = quote(json.dumps({**case.options, **more}, ensure_ascii=False))
    conditions = {"constant": case.call(subject, more),
                  "negated": f"(NOT {case.call(subject, more)}) IS FALSE",
                  "run time": f"filterql_match({subject}, (SELECT {stored}), {options})",
                  "opaque": case.call(subject, more, "opaque")}
    alerted = f"SELECT alerted_rows_of('{table}', $q${subject}$q$, {stored}, {options})"
    return [by_condition(f"{table}: {name}", table, condition, wanted) for name, condition in conditions.items()] + [
        Route(f"{table}: index on the filter", alerted, wanted, "stored")]
