"""The model's geometry: whether an area covers a shape, in exact fractions."""
from fractions import Fraction
from itertools import combinations
from typing import Any, Iterator, Optional

Point = tuple[Any, Any]  # ints or Fractions
Edge = tuple[Point, Point]

# One path of one point, one path of a line, or the closed rings of a polygon.  A shape is a list of parts.
Part = list[list[Point]]


def is_polygon(part: Part) -> bool:
    return len(part[0]) > 3 and part[0][0] == part[0][-1]


def edges_of(parts: list[Part]) -> list[Edge]:
    return [edge for part in parts for path in part for edge in zip(path, path[1:] or path)]


def turn(a: Point, b: Point, c: Point) -> Any:
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def is_on(point: Point, edge: Edge) -> bool:
    return min(edge) <= point <= max(edge) and turn(*edge, point) == 0


def heights(edges: list[Edge], x: Any) -> list[Fraction]:
    """Where edges pass the vertical line just right of x."""
    return [a[1] + Fraction((x - a[0]) * (b[1] - a[1])) / (b[0] - a[0]) for a, b in edges if (a[0] <= x) != (b[0] <= x)]


def holds(part: Part, point: Point) -> bool:
    edges = edges_of([part])
    return any(is_on(point, edge) for edge in edges) or (
        is_polygon(part) and sum(y > point[1] for y in heights(edges, point[0])) % 2 == 1)


def crossing(one: Edge, other: Edge) -> Optional[Point]:
    before, after = turn(*other, one[0]), turn(*other, one[1])
    if before * after >= 0 or turn(*one, other[0]) * turn(*one, other[1]) > 0:
        return None
    share = Fraction(before) / (before - after)
    return one[0][0] + share * (one[1][0] - one[0][0]), one[0][1] + share * (one[1][1] - one[0][1])


def corners_of(edges: list[Edge]) -> set[Point]:
    crossings = {point for one, other in combinations(edges, 2) if (point := crossing(one, other))}
    return crossings | {end for edge in edges for end in edge}


def middles(values: list[Any]) -> list[Fraction]:
    ordered = sorted(set(values))
    return [Fraction(a + b) / 2 for a, b in zip(ordered, ordered[1:])]


def witnesses(shape: list[Part], area: list[Part]) -> Iterator[Point]:
    """A point of each piece that the area's edges cut the shape into: corners, stretches of edges, and cells."""
    own, edges = edges_of(shape), edges_of(shape + area)
    yield from (end for edge in own for end in edge)

    corners = corners_of(edges)
    for edge in own:
        stops = sorted(corner for corner in corners if is_on(corner, edge))
        yield from ((Fraction(a[0] + b[0]) / 2, Fraction(a[1] + b[1]) / 2) for a, b in zip(stops, stops[1:]))

    for part in filter(is_polygon, shape):
        for x in middles([x for x, _ in corners]):
            yield from ((x, y) for y in middles(heights(edges, x)) if holds(part, (x, y)))


def covers(area: list[Part], shape: list[Part]) -> bool:
    return all(any(holds(part, point) for part in area) for point in witnesses(shape, area))


def is_close_call(area: list[Part], shape: list[Part]) -> bool:
    """Does the shape need several members of the area, and graze their edges?  The manual leaves that to rounding."""
    if any(covers([part], shape) for part in area) or not covers(area, shape):
        return False
    one, other = edges_of(area), edges_of(shape)
    return any(is_on(corner, edge) for own, edges in ((one, other), (other, one))
               for corner in corners_of(own) for edge in edges)
