"""Measure a point against every site, from scratch, whatever solver proposed it."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...arrays import Floats, Ints
from ...network.geodesy import earth
from ...network.zones import least_near
from ...solvers.dijkstra import PathForest, ShortestPaths
from ...solvers.distance import LinearRef
from ..land.footprints import Footprint
from .build import BuiltNetwork
from .line import Line
from .sited_graph import SitedGraph
from .sites import Sites

BINDING = 1e-4
"""A site binds if it would set the value were it this many metres nearer."""

KEPT_VIEWS = 20
"""The doubts and the outputs come back to the first few locations."""

LISTED = 50
"""No report lists more than so many of the sites that come next to setting the value."""


@dataclass(frozen=True, eq=False)
class Location:
    """A point with its value, which is inf if harm reaches no site from there.

    `binding` holds the sites that set the value, most sensitive first, and `net` and `air` their
    distances along the network and in a straight line. With a footprint and straight distance,
    the value and `air` are those of the fence.
    """

    point: LinearRef
    position: float
    xyz: Floats
    value: float
    binding: Ints
    net: Floats
    air: Floats
    nearest: int
    """The nearest site in a straight line; −1 with no sites."""
    nearest_air: float
    line: Line
    footprint: Footprint | None
    fence_site: int
    """The nearest site to the footprint; −1 if there is none."""
    fence_air: float
    plot: int = -1
    """The plot that it is for, where its gate alone would not tell."""

    @property
    def lonlat(self) -> tuple[float, float]:
        lon, lat = earth.degrees(self.xyz[None])[0].tolist()
        return lon, lat


@dataclass(frozen=True, eq=False)
class View:
    """Every site's distances from one point. `harmful` is the one that counts, or inf."""

    net: Floats
    air: Floats
    spot: Floats
    harmful: Floats
    vertices: Floats
    """The distance to each vertex of the graph."""
    fence: Floats | None = None


class SiteDistances:
    """The distances from any point to the sites, by air and by the way that harm takes."""

    def __init__(self, built: BuiltNetwork, sited: SitedGraph, sites: Sites) -> None:
        self._built, self.sited, self.sites, graph = built, sited, sites, sited.graph
        self._paths = ShortestPaths(graph.n, graph.u, graph.v, graph.length, sited.flow)
        self._views: dict[tuple[LinearRef, Footprint | None, bool], View] = {}

    def view(
        self, point: LinearRef, footprint: Footprint | None = None, *, every: bool = False
    ) -> View:
        """Among crowded sites, `net` may be too long for the far ones, unless `every` is asked."""
        every = every and bool(self.sites.anchors.crowded.any())
        if (view := self._views.get((point, footprint, every))) is None:
            if footprint:
                view, fence = (
                    self.view(point, every=every),
                    footprint.sites.distances(footprint.flat),
                )
                harmful = np.where(self.sites.used, fence, np.inf)
                view = replace(
                    view, harmful=harmful if self.sited.air else view.harmful, fence=fence
                )
            else:
                view = self._in_the_crowd(point, self._from_gate(point), every=every)
            if every or len(self._views) < KEPT_VIEWS:
                self._views[point, footprint, every] = view
        return view

    def _in_the_crowd(self, point: LinearRef, view: View, *, every: bool) -> View:
        """Crowded sites cannot bind by the anchors that they lack, but are nearer by them."""
        sites, reach = self.sites, self.sites.anchors.crowded
        if not (chosen := reach > 0).any():
            return view
        if not every:
            nearest = np.full(len(sites.layers), np.inf)
            np.minimum.at(nearest, sites.layer, view.net)
            level = np.sort(view.net / sites.r)[:LISTED][-1]
            chosen &= view.air - reach <= np.maximum(level * sites.r, nearest[sites.layer])
        along, net = partial(self._along, point, view.vertices), view.net.copy()
        found = least_near(self._built.linework, sites.shapes.subset(chosen), reach[chosen], along)
        net[chosen] = np.minimum(net[chosen], found)
        harmful = view.harmful if self.sited.air else np.where(sites.used, net, np.inf)
        return replace(view, net=net, harmful=harmful)

    def _from_gate(self, point: LinearRef, *, binding_only: bool = False) -> View:
        """With `binding_only`, the lines are followed only until no other site could bind."""
        sited, sites = self.sited, self.sites
        position, covered = self._position(point), sites.anchors.covered
        at_site = covered.edge[(covered.low <= position) & (position <= covered.high)]
        air, spot = sites.shapes.distances(self._built.linework.points(np.array([position]))[0])
        r = sites.r[sites.used]
        guess = 2 * r.max() * (air[sites.used] / r).min() + 500 if binding_only else np.inf
        for limit in (guess, np.inf):
            net = np.full(len(sites), np.inf)
            vertices = self._paths.distances(*self._exits(point), limit)
            np.minimum.at(net, sited.site, vertices[sited.vertex] + sited.added)
            net[at_site] = net[air < sites.anchors.crowded] = 0
            harmful = np.where(sites.used, air if sited.air else net, np.inf)
            if limit == np.inf:
                break
            most = (harmful / sites.r).min() * sites.r + BINDING
            if most.max() < limit and (net[harmful <= most] < limit).all():
                break
        return View(net, air, spot, harmful, vertices)

    def along(self, point: LinearRef, position: Floats) -> Floats:
        """The distance that harm travels along the lines, from a point to some positions."""
        return self._along(point, self.view(point).vertices, position)

    def _along(self, point: LinearRef, vertices: Floats, position: Floats) -> Floats:
        graph, flow = self.sited.graph, self.sited.flow
        edge, offset = graph.locate(position)
        way, rest = 0 if flow is None else flow[edge], graph.length[edge] - offset
        ahead = offset - point.offset
        ways = [
            np.where((way >= 0) | (offset == 0), vertices[graph.u[edge]] + offset, np.inf),
            np.where((way <= 0) | (rest == 0), vertices[graph.v[edge]] + rest, np.inf),
            np.where((edge == point.edge) & (way * ahead >= 0), np.abs(ahead), np.inf),
        ]
        return np.min(ways, axis=0)

    def location(self, point: LinearRef, footprint: Footprint | None = None) -> Location:
        sites, position = self.sites, self._position(point)
        if footprint or len(self._views) < KEPT_VIEWS or not len(sites):
            view = self.view(point, footprint)
        else:  # one of many
            view = self._from_gate(point, binding_only=True)
        value = float((view.harmful / sites.r).min(initial=np.inf))
        fenced = footprint is not None and self.sited.air is not None
        binding = np.flatnonzero(np.isfinite(view.harmful))
        most = (
            value * sites.r[binding] * (1 + 3e-4 * fenced) + BINDING
        )  # a fence has straight sides
        if len(binding := binding[view.harmful[binding] <= most]) > 1:
            binding = binding[np.argsort(sites.order[binding])]
        xyz = self._built.linework.points(np.array([position]))[0]
        net, air = view.net[binding], (view.harmful if fenced else view.air)[binding]
        line = Line.at(self._built, self.sited.graph, point)
        return Location(
            point, position, xyz, value, binding, net, air, *_nearest(view.air), line, footprint,
            *_nearest(view.fence), footprint.plot if footprint else -1,
        )  # fmt: skip

    def routes(self, location: Location) -> list[Floats]:
        """The way that harm takes to each binding site, as points."""
        sited = self.sited
        if sited.air and (own := location.footprint):
            return [_straight(*own.sites.way(own.flat, site)) for site in location.binding]
        if sited.air:
            spots = self.view(location.point).spot[location.binding]
            return [_straight(location.xyz, spot) for spot in spots]
        forest, routes = self._paths.forest(*self._exits(location.point)), []
        for site in location.binding:
            anchors, added = sited.vertex[sited.site == site], sited.added[sited.site == site]
            total = forest.distance[anchors] + self._to_exit(location.point, forest.source[anchors])
            best = (total + added).argmin()
            route = self._route(location, forest, int(anchors[best]))
            if added[best]:
                one = self.sites.shapes.subset(np.arange(len(self.sites)) == site)
                route = np.concatenate(
                    [route, _straight(route[-1], one.distances(route[-1])[1][0])[1:]]
                )
            routes.append(route)
        return routes

    def _position(self, point: LinearRef) -> float:
        return float(self.sited.graph.position(point.span.edge, point.span.low)[0])

    def _exits(self, point: LinearRef) -> tuple[Ints, Floats]:
        """The ends of the point's edge that harm can reach, and how far they are."""
        graph, flow, edge = self.sited.graph, self.sited.flow, point.edge
        ends = np.array([graph.u[edge], graph.v[edge]])
        away = np.array([point.offset, max(graph.length[edge] - point.offset, 0)])
        passable = (away == 0) | (np.array([-1, 1]) * (0 if flow is None else flow[edge]) >= 0)
        return ends[passable], away[passable]

    def _to_exit(self, point: LinearRef, vertex: Ints) -> Floats:
        ends, away = self._exits(point)
        return np.where(vertex[:, None] == ends, away, np.inf).min(axis=1)

    def _route(self, location: Location, forest: PathForest, vertex: int) -> Floats:
        graph, legs = self.sited.graph, []
        for reached, edge in forest.way_back(vertex):
            ends = graph.start[edge], graph.end[edge]
            legs.append(ends if graph.v[edge] == reached else ends[::-1])
        vertex = forest.source[vertex]
        edge, away = location.point.edge, self._to_exit(location.point, np.array([vertex]))[0]
        backward = graph.u[edge] == vertex and away == location.point.offset
        legs.append((location.position, graph.start[edge] if backward else graph.end[edge]))
        xyz = self._built.linework.trace(*np.array(legs[::-1]).T)[0]
        moves = np.append(True, np.diff(xyz, axis=0).any(axis=1))
        return xyz[moves] if moves.sum() > 1 else xyz[:2]


def _nearest(away: Floats | None) -> tuple[int, float]:
    return (
        (-1, np.inf) if away is None or not len(away) else (int(away.argmin()), float(away.min()))
    )


def _straight(start: Floats, end: Floats) -> Floats:
    return earth.between(start, end, np.linspace(0, 1, 9))
