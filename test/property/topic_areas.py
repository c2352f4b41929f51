"""Areas against geometries in every stored form, against the model."""
import json
import random
from dataclasses import dataclass
from typing import Any, Callable, Iterator

import figures
from cases import Case, Filter, Route, by_condition, by_emitted_sql, by_every_call
from databases import Database
from figures import SIZE, Map, wkt
from geometry import Part, covers, is_close_call
from server import quote

ROWS = 20
MAPS = [Map(4, 51, 0.25), Map(-6, -6, 1), Map(168, -5, 1), Map(5.5, 52, 2 ** -12)]
NO_GEOMETRIES: list[Any] = [None, "nowhere", 5, {}, {"type": "Point"}, "POINT(1)"]

# The geometries of one row: none, one, or in jsonb a list
Held = list[list[Part]]


@dataclass
class Form:
    """A stored form of the field g, as a table of that name."""
    table: str
    columns: str
    index: str
    make: Callable[[random.Random, Map], tuple[Held, str]]  # a row's geometries, and the SQL of its values
    subject: str = "t"
    settings: Any = None
    has_jsonb: bool = True


def in_any_case(rng: random.Random, text: str) -> str:
    return rng.choice([text, text.upper(), text.lower()])


def crs(name: str) -> dict[str, Any]:
    return {"type": "name", "properties": {"name": name}}


def json_geometry(rng: random.Random, place: Map, parts: list[Part]) -> Any:
    geojson = place.geojson(parts)
    pair = [geojson["coordinates"]] if geojson["type"] == "Point" else []
    return rng.choice([geojson, {**geojson, "crs": crs("EPSG:4326")}, {"type": "Feature", "geometry": geojson},
                       in_any_case(rng, wkt(geojson))] + pair)


def json_row(rng: random.Random, place: Map) -> tuple[Held, Any]:
    held = [figures.random_figure(rng) for _ in range(rng.choice([0, 1, 1, 1, 1, 1, 2]))]
    elsewhere = {**place.geojson(figures.random_figure(rng)), "crs": crs("EPSG:28992")}
    values = [json_geometry(rng, place, parts) for parts in held] or [rng.choice(NO_GEOMETRIES + [elsewhere] * 4)]
    return held, values if len(values) > 1 else values[0]


def in_document(rng: random.Random, place: Map) -> tuple[Held, str]:
    held, value = json_row(rng, place)
    return held, quote(json.dumps({"g": value}))


def in_jsonb(rng: random.Random, place: Map) -> tuple[Held, str]:
    held, value = json_row(rng, place)
    return held, quote(json.dumps(value))


def in_point(rng: random.Random, place: Map) -> tuple[Held, str]:
    points = figures.grid_points(rng, 1, 0)
    return [[[points]]], "point({}, {})".format(*place.place(points[0]))


def in_numbers(rng: random.Random, place: Map) -> tuple[Held, str]:
    points = figures.grid_points(rng, 1, 0)
    return [[[points]]], "{}, {}".format(*place.place(points[0]))


def in_box(rng: random.Random, place: Map) -> tuple[Held, str]:
    part = figures.random_box(rng, 1, 4)
    return [[part]], quote("{},{},{},{}".format(*place.place(part[0][0]), *place.place(part[0][2])))


def in_polygon(rng: random.Random, place: Map) -> tuple[Held, str]:
    part = figures.triangle(rng, 3)
    return [[part]], quote(",".join("{},{}".format(*place.place(point)) for point in part[0][:-1]))


def in_postgis(rng: random.Random, place: Map) -> tuple[Held, str]:
    parts = figures.random_figure(rng)
    return [parts], quote("SRID=4326;" + wkt(place.geojson(parts)).upper())


def in_curves(rng: random.Random, place: Map) -> tuple[Held, str]:
    """The curve and surface types, with straight edges."""
    held, text = in_postgis(rng, place)
    return held, f"ST_ForceCurve({text}::geometry)"


FORMS = [Form("documents", "doc jsonb", "filterql_box(doc->'g')", in_document, "doc"),
         Form("jsonb_values", "g jsonb", "filterql_box(g)", in_jsonb),
         Form("points", "g point", "g", in_point), Form("boxes", "g box", "g", in_box),
         Form("polygons", "g polygon", "g", in_polygon),
         Form("pairs", "x float8, y float8", "point(x, y)", in_numbers, settings={"x": "x", "y": "y"})]
POSTGIS_FORMS = [Form("geometries", "g geometry", "g", in_postgis),
                 Form("geographies", "g geography", "g", in_postgis),
                 Form("curves", "g geometry", "g", in_curves, has_jsonb=False)]


def store(rng: random.Random, database: Database, place: Map, form: Form) -> list[Held]:
    rows = [form.make(rng, place) for _ in range(ROWS)]
    values = ", ".join(f"({n}, {sql})" for n, (_, sql) in enumerate(rows))
    database.session.run(f"CREATE TABLE {form.table} (n int, {form.columns}); INSERT INTO {form.table} VALUES {values};"
                         f"INSERT INTO {form.table} VALUES ({ROWS});"
                         f"CREATE TABLE indexed_{form.table} AS TABLE {form.table};"
                         f"CREATE INDEX ON indexed_{form.table} USING gist ({form.index})")
    return [held for held, _ in rows] + [[]]


def listed_area(rng: random.Random, place: Map) -> tuple[list[Part], str, list[Any]]:
    """An area that a list of numbers gives, its comparer, and its points."""
    if rng.random() < 0.5:
        part = rng.choice([figures.triangle(rng, SIZE), figures.notched(rng)])
        return [part], "inpolygon", part[0][:rng.choice([-1, len(part[0])])]
    part = figures.random_box(rng, 3, 10)
    low, high = part[0][0], part[0][2]
    if rng.random() < 0.7:
        return [part], rng.choice(["inbbox", "inpolygon"]), [low, high]
    across_antimeridian = [figures.box((high[0], low[1]), (99, high[1])), figures.box((-99, low[1]), (low[0], high[1]))]
    return across_antimeridian, "inbbox", [(high[0], low[1]), (low[0], high[1])]


def overlapping_area(rng: random.Random, rows: list[Held]) -> list[Part]:
    """Boxes, whose edges cross at exact points; or a triangle, and some parts that rows hold too."""
    if rng.random() < 0.5:
        return [figures.random_box(rng, 3, 8) for _ in range(4)]
    shapes = [parts for held in rows for parts in held]
    while True:
        area = [figures.triangle(rng, SIZE)] + [rng.choice(parts) for parts in rng.sample(shapes, 2)]
        if not any(is_close_call(area, [part]) for parts in shapes for part in parts):
            return area


def make_area(rng: random.Random, place: Map, rows: list[Held]) -> tuple[list[Part], str, bool]:
    """An area, the filter, and whether that is negative."""
    if rng.random() < 0.5:
        area, comparer, points = listed_area(rng, place)
        is_negative = rng.random() < 0.35
        numbers = [number for point in points for number in place.place(point)]
        return area, f"g:{'not' * is_negative}{comparer}:{json.dumps(numbers)}", is_negative

    is_collection = rng.random() < 0.5
    area = overlapping_area(rng, rows) if is_collection else rng.choice(
        [[figures.holed(rng)], [figures.notched(rng)], figures.apart(rng)])
    geojson = place.geojson(area, is_collection)
    text = in_any_case(rng, wkt(geojson).replace("Collection(", "Collection(" + "Point EMPTY," * rng.randint(0, 1)))
    return area, rng.choice([f"g:wkt:{text}", f'g:wkt:"SRID=4326;{text}"', f"g:geojson:{json.dumps(geojson)}"]), False


def total_route(form: Form, case: Filter) -> Route:
    """The total row of a ROLLUP has no geometry."""
    call = case.call("jsonb_build_object('g', doc->'g')")
    return Route("the total row", f"SELECT jsonb_build_array(filterql_box(doc->'g'), {call}) FROM {form.table} "
                                  "GROUP BY ROLLUP (doc->'g') HAVING grouping(doc->'g') = 1", [None, False])


def routes(form: Form, case: Filter, wanted: list[int]) -> list[Route]:
    more = {"fields": {"g": form.settings}} if form.settings else {}
    result = by_every_call(form.table, form.subject, case, more, wanted) + [
        by_emitted_sql(form.table, case, {"document": "doc"} if form.subject == "doc" else more, wanted),
        by_condition(f"{form.table}: index", f"indexed_{form.table}", case.call(form.subject, more), wanted, "area")]
    if form.subject == "t" and not form.settings:
        result.append(Route("emitted SQL without a target",
                            f"SELECT rows_of('{form.table}', filterql_to_sql({quote(case.text)}))", wanted))
    if form.subject == "doc":
        result.append(total_route(form, case))
    if form.subject == "t" and form.has_jsonb:
        declared = more or {"fields": {"g": {"type": "geometry"}}}
        result.append(by_condition("the row as jsonb", form.table, case.call("to_jsonb(t)", declared), wanted))
    return result


def area_cases(rng: random.Random, database: Database) -> Iterator[Case]:
    place = rng.choice(MAPS)
    forms = FORMS + (POSTGIS_FORMS if database.name in ("utf8", "turkish") and database.offers_postgis() else [])
    tables = [(form, store(rng, database, place, form)) for form in forms]
    while True:
        form, rows = rng.choice(tables[:1] + tables)
        area, text, is_negative = make_area(rng, place, rows)
        wanted = [n for n, held in enumerate(rows)
                  if held and any(covers(area, parts) for parts in held) != is_negative]
        yield Case(routes(form, Filter("ddeco", text, {}), wanted), rows)
