"""Random geometries on a small grid, where they often touch, and their spellings."""
import random
from dataclasses import dataclass
from typing import Any

from geometry import Part, Point, is_polygon, turn

SIZE = 12


def box(low: Point, high: Point) -> Part:
    return [[low, (high[0], low[1]), high, (low[0], high[1]), low]]


def grid_points(rng: random.Random, count: int, reach: int) -> list[Point]:
    """Distinct points, at most reach apart each way."""
    x, y = rng.randint(0, SIZE - reach), rng.randint(0, SIZE - reach)
    return rng.sample([(x + dx, y + dy) for dx in range(reach + 1) for dy in range(reach + 1)], count)


def random_box(rng: random.Random, least: int, most: int) -> Part:
    width, height = rng.randint(least, most), rng.randint(least, most)
    x, y = rng.randint(0, SIZE - width), rng.randint(0, SIZE - height)
    return box((x, y), (x + width, y + height))


def triangle(rng: random.Random, reach: int) -> Part:
    while True:
        points = grid_points(rng, 3, reach)
        if abs(turn(*points)) >= reach * reach // 3:
            return [points + points[:1]]


def notched(rng: random.Random) -> Part:
    """A box whose top is pushed in."""
    a, b, c, d, _ = random_box(rng, 6, SIZE)[0]
    return [[a, b, c, (rng.randint(a[0] + 1, b[0] - 1), rng.randint(a[1] + 1, c[1] - 1)), d, a]]


def holed(rng: random.Random) -> Part:
    shell = random_box(rng, 6, SIZE)
    (left, bottom), (right, top) = shell[0][0], shell[0][2]
    x, y = rng.randint(left + 1, right - 3), rng.randint(bottom + 1, top - 3)
    return shell + box((x, y), (x + rng.randint(1, 2), y + rng.randint(1, 2)))


def apart(rng: random.Random) -> list[Part]:
    """Two boxes, one to each side of a gap."""
    gap, low = rng.randint(3, SIZE - 4), rng.randint(0, 4)
    return [box((rng.randint(0, 2), low), (gap, low + 3)), box((gap + 1, low), (gap + 3, rng.randint(low + 1, SIZE)))]


def small_part(rng: random.Random) -> Part:
    return rng.choice([[grid_points(rng, 1, 0)], [grid_points(rng, 1, 0)], [grid_points(rng, rng.randint(2, 3), 4)],
                       triangle(rng, 3), random_box(rng, 1, 4)])


def random_figure(rng: random.Random) -> list[Part]:
    """What a row may hold.  The parts of a collection are points and lines, so that they cannot overlap."""
    roll = rng.random()
    if roll < 0.1:
        return apart(rng)
    if roll < 0.25:
        return [[grid_points(rng, rng.randint(1, 2), 2)] for _ in range(2)]
    return [small_part(rng)]


def type_of(part: Part) -> str:
    return "Polygon" if is_polygon(part) else "Point" if len(part[0]) == 1 else "LineString"


@dataclass(frozen=True)
class Map:
    """Where the grid lies.  Its step is a power of two, so that every coordinate is exact as a float."""
    x: float
    y: float
    step: float

    def place(self, point: Point) -> list[float]:
        return [self.x + point[0] * self.step, self.y + point[1] * self.step]

    def coordinates(self, part: Part) -> Any:
        paths = [[self.place(point) for point in path] for path in part]
        return {"Point": paths[0][0], "LineString": paths[0], "Polygon": paths}[type_of(part)]

    def geojson(self, parts: list[Part], as_collection: bool = False) -> dict[str, Any]:
        if as_collection or len(set(map(type_of, parts))) > 1:
            return {"type": "GeometryCollection", "geometries": [self.geojson([part]) for part in parts]}
        if len(parts) == 1:
            return {"type": type_of(parts[0]), "coordinates": self.coordinates(parts[0])}
        return {"type": "Multi" + type_of(parts[0]), "coordinates": list(map(self.coordinates, parts))}


def wkt(geojson: dict[str, Any]) -> str:
    def text(value: list[Any]) -> str:
        return f"({','.join(map(text, value))})" if isinstance(value[0], list) else f"{value[0]} {value[1]}"

    if "geometries" in geojson:
        return f"GeometryCollection({','.join(map(wkt, geojson['geometries']))})"
    coordinates = geojson["coordinates"]
    return str(geojson["type"]) + text([coordinates] if geojson["type"] == "Point" else coordinates)
