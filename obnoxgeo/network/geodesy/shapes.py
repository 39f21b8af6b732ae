"""Points, lines and polygons on the ellipsoid, and straight-line distances to them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import shapely
from pyproj import CRS

from ...arrays import (
    Bools,
    Columns,
    Floats,
    Ints,
    Objects,
    blanked,
    expand,
    least_per_group,
    run_starts,
)
from ...errors import InputError
from . import earth
from .batches import rowwise
from .index import Hits, SegmentIndex

STEP = 100.0
"""Outlines get a vertex this often, in metres, so that they stay where their own CRS draws them."""

POINT, LINE, POLYGON = 0, 1, 2


def single_parts(geometry: Objects) -> tuple[Objects, Ints]:
    """Take multi-part geometries and collections apart: the parts, and the index of each."""
    owner = np.arange(len(geometry))
    while (many := shapely.get_type_id(geometry) >= shapely.GeometryType.MULTIPOINT).any():
        parts, index = shapely.get_parts(geometry[many], return_index=True)  # these are copies
        index = np.append(np.flatnonzero(~many), np.flatnonzero(many)[index])
        order = np.argsort(index, kind="stable")
        geometry, owner = np.append(geometry[~many], parts)[order], owner[index[order]]
    real = ~(shapely.is_missing(geometry) | shapely.is_empty(geometry))
    return geometry[real], owner[real]


def repaired(parts: Objects) -> Objects:
    """Single geometries, made valid. Ground that a ring winds round twice is inside, not a hole."""
    broken, parts = ~shapely.is_valid(parts), parts.copy()
    valid, filled = shapely.make_valid(parts[broken]), shapely.buffer(parts[broken], 0)
    parts[broken] = shapely.union(valid, filled)
    return parts


def unwrapped(geometry: Objects) -> Objects:
    """Geometries in degrees, with no side that seems to go round the world. A part that crosses
    the 180° meridian runs on beyond it, and so does one that crosses 360°."""
    box = shapely.bounds(geometry)
    if not len(wide := np.flatnonzero(box[:, 2] - box[:, 0] > 180)):
        return geometry
    xy, part = shapely.get_coordinates(single_parts(geometry[wide])[0], return_index=True)
    x, jump = xy[:, 0], np.abs(np.diff(xy[:, 0]))
    wraps = np.isin(part, part[1:][(jump > 180) & (jump < 360) & (np.diff(part) == 0)])
    signed = np.isin(part, part[x < 0])
    x += 360.0 * (wraps & (x < 0)) - 360.0 * (wraps & ~signed & (x > 180))
    geometry = geometry.copy()
    geometry[wide] = shapely.set_coordinates(geometry[wide], xy)
    return geometry


@dataclass(frozen=True, eq=False)
class Runs(Columns):
    """Run k is ``number[k]`` sides of an outline from ``first[k]`` on, all within `size` of its
    `middle`. One search round a run serves all its sides."""

    first: Ints
    number: Ints
    middle: Floats
    size: Floats

    def sides(self, run: Ints) -> tuple[Ints, Ints]:
        """For each side of some runs: which of them it is in, and the side."""
        k, rank = expand(self.number[run])
        return k, self.first[run][k] + rank


@dataclass(frozen=True, eq=False)
class Shapes:
    """Features, taken apart.

    `parts` are single geometries in degrees, of the features `feature`. Their outlines are the
    segments from ``xyz[a]`` to ``xyz[b]``, of the parts `part`; a point is a segment of no length.
    """

    count: int
    parts: Objects
    feature: Ints
    xyz: Floats
    a: Ints
    b: Ints
    part: Ints

    @classmethod
    def of(cls, geometry: Objects, crs: CRS) -> "Shapes":
        parts, feature = single_parts(geometry)
        wide = shapely.get_dimensions(parts) > POINT
        if wide.any():
            parts = parts.copy()
            parts[wide] = _densified(parts[wide], crs)
            parts, index = single_parts(parts)
            feature = feature[index]
        if crs != earth.WGS84:  # otherwise most parts stay the layer's own, and take no memory
            parts = shapely.transform(parts, lambda xy: earth.to_degrees(xy, crs))
        parts = unwrapped(parts)
        polygon = shapely.get_dimensions(parts) == POLYGON
        rings, ring_part = shapely.get_rings(parts[polygon], return_index=True)
        outlines = np.concatenate([parts[~polygon], rings])
        part = np.concatenate([np.flatnonzero(~polygon), np.flatnonzero(polygon)[ring_part]])
        lonlat, outline = shapely.get_coordinates(outlines, return_index=True)
        first = run_starts(outline)
        last = np.roll(first, -1)
        a = np.flatnonzero(first | ~last)
        sides = (each.astype(np.int32) for each in (a, a + ~last[a], part[outline[a]]))
        return cls(len(geometry), parts, feature, earth.cartesian(lonlat), *sides)

    @classmethod
    def joined(cls, all_shapes: list["Shapes"]) -> "Shapes":
        """The features of each in turn."""
        if len(all_shapes) == 1:
            return all_shapes[0]
        columns, features, parts, points = [], 0, 0, 0
        for each in all_shapes:
            segments = each.a + points, each.b + points, each.part + parts
            columns.append((each.parts, each.feature + features, each.xyz, *segments))
            features, parts = features + each.count, parts + len(each.parts)
            points += len(each.xyz)
        return cls(features, *(np.concatenate(column) for column in zip(*columns, strict=True)))

    def subset(self, chosen: Bools) -> "Shapes":
        """Some of the features, numbered anew."""
        if chosen.all():
            return self
        part = chosen[self.feature]
        segment = part[self.part]
        return Shapes(
            int(chosen.sum()),
            self.parts[part],
            (np.cumsum(chosen) - 1)[self.feature[part]],
            self.xyz,
            self.a[segment],
            self.b[segment],
            (np.cumsum(part, dtype=np.int32) - 1)[self.part[segment]],
        )

    @cached_property
    def dimension(self) -> Ints:
        """POINT, LINE or POLYGON for each part."""
        return shapely.get_dimensions(self.parts)

    @property
    def length(self) -> Floats:
        """Of each side. It is not kept, since a study holds its shapes to the end."""
        return rowwise(lambda k: earth.distance(*self.ends(k)), np.arange(len(self.a)))

    @property
    def owner(self) -> Ints:
        """The feature of each segment."""
        return self.feature[self.part]

    def ends(self, segment: Ints | slice) -> tuple[Floats, Floats]:
        return self.xyz.take(self.a[segment], axis=0), self.xyz.take(self.b[segment], axis=0)

    def runs(self, length: Floats | float) -> Runs:
        """The outlines in runs of about this length, which may be given for each side."""
        begins = run_starts(self.part, np.floor(np.cumsum(self.length / np.maximum(length, 1))))
        begins[1:] |= self.a[1:] != self.b[:-1]
        first = np.flatnonzero(begins)
        number = np.diff(first, append=len(begins))
        circles = rowwise(self._circles, first, number)
        return Runs(first, number, circles[:, :3], circles[:, 3])

    def _circles(self, first: Ints, number: Ints) -> Floats:
        """Round some consecutive runs: x, y, z and the radius."""
        start = np.cumsum(number) - number
        a, b = self.ends(np.arange(number.sum()) + first[:1].sum())
        middle = np.add.reduceat(a + b, start) / (2 * number[:, None])
        middle = earth.between(middle, middle, np.zeros(len(first)))
        own = np.repeat(middle, number, axis=0)
        squared = np.maximum(*(earth.dot(step, step) for step in (a - own, b - own)))
        return np.column_stack([middle, 1.002 * np.sqrt(np.maximum.reduceat(squared, start))])

    def on_plane(self, plane: earth.Plane) -> Objects:
        """The parts in a plane's coordinates; None for those on the far side of the Earth."""
        return blanked(_projected(self.parts, plane), self._hidden(plane))

    def _hidden(self, plane: earth.Plane) -> Bools:
        hidden = np.bincount(self.part, ~plane.sees(self.xyz)[self.a], len(self.parts))
        whole = np.bincount(self.part, minlength=len(self.parts))
        if ((hidden > 0) & (hidden < whole) & (self.dimension == POLYGON)).any():
            raise InputError(
                "A polygon reaches from the network to the far side of the Earth. "
                "Clip the polygons to the study area, with a margin."
            )
        return hidden > 0

    def containing(self, points: Floats) -> tuple[Ints, Ints]:
        """Every pair of a point and a polygon part that it lies in."""
        polygon = np.flatnonzero(self.dimension == POLYGON)
        if not (len(polygon) and len(points)):
            return polygon[:0], polygon[:0]
        plane = earth.Plane.round(points)
        if not plane.sees(points).all():
            raise InputError(
                "Polygons cannot be used on a network that spans half the Earth. "
                "Split the network into regions, or give points."
            )
        xy = plane.project(points)
        polygon = polygon[(self._reaching(plane, xy) & ~self._hidden(plane))[polygon]]
        flat = _projected(self.parts[polygon], plane)
        part, point = shapely.STRtree(shapely.points(xy)).query(flat, predicate="intersects")
        return point, polygon[part]

    def _reaching(self, plane: earth.Plane, xy: Floats) -> Bools:
        """Whether the box round each part meets the box round some points on a plane."""
        reaching = np.ones(len(self.parts), dtype=bool)
        for own, theirs in zip(rowwise(plane.project, self.xyz).T, xy.T, strict=True):
            for side in (own >= theirs.min(), own <= theirs.max()):
                reaching &= np.bincount(self.part, side[self.a], len(self.parts)) > 0
        return reaching

    def distances(self, point: Floats) -> tuple[Floats, Floats]:
        """Each feature's geodesic distance from one point, and its nearest spot."""
        away = rowwise(lambda k: earth.foot(point, *self.ends(k))[1], np.arange(len(self.a)))
        a, b = self.ends(nearest := least_per_group(self.owner, away))
        spots = earth.between(a, b, earth.foot(point, a, b)[0])
        distance, far = away[nearest], away[nearest] >= 1e5
        if far.any():
            distance[far] = earth.geodesic(spots[far], point[None])
        inside = self.feature[self.containing(point[None])[1]]
        distance[inside], spots[inside] = 0.0, point
        return distance, spots


def moved(geometry: Objects, move: Callable[[Floats], Floats]) -> Objects:
    """`shapely.transform`, a batch at a time."""
    return rowwise(lambda some: shapely.transform(some, move), geometry)


def _projected(parts: Objects, plane: earth.Plane) -> Objects:
    return moved(parts, lambda lonlat: plane.project(earth.cartesian(lonlat)))


def _densified(parts: Objects, crs: CRS) -> Objects:
    unit = crs.axis_info[0].unit_conversion_factor * (earth.GEOD.a if crs.is_geographic else 1)
    parts = repaired(unwrapped(parts) if crs.is_geographic else parts)
    length = shapely.length(parts)
    long = length > (step := max(STEP / unit, length.sum() / 2e6))

    def finer(some: Objects) -> Objects:
        """Those that gain no vertex stay the layer's own."""
        new = shapely.segmentize(some, step)
        return np.where(np.equal(*shapely.get_num_coordinates([new, some])), some, new)

    parts[long] = rowwise(finer, parts[long])
    return parts


class SizedShapes:
    """Outlines, searched by a cost that rises with distance and falls with their feature's size."""

    def __init__(self, shapes: Shapes, size: Floats) -> None:
        self.shapes, self.size = shapes, size[shapes.owner]
        # Within a class, sizes differ by at most a factor of two, so the nearest few decide.
        size_class = np.floor(np.log2(np.maximum(self.size, 1e-300)))
        members = (np.flatnonzero(size_class == k) for k in np.unique(size_class)[::-1])
        index = partial(SegmentIndex, shapes.xyz, shapes.a, shapes.b, shapes.length)
        self.classes = [(self.size[chosen].max(), index(chosen)) for chosen in members]

    def cheapest(self, points: Floats, cost: Callable[[Floats, Floats], Floats]) -> Hits:
        """For each point, the segment with the least ``cost(distance, size)``."""
        hits = Hits.none(len(points))
        for largest, index in self.classes:

            def of(distance: Floats, segment: Ints | None, largest: Floats = largest) -> Floats:
                return cost(distance, largest if segment is None else self.size[segment])

            index.improve(hits, points, of)
        return hits
