"""The ground round a network, on its conformal map. Each part is worked out when it is needed."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from ...arrays import Bools, Floats, Objects
from ...journal import Finding
from ...layers.layer import Background, Layer
from ...layers.osm_background import MANY
from ...network.geodesy import earth
from ...network.geodesy.shapes import LINE, POLYGON, repaired, single_parts
from ...network.linework import Linework
from .hull import covered_by, holds
from .shores import beside_cut_shore, sea_of

NOTCH = 0.15
"""A gap in the data that is wider than this share of it, and than its meshes, is no part of it."""

NARROWEST = 2000.0
"""Extracts are cut along simple outlines, so a gap of fewer metres in one is open country."""

SLIVER = 25.0
"""Half the width, in metres, of land between an outline and the coast that is no unknown ground."""

SAMPLE = 100_000
"""About so many points of one kind are enough to trace an outline."""


@dataclass(frozen=True, eq=False)
class Edge:
    """The land `beyond` the data, and the `line` where it begins. Both may be empty."""

    beyond: Any
    line: Any

    def room(self, flat: Objects) -> Floats:
        """How far some geometries are from unknown ground."""
        return np.nan_to_num(shapely.distance(self.beyond, flat), nan=np.inf)

    def knows(self, xy: Floats) -> Bools:
        return ~holds(self.beyond, xy)


@dataclass(frozen=True, eq=False)
class Ground:
    """Only lines from OpenStreetMap have a `background`, and only a download has an `area`."""

    linework: Linework
    background: Background | None
    area: Objects | None
    margin: float

    @cached_property
    def coast(self) -> Objects:
        """Lines with the sea on their right."""
        return self._parts(self._layer("coast").shapes(), LINE)

    @cached_property
    def sea(self) -> Objects:
        faces, drowned = self._seas
        return faces[~drowned]

    @cached_property
    def water(self) -> Objects:
        """Lakes, reservoirs and wide rivers, also those whose outline the extract has cut."""
        layer = self._layer("water")
        found = [self._parts(layer.geometry, POLYGON)]
        for shape in layer.geometry[layer.incomplete]:
            if len(shore := self._parts(np.array([shape]), LINE)):
                found.append(beside_cut_shore(shore, self._hull, self._frame, self._roads))
        return np.concatenate(found)

    @property
    def findings(self) -> list[Finding]:
        """Why the `sea` may not be whole."""
        name, faulty = self._layer("coast").name, self._seas[1].any()
        return [Finding.of("outline-not-area:coast", name)] if faulty else []

    def edge(self, sites: Floats | None = None, *, tight: bool = False) -> Edge:
        """Where nothing better shows the data's outline, it goes round these points too. A `tight`
        one enters the bays of a sparse network as well, since a line may have been cut there."""
        if sites is None or self.area is not None or self._is_extract:
            return self._edge
        sites = _sampled(sites)
        sites = sites[self.linework.outside(sites) < self.linework.width]
        return self._beyond(self._outline(self.linework.conformal.project(sites), tight))

    @cached_property
    def _edge(self) -> Edge:
        return self._beyond(self._covered)

    @cached_property
    def _covered(self) -> Any:
        if self.area is None:
            return self._outline(np.empty((0, 2)))
        fetched = shapely.union_all(self._parts(self.area, POLYGON)).buffer(self.margin)
        return shapely.union_all(_filled(fetched))

    @cached_property
    def _hull(self) -> Any:
        outline = shapely.multipoints(self._roads) if self._covered.is_empty else self._covered
        return outline.convex_hull.buffer(1, quad_segs=1)

    @cached_property
    def _frame(self) -> Any:
        """A box round all that could matter."""
        linework = self.linework
        return (
            shapely.box(*linework.bounds).buffer(2 * linework.width + 2 * self.margin, 1).envelope
        )

    @cached_property
    def _roads(self) -> Floats:
        """Points at even steps along all lines."""
        linework = self.linework
        along = np.linspace(0, linework.position[-1], 1500)
        return linework.conformal.project(linework.points(along))

    @property
    def _junctions(self) -> Floats:
        linework = self.linework
        vertex = np.append(linework.whole.u, linework.whole.v)
        point = np.append(linework.first[:-1], linework.first[1:] - 1)
        return linework.xyz[point[np.bincount(vertex)[vertex] > 2]]

    @cached_property
    def _is_extract(self) -> bool:
        """Whether the data is so dense that its junctions and buildings show where it ends."""
        return self.background is not None and len(self._junctions) >= MANY

    @cached_property
    def _seas(self) -> tuple[Objects, Bools]:
        """What the coastline makes sea, and which of that holds too many lines to be true."""
        faces = sea_of(self.coast, self._hull, self._frame) if len(self.coast) else self.coast
        held = [holds(each, self._roads).mean() for each in faces]
        return faces, np.array(held) > 0.5

    @cached_property
    def _box(self) -> Any:
        box = self.background.box if self.background else None
        if box is None or box[2] - box[0] > 90:  # a file that spans the 180° meridian has no box
            return self._frame
        return shapely.intersection(
            self._parts(np.array([shapely.box(*box)]), POLYGON)[0], self._frame
        )

    def _outline(self, sites: Floats, tight: bool = False) -> Any:
        """The border of the region that the file is of, or else what the data covers."""
        linework, project = self.linework, self.linework.conformal.project
        points = [project(_sampled(linework.xyz)), sites, self._roads]
        if self._is_extract:
            # A way that crosses the cut runs on far beyond it, but through no junctions.
            corners = _sampled(self._layer("buildings").bounds)[:, :2]
            houses = earth.cartesian(corners[~np.isnan(corners[:, 0])])
            points = [project(_sampled(self._junctions)), project(houses), self._path_junctions()]
            if border := self._border(np.concatenate(points)):
                return shapely.intersection(border, self._box)
        shore = _sampled(shapely.get_coordinates(shapely.segmentize(self.coast, 500)))
        near = shapely.box(*linework.bounds).buffer(NOTCH * linework.width)
        xy = np.concatenate([*points, shore[holds(shapely.intersection(near, self._box), shore)]])
        hull = shapely.convex_hull(shapely.linestrings(xy[:: 1 + len(xy) // 10_000]))
        mesh = hull.area / linework.whole.length.sum()
        gap = max(NOTCH * linework.width, min(6 * mesh, 0.3 * linework.width if tight else np.inf))
        if self._is_extract:
            gap = max(NOTCH * np.hypot(*np.ptp(xy, axis=0)), NARROWEST)
        return shapely.intersection(covered_by(xy, gap), self._box)

    def _path_junctions(self) -> Floats:
        """Hills have no roads, but their paths show that the data goes on."""
        paths = self._layer("paths")
        lonlat = shapely.get_coordinates(paths.shapes(slice(None, None, 1 + len(paths) // SAMPLE)))
        places, times = np.unique(lonlat[:, 0] + 1j * lonlat[:, 1], return_counts=True)
        shared = places[times > 1].view(float).reshape(-1, 2)
        return self.linework.conformal.project(earth.cartesian(shared))

    def _border(self, xy: Floats) -> Any:
        """The smallest country or province that holds nearly all the data, if the data fills it."""
        xy, fitting = xy[:: 1 + len(xy) // 2000], []
        size = shapely.convex_hull(shapely.linestrings(xy)).area
        for shape in self._layer("borders").geometry:
            parts = self._parts(np.array([shape]), POLYGON)
            if size / 4 < shapely.area(parts).sum() < 2 * size:
                region = shapely.union_all(parts)
                fitting += [region] if holds(region, xy).mean() > 0.9 else []
        return min(fitting, key=shapely.area, default=None)

    def _beyond(self, covered: Any) -> Edge:
        beyond = shapely.difference(self._frame, covered)
        if len(self.sea):
            sea = shapely.union_all(self.sea)
            land = shapely.get_parts(shapely.difference(self._frame, sea))
            unknown = shapely.intersection(land, beyond)
            # An island whose whole coast is in the file is in it, unless the cut goes through it.
            whole = shapely.area(unknown) < np.maximum(shapely.area(land) / 4, 1e6)
            beyond = shapely.union_all(
                unknown[~whole | shapely.intersects(land, self._frame.boundary)]
            )
            beyond = beyond.buffer(-SLIVER, join_style="mitre").buffer(SLIVER, join_style="mitre")
        line = (
            shapely.intersection(beyond.boundary, self._frame.buffer(-1)) if beyond.area else beyond
        )
        shapely.prepare(beyond)
        return Edge(beyond, line)

    def _layer(self, topic: str) -> Layer:
        nothing = np.empty(0, object)
        return (
            self.background.layer(topic) if self.background else Layer("", nothing, None, nothing)
        )

    def _parts(self, in_degrees: Objects, dimension: int) -> Objects:
        parts = single_parts(in_degrees)[0]
        parts = shapely.segmentize(parts[shapely.get_dimensions(parts) == dimension], 0.01)
        flat = single_parts(repaired(self.linework.conformal.flat(parts)))[0]
        return flat[shapely.get_dimensions(flat) == dimension]


def _filled(shape: Any) -> Objects:
    return shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(shape)))


def _sampled(points: Floats) -> Floats:
    return points[:: 1 + len(points) // SAMPLE]
