"""The points, lines and areas that nodes, ways and relations stand for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from ..arrays import Bools, Objects
from ..heartbeat import beat
from ..network.geodesy.shapes import LINE, single_parts

Place = tuple[float, float]
Member = tuple[str, int, str]
"""The letter of its type, its id and its role."""

GAP = 0.1
"""A way was meant to be closed if its ends are less than this share of its length apart."""


@dataclass(frozen=True)
class Relation:
    """Either the `outline` of an area, or a group of things, such as the buildings of a site."""

    outline: bool
    members: list[Member]

    @classmethod
    def of(cls, kind: str | None, members: list[Member]) -> "Relation":
        if kind not in ("multipolygon", "boundary"):
            return cls(False, members)
        # A boundary also lists its capital and its districts, which are no part of its outline.
        return cls(True, [each for each in members if each[0] == "w" or each[2] == "center"])

    def refs(self, letter: str, *roles: str) -> list[int]:
        """The members of one type, with these roles or with any."""
        own = ((ref, role) for kind, ref, role in self.members if kind == letter)
        return list(dict.fromkeys(ref for ref, role in own if not roles or role in roles))


@dataclass(frozen=True, eq=False)
class Geometry:
    """Objects by their ids. `cuts` has the loose ends of each way that lacks nodes."""

    nodes: Mapping[int, Place | None]
    ways: Mapping[int, Any]
    wkb: Mapping[int, bytes | None]
    """Every way, including those that only a network needs."""
    cuts: Mapping[int, list[Place]]
    relations: Mapping[int, Relation]
    _areas: dict[int, Any] = field(default_factory=dict)
    """Of closed ways, since a building may be in several layers."""

    def shapes(self, objects: Sequence[tuple[str, int]], area: Bools) -> tuple[Objects, Bools]:
        """Each object's shape, and whether it was meant as an `area` but lacks parts."""
        shapes, partial = np.full(len(objects), None), np.zeros(len(objects), dtype=bool)
        for k, (letter, number) in enumerate(objects):
            beat()
            if letter == "n":
                shapes[k] = (place := self.nodes[number]) and shapely.Point(place)
            elif letter == "w":
                shapes[k], partial[k] = self.ways[number], area[k] and number in self.cuts
            else:
                shapes[k], partial[k] = self._relation(number, bool(area[k]), set())
        way = area & ~partial & np.array([letter == "w" for letter, _ in objects], dtype=bool)
        ring = way & shapely.is_ring(shapes)
        numbers = [objects[k][1] for k in np.flatnonzero(ring).tolist()]
        if new := [number for number in numbers if number not in self._areas]:
            xy, owner = shapely.get_coordinates([self.ways[e] for e in new], return_index=True)
            areas = shapely.polygons(shapely.linearrings(xy, indices=owner))
            self._areas.update(zip(new, areas, strict=True))
        shapes[ring] = [self._areas[number] for number in numbers]
        rest = np.flatnonzero(way & ~ring)  # those that cross themselves, or are open
        gap = shapely.distance(*(shapely.get_point(shapes[rest], end) for end in (0, -1)))
        for k in rest[gap < GAP * shapely.length(shapes[rest])].tolist():
            bridges = _bridges([shapes[k]])
            shapes[k] = shapely.union_all([*_faces([shapes[k], *bridges]), shapes[k]])
            partial[k] = bool(bridges)
        return shapes, partial & ~(shapely.is_missing(shapes) | shapely.is_empty(shapes))

    def _relation(self, number: int, area: bool, seen: set[int]) -> tuple[Any, bool]:
        relation = self.relations[number]
        seen.add(number)  # relations can hold each other
        ways = {ref: self.ways[ref] for ref in relation.refs("w") if ref in self.ways}
        whole = len(ways) == len(relation.refs("w")) and not ways.keys() & self.cuts.keys()
        if relation.outline and ways:
            return _outlined(relation, ways, whole)
        if relation.outline:  # Overpass can give the centre in place of the outline
            centres = [self.nodes.get(ref) for ref in relation.refs("n")]
            return shapely.multipoints(centres) if centres and all(centres) else None, False
        places = [self.nodes.get(ref) for ref in relation.refs("n")]
        parts = [*ways.values(), *(shapely.Point(place) for place in places if place)]
        parts += _faces(list(ways.values())) if area else []
        whole = whole and all(places) and all(ref in self.relations for ref in relation.refs("r"))
        for ref in relation.refs("r"):
            if ref in self.relations and ref not in seen:
                shape, partial = self._relation(ref, area, seen)
                parts.append(shape)
                whole = whole and not partial
        return shapely.union_all(parts), area and not whole


def _outlined(relation: Relation, ways: dict[int, Any], whole: bool) -> tuple[Any, bool]:
    """What an outline encloses, with any lines that enclose nothing, and whether it lacks parts."""

    def other_than(role: str) -> list[Any]:
        return [ways[ref] for ref in ways.keys() - set(relation.refs("w", role))]

    lines = list(ways.values())
    if not whole:  # nothing tells on which side the area lies, and a hole must not pass for it
        return shapely.union_all([*lines, *_faces(other_than("inner"))]), True
    bridges = _bridges(lines)
    faces = _inside([*lines, *bridges], other_than("outer"))
    return shapely.union_all([*lines, *faces]), bool(bridges)


def closed(shape: Any) -> Any:
    """An outline that lacks parts, with all that it goes round once its loose ends are joined."""
    lines = list(_lines([shape]))
    return shapely.union_all([shape, *_faces([*lines, *_bridges(lines)])]) if lines else shape


def _lines(ways: list[Any]) -> Objects:
    parts = single_parts(np.array(ways, dtype=object))[0]
    return parts[shapely.get_dimensions(parts) == LINE]


def _faces(ways: list[Any]) -> list[Any]:
    """The pieces into which some ways cut the plane, other than the outside."""
    return list(shapely.get_parts(shapely.polygonize([shapely.union_all(_lines(ways))])))


def _bridges(ways: list[Any]) -> list[Any]:
    """Straight lines that close the rings, each from a loose end to the nearest other."""
    ends = shapely.get_coordinates(shapely.get_point(_lines(ways)[:, None], [0, -1]))
    ends, meeting = np.unique(ends, axis=0, return_counts=True)
    loose, bridges = ends[meeting % 2 == 1].tolist(), []
    while loose:
        end = loose.pop()
        nearest = int(np.hypot(*np.subtract(loose, end).T).argmin())
        bridges.append(shapely.LineString([end, loose.pop(nearest)]))
    return bridges


def _inside(ways: list[Any], may_be_inner: list[Any]) -> list[Any]:
    """The faces inside an odd number of rings, whatever their roles, which are often missing.

    Outer rings that cross each other make no hole.
    """
    faces = _faces(ways)
    if len(faces) < 2:
        return faces
    xy, line = shapely.get_coordinates(_lines(ways), return_index=True)
    first = np.flatnonzero(np.diff(line) == 0)
    (x0, y0), (x1, y1) = xy[first].T, xy[first + 1].T

    def odd(x: float, y: float) -> bool:
        k = np.flatnonzero((y0 > y) != (y1 > y))
        crossing = x0[k] + (y - y0[k]) / (y1[k] - y0[k]) * (x1[k] - x0[k])
        return bool((crossing > x).sum() % 2)

    spots = shapely.get_coordinates(shapely.point_on_surface(faces))
    enclosed = shapely.build_area(shapely.union_all(_lines(ways)))
    solid = shapely.intersects(enclosed, shapely.points(spots))
    solid[shapely.STRtree(may_be_inner).query(faces, "intersects")[0]] = False
    return [face for k, face in enumerate(faces) if solid[k] or odd(*spots[k])]
