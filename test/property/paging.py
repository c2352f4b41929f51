"""Random sorting and paging parameters, and the page that the model gives for them."""
import random
from dataclasses import dataclass
from functools import cmp_to_key
from typing import Any
from urllib.parse import quote as percent_encode

import model
import moments
from cases import Filter
from world import CITEXT_TYPES, Column, World, to_json


@dataclass
class Listing:
    sort: list[tuple[Column, bool]]  # and whether it is descending
    size: int
    offset: int
    folds: bool = False


def folds_sort(case: Filter) -> bool:
    return case.dialect == "kix" and not case.options.get("case_sensitive")


def compare_values(world: World, column: Column, a: Any, b: Any, folds: bool) -> int:
    """As ORDER BY has it: no value is the greatest."""
    if a is None or b is None:
        return (a is None) - (b is None)
    if model.rank(a, column.kind) or model.rank(b, column.kind):
        return model.rank(a, column.kind) - model.rank(b, column.kind)
    if column.kind == "text":
        if column.sql_type in CITEXT_TYPES:
            a, b = map(world.database.collation().lower, (a, b))
        elif folds and not world.database.collation(column.collation).ignores_case:
            a, b = map(world.database.collation(column.collation).lower, (a, b))
        return world.database.collation(column.collation).compare(a, b)
    if column.kind == "timestamp":
        a, b = moments.read(a), moments.read(b)
    return int(a > b) - int(a < b)


def page_of(world: World, numbers: list[int], listing: Listing) -> list[int]:
    """Rows that tie stand in the order of their key, which is their number."""
    def value(n: int, column: Column) -> Any:
        return next(iter(model.field(world.rows[n], column.name).values), None)

    def compare(one: int, other: int) -> int:
        for column, descending in listing.sort:
            if sign := compare_values(world, column, value(one, column), value(other, column), listing.folds):
                return -sign if descending else sign
        return one - other

    return sorted(numbers, key=cmp_to_key(compare))[listing.offset:listing.offset + listing.size]


def parameters(dialect: str, listing: Listing) -> dict[str, Any]:
    signed = ["-" * descending + column.name for column, descending in listing.sort]
    page = listing.offset // listing.size + 1
    if dialect == "ddeco":
        return {"sort": ",".join(f"{column.name} {'DESC' if down else 'ASC'}" for column, down in listing.sort),
                "page": page, "pagesize": listing.size}
    if dialect == "kix":
        return {"sort": ",".join(f"Thing.{name}" for name in signed), "limit": listing.size, "offset": listing.offset}
    if dialect == "oro":
        return {"sort": ",".join(signed), "page[number]": page, "page[size]": listing.size}
    return {"sort": ",".join(signed), "limit": listing.size}


def tape_request(case: Filter, listing: Listing, more: dict[str, str]) -> str:
    keys: dict[str, Any] = {"limit": listing.size, **more}
    for column, descending in listing.sort:
        keys.update(sort_by=column.name, sort_desc=descending)
    return f"{case.text[:-1]},{to_json(keys)[1:]}"


def request_for(rng: random.Random, case: Filter, listing: Listing, more: dict[str, str]) -> Filter:
    """A whole request around a filter, with more parameters, which need no escapes.  A cursor is the only position."""
    if case.dialect == "tape":
        return Filter(case.dialect, tape_request(case, listing, more), case.options)

    has_cursor = not more.keys().isdisjoint(["cursor", "page[after]"])
    parts = [f"{name}={percent_encode(str(value))}" for name, value in parameters(case.dialect, listing).items()
             if value != "" and not (has_cursor and name in ("page", "page[number]", "offset"))]
    parts += [f"{name}={value}" for name, value in more.items()]
    if case.text:
        parts.append(case.text if case.dialect in ("oro", "shipstream") else "filter=" + percent_encode(case.text))
    rng.shuffle(parts)
    return Filter(case.dialect, rng.choice(["?", "/items?"]) + "&".join(parts), case.options)


def make_request(rng: random.Random, world: World, case: Filter) -> tuple[Filter, Listing]:
    """A request for a random page.  ShipStream and Tape have only a first page, and Tape sorts by one field."""
    columns = rng.sample([column for column in world.columns if not column.is_array], rng.randint(0, 3))
    size = rng.choice([2, 3, 5, 50])
    offset = {"kix": rng.randint(0, 4), "shipstream": 0, "tape": 0}.get(case.dialect, size * rng.choice([0, 0, 1, 2]))
    listing = Listing([(column, rng.random() < 0.5) for column in columns], size, offset, folds_sort(case))

    if case.dialect == "tape":
        del listing.sort[1:]
    return request_for(rng, case, listing, {}), listing
