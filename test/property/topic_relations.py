"""Whole requests on related tables, with sorting and paging, against the model."""
import random
from dataclasses import replace
from typing import Any, Iterator

from cases import ADVISED_SHARE, Case, Filter, Route, by_emitted_sql
from databases import Database
from filters import make_filter
from paging import make_request, page_of
from related import Related
from server import quote
from world import World


def included(world: World, page: list[int]) -> list[Any]:
    """The numbers of the rows that Oro's include embeds."""
    def numbers(rows: list[Any]) -> list[int]:
        return sorted(int(row["n"]) for row in rows if row)

    return [[numbers([row["team"]]), numbers(row["parts"]), numbers(row["tags"])]
            for row in (world.rows[n] for n in page)]


def include_route(world: World, request: Filter, more: dict[str, Any], page: list[int]) -> Route:
    answer = replace(request, text=request.text + "&include=team,parts,tags").call("'items'", more, "filterql_page")
    lists = ", ".join(f"array(SELECT n FROM jsonb_path_query(r, '$.{name}.n') n ORDER BY n)"
                      for name in ("team", "parts", "tags"))
    return Route("include", f"SELECT to_jsonb(array(SELECT jsonb_build_array({lists}) "
                            f"FROM jsonb_array_elements({answer}->'rows') r))", included(world, page))


def relation_cases(rng: random.Random, database: Database) -> Iterator[Case]:
    related = Related(rng, database)
    related.store()
    world = related.world()
    more: dict[str, Any] = {"fields": related.fields()}
    if related.constraint is None:
        more["key"] = ["n"]
    while True:
        case, meaning = make_filter(rng, world, 8)
        wanted = [n for n, row in enumerate(world.rows) if meaning(row)]
        request, listing = make_request(rng, world, case)
        page = page_of(world, wanted, listing)
        emitted = request.call("'items'", more, "filterql_to_query")
        routes = [
            by_emitted_sql("items", case, more, wanted),
            Route("filterql_query",
                  f"SELECT to_jsonb(array(SELECT n FROM {request.call('NULL::items', more, 'filterql_query')}))", page),
            Route("filterql_to_query",
                  f"SELECT answer_of(format('SELECT to_jsonb(array(SELECT n FROM (%s) q))', {emitted}))", page),
            Route("filterql_page",
                  "SELECT jsonb_build_array(jsonb_path_query_array(p, '$.rows[*].n'), p->'total', p->'has_more') "
                  f"FROM {request.call(quote('items'), more, 'filterql_page')} p",
                  [page, len(wanted), len(wanted) > listing.offset + listing.size])]
        if rng.random() < ADVISED_SHARE:
            advice = request.call("'items'", more, "filterql_indexes")
            routes[0].sql = f"CALL follow_advice({quote(advice)}); {routes[0].sql}"
        yield Case(routes + [include_route(world, request, more, page)] * (case.dialect == "oro"), world.rows)
